"""SSML, Markdown, HTML and mathematics."""
