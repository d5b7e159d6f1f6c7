"""What runs in a browser's worker. Like the core, it needs only NumPy and msgspec."""
