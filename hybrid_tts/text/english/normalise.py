"""Written text to the words that are said, each tied to the characters that it came from."""

import re
from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.cleaning import clean
from hybrid_tts.text.english.plain_text import without_markup
from hybrid_tts.text.english.rules.rule import Reading
from hybrid_tts.text.english.rules.short_cuts import read_at
from hybrid_tts.text.tokeniser import Tokeniser

_SENTENCE_END = re.compile(r"[?!]|\.(?!\w)|\.(?=[A-Z][a-z])")
_PHRASE_END = re.compile(r"[,;:()\[\]|—–―•·]|--| - ")
_RUNS_ON = re.compile(r"""\.\.|["')]""")
_SILENT = frozenset(".,;:?!()[]{}<>—–―-\"'‚‹›¿¡*_/\\|#~^•·")


def _punctuation(text: str, start: int, end: int) -> str:
    """What the characters between two words amount to."""
    gap = text[start:end]
    if not gap.strip():
        return ""
    stop = _SENTENCE_END.search(text, start, end + 2)
    if stop and stop.start() < end:
        # As in: "Why?" she asked; or: well... maybe.
        runs_on = text[end : end + 1].islower() and _RUNS_ON.search(gap)
        return "," if runs_on else next((mark for mark in "?!" if mark in gap), ".")
    return "," if _PHRASE_END.search(gap) else ""


def _read_at(text: str, start: int, is_british: bool) -> tuple[Reading, int]:
    words, end = read_at(text, start, is_british)
    return [] if words is None and text[start] in _SILENT else words, end


AMERICAN, BRITISH = (
    Tokeniser(clean, partial(_read_at, is_british=each), _punctuation) for each in (False, True)
)


def normalise(text: str) -> Iterator[Token]:
    """The tokens of plain text, which may hold Markdown, HTML and LaTeX."""
    mapped = without_markup(text)
    for token in AMERICAN.tokens(mapped.text):
        span = mapped.source_span(token.span)
        yield token if span == token.span else replace(token, span=span)
