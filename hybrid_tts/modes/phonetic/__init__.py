"""Searches whose units follow phone boundaries: halfphone, diphone and nonuniform."""
