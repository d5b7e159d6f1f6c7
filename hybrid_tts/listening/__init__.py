"""Listening tests: making them, serving them, and analysing the answers."""
