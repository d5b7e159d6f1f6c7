"""Choosing the sentences to record."""
