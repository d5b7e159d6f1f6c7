"""Paragraphs of text to tokens, each tied to the characters that it came from."""

import re
from collections.abc import Callable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.text.annotated import PAUSE_WORD, Token
from hybrid_tts.text.markup.markdown import paragraphs
from hybrid_tts.text.offsets import MappedText, Span
from hybrid_tts.text.warnings import warn

_VISIBLE = re.compile(r"\S")
_MAX_NAMED = 40
# Not a part of "ill-judged", "u/s" or "id_card".
_LONE_WORD = re.compile(r"(?<![\w/=^])(?<!\w-)[A-Za-z']++(?![\w/=^]|-\w)")
_LEADS_ON = re.compile(r"\s*[,;:—–-]+\s*")
_HEADING_MARK = re.compile(r"#\s+\Z")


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


class Tokeniser(Struct, frozen=True):
    """A language's three steps. A word in capitals is said letter by letter."""

    clean: Callable[[str, Span], MappedText]  # a paragraph as one plain line
    # The words for what begins here, or None if it cannot be read; and where to go on.
    read_at: Callable[[str, int], tuple[list[str] | None, int]]
    punctuation: Callable[[str, int, int], str]  # what lies between two words amounts to

    def _readings(self, text: str, left_out: _LeftOut) -> Iterator[tuple[list[str], int, int]]:
        """From left to right. Gives words, and the span that they read."""
        end = 0
        while visible := _VISIBLE.search(text, end):
            start = visible.start()
            words, end = self.read_at(text, start)
            if words:
                yield words, start, end
            elif words is None:
                for position in range(start, end):
                    left_out.add(text, position)

    def _paragraph(
        self, plain: MappedText, left_out: _LeftOut, *, is_heading: bool
    ) -> Iterator[Token]:
        text = plain.text
        readings = self._readings(text, left_out)
        reading = next(readings, None)
        while reading:
            words, start, end = reading
            reading = next(readings, None)
            closing = self.punctuation(text, end, reading[1] if reading else len(text))
            is_unmarked = False
            if reading is None and closing in ("", ","):
                closing, is_unmarked = ".", not (is_heading or _LEADS_ON.fullmatch(text, end))
            lone = _LONE_WORD.match(text, start, end + 2)
            typed = lone[0] if lone and lone.end() == end else ""
            span, source = plain.source_span((start, end)), text[start:end]
            for index, word in enumerate(words, 1):
                if word == PAUSE_WORD:
                    continue
                mark = "," if words[index : index + 1] == [PAUSE_WORD] else ""
                is_last = index + len(mark) == len(words)
                if is_last:
                    mark = closing or mark
                spoken = word.lower()
                written = source if len(words) == 1 and source.lower() == spoken else spoken
                yield Token(
                    spoken,
                    span,
                    written,
                    word.isupper(),
                    mark,
                    pause=bool(mark),
                    paragraph=is_last and not reading,
                    typed=typed,
                    is_unmarked=is_last and is_unmarked,
                )

    def tokens(self, text: str, *, warns: bool = True) -> Iterator[Token]:
        """Tokens of text without HTML or LaTeX, lazily. Warns at the end of what was left out."""
        left_out = _LeftOut()
        held = None
        for paragraph in paragraphs(text):
            plain = self.clean(text, paragraph)
            is_heading = _HEADING_MARK.search(text, max(paragraph[0] - 8, 0), paragraph[0])
            for token in self._paragraph(plain, left_out, is_heading=bool(is_heading)):
                if held:
                    yield held
                held = token
        if held:
            yield replace(held, pause=False)
        if left_out.count and warns:
            warn(
                "Left out characters that cannot be spoken (%d), such as %r.",
                left_out.count,
                left_out.sample,
            )
