"""How a text was spoken, as data or as a page."""
