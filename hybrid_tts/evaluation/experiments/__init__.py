"""Ablations: conditions, their runs, and the report."""
