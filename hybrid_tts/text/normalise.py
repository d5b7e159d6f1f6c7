"""Written text to the words that are said, each tied to the characters that it came from."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hybrid_tts.text.rules import RULES

logger = logging.getLogger(__name__)

_VISIBLE = re.compile(r"\S")
_SENTENCE_END = re.compile(r"[?!]|\.(?!\w)|\.(?=[A-Z][a-z])|…|\n[^\S\n]*\n|\u2029")
_PHRASE_END = re.compile(r"[,;:()\[\]—–―]|--|\s-\s")
_SILENT = frozenset(".,;:?!…()[]{}—–―-‐‑\"'`´‘’“”„«»‹›¿¡*_/•\u200b\u200c\u200d\u2060\ufeff\u00ad")
_MAX_NAMED = 20


@dataclass(frozen=True)
class Token:
    text: str  # lower-case ASCII letters and apostrophes
    span: tuple[int, int]
    written: str  # the source, if that is this one word; otherwise the same as text
    is_letter: bool = False  # said by its name
    punctuation: str = ""
    pause: bool = False
    paragraph: bool = False  # the last word of a paragraph


def _punctuation(text: str, start: int, end: int) -> str:
    """What the characters between two words amount to."""
    if end - start == 1 and text[start] == " ":
        return ""
    gap = text[start:end]
    following = text[end : end + 2]
    stop = _SENTENCE_END.search(text, start, end + 2)
    if stop and stop.start() < end:
        # As in: "Why?" she asked; or: well... maybe.
        runs_on = (
            "\n" not in gap and following[:1].islower() and re.search(r"""\.\.|[…"”’')]""", gap)
        )
        return "," if runs_on else next((mark for mark in "?!" if mark in gap), ".")
    return "," if following and _PHRASE_END.search(gap) else ""


def _read(text: str, unspoken: dict[str, None]) -> Iterator[Token]:
    """Apply the rules from left to right, noting the characters that none can read."""
    position = 0
    while visible := _VISIBLE.search(text, position):
        start = visible.start()
        position = start + 1
        words: list[str] = []
        for rule in RULES:
            if match := rule.pattern.match(text, start):
                words, position = rule.read(match), match.end()
                break
        for word in words:
            spoken = word.lower()
            is_source = position - start == len(word) and text[start:position].lower() == spoken
            written = text[start:position] if is_source else spoken
            yield Token(spoken, (start, position), written, word.isupper())
        if not words and text[start] not in _SILENT and len(unspoken) < _MAX_NAMED:
            unspoken[text[start]] = None


def normalise(text: str) -> Iterator[Token]:
    """Tokens in order, lazily. Warns at the end of any characters that were left out."""
    unspoken: dict[str, None] = {}
    tokens = _read(text, unspoken)
    token = next(tokens, None)
    while token:
        following = next(tokens, None)
        mark = _punctuation(text, token.span[1], following.span[0] if following else len(text))
        if following is None and mark in ("", ","):
            mark = "."
        yield replace(token, punctuation=mark, pause=following is not None) if mark else token
        token = following
    if unspoken:
        logger.warning("Left out characters that cannot be spoken, such as %r.", "".join(unspoken))
