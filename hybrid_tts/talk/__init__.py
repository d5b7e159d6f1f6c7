"""Talking with a voice in a browser: the page, and the engine that runs in it."""
