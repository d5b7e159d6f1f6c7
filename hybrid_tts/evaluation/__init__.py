"""Measures of speech, and comparisons between systems."""
