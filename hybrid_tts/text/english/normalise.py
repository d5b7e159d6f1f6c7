"""Written text to the words that are said, each tied to the characters that it came from."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english.cleaning import clean
from hybrid_tts.text.english.plain_text import without_markup
from hybrid_tts.text.english.rules.order import read_at
from hybrid_tts.text.english.rules.rule import PAUSE
from hybrid_tts.text.markup.blocks import paragraphs
from hybrid_tts.text.offsets import MappedText

logger = logging.getLogger(__name__)

_VISIBLE = re.compile(r"\S")
_SENTENCE_END = re.compile(r"[?!]|\.(?!\w)|\.(?=[A-Z][a-z])")
_PHRASE_END = re.compile(r"[,;:()\[\]|—–―•·]|--| - ")
_RUNS_ON = re.compile(r"""\.\.|["')]""")
_SILENT = frozenset(".,;:?!()[]{}<>—–―-\"'‚‹›¿¡*_/\\|#~^•·")
_MAX_NAMED = 40


class _LeftOut:
    """The start of what could not be read, with a space between separate runs."""

    def __init__(self) -> None:
        self.sample = ""
        self.count = 0

    def add(self, text: str, position: int) -> None:
        self.count += 1
        if len(self.sample) < _MAX_NAMED:
            continues = not self.sample or text[position - 1 : position] == self.sample[-1]
            self.sample += text[position] if continues else " " + text[position]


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


def _readings(text: str, left_out: _LeftOut) -> Iterator[tuple[list[str], int, int]]:
    """Apply the rules from left to right. Gives words, and the span that they read."""
    end = 0
    while visible := _VISIBLE.search(text, end):
        start = visible.start()
        words, end = read_at(text, start)
        if words:
            yield words, start, end
        elif words is None and text[start] not in _SILENT:
            left_out.add(text, start)


def _paragraph(plain: MappedText, left_out: _LeftOut) -> Iterator[Token]:
    text = plain.text
    readings = _readings(text, left_out)
    reading = next(readings, None)
    while reading:
        words, start, end = reading
        reading = next(readings, None)
        closing = _punctuation(text, end, reading[1] if reading else len(text))
        if reading is None and closing in ("", ","):
            closing = "."
        span, source = plain.source_span((start, end)), text[start:end]
        for index, word in enumerate(words, 1):
            if word == PAUSE:
                continue
            mark = "," if words[index : index + 1] == [PAUSE] else ""
            is_last = index + len(mark) == len(words)
            if is_last:
                mark = closing or mark
            spoken = word.lower()
            written = source if len(words) == 1 and source.lower() == spoken else spoken
            yield Token(
                spoken, span, written, word.isupper(), mark, bool(mark), is_last and not reading
            )


def read_tokens(text: str) -> Iterator[Token]:
    """Tokens of text without HTML or LaTeX, lazily. Warns at the end of what was left out."""
    left_out = _LeftOut()
    held = None
    for paragraph in paragraphs(text):
        for token in _paragraph(clean(text, paragraph), left_out):
            if held:
                yield held
            held = token
    if held:
        yield replace(held, pause=False)
    if left_out.count:
        logger.warning(
            "Left out characters that cannot be spoken (%d), such as %r.",
            left_out.count,
            left_out.sample,
        )


def normalise(text: str) -> Iterator[Token]:
    """The tokens of plain text, which may hold Markdown, HTML and LaTeX."""
    mapped = without_markup(text)
    for token in read_tokens(mapped.text):
        span = mapped.source_span(token.span)
        yield token if span == token.span else replace(token, span=span)
