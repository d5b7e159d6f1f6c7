"""Compiled versions of the innermost loops. Each has a NumPy reference beside its caller."""
