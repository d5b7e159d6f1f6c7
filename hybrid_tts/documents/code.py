"""Telling code from prose, in documents that mark it only by its font or style."""

import re

MONOSPACED = re.compile(r"(?i)mono(?!type)|courier|consol|menlo|[mf]tt\d")
CODE_STYLE = re.compile(r"(?i)source code|code|html preformatted|preformatted text")
_SIGNS = re.compile(r"\w\(|[={}_]|;$|^[$#>] |</|->| --?[a-z]|^(?:import|def|return|sudo) ")


def looks_like_code(text: str) -> bool:
    """For monospaced text, which may as well be a typed letter or a screenplay."""
    return bool(_SIGNS.search(text.strip()))
