"""Normalisation rules, by the kind of written token. normalise.py puts them in order."""
