"""The one reader of encodings, tables and id|text lists."""
