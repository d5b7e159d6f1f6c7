"""Parsers for files that list transcripts. Each yields (id, text), or a problem, for a line."""

import re
from collections.abc import Iterator

from hybrid_tts.corpus.types import Problem

Entry = tuple[str, str] | Problem

_FESTVOX_LINE = re.compile(r'\(\s*([^\s"]+)\s+"(.*)"\s*\)')


def parse_festvox(content: str) -> Iterator[Entry]:
    """Lines of `( id "text" )`, in which a backslash escapes a quote or a backslash."""
    for place, line in _lines(content):
        if match := _FESTVOX_LINE.fullmatch(line):
            yield match[1], re.sub(r'\\(["\\])', r"\1", match[2])
        else:
            yield Problem(place, 'not of the form ( id "text" )')


def parse_lj_speech(content: str) -> Iterator[Entry]:
    """Lines of `id|text` or `id|text|text with numbers written out`. Quotes are plain text."""
    for place, line in _lines(content):
        name, *texts = (field.strip() for field in line.split("|"))
        if name and texts:
            yield name, next((text for text in reversed(texts) if text), "")
        else:
            yield Problem(place, "not of the form id|text")


def _lines(content: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(re.split(r"\r\n?|\n", content), start=1):
        if line.strip():
            yield f"line {number}", line.strip()
