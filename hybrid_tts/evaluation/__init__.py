"""Measures, comparisons and explanations."""
