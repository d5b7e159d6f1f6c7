"""Normalisation rules, one kind of written token in each module."""
