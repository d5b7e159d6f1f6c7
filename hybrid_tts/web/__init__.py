"""What the web applications share: running a server, request guards and page files."""
