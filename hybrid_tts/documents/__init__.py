"""Books, pages and subtitles, as chapters of text to read aloud."""
