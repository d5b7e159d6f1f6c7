"""Edited text that keeps the offsets of its source."""

from bisect import bisect_right
from collections.abc import Iterable

Span = tuple[int, int]
Edit = tuple[Span, str]  # a span, and what replaces it


class MappedText:
    """Text put together from pieces, each of which knows its place in a source."""

    def __init__(self, source: str = "", parent: "MappedText | None" = None) -> None:
        self._parent = parent
        self.length = 0
        self._pieces: list[str] = []
        self._starts: list[int] = []
        self._sources: list[tuple[int, int, bool]] = []
        self.copy(source, 0)

    @property
    def text(self) -> str:
        return "".join(self._pieces)

    @property
    def last_character(self) -> str:
        return self._pieces[-1][-1] if self._pieces else ""

    @property
    def ends_in_digit(self) -> bool:
        return "".join(self._pieces[-2:]).rstrip(" ")[-1:].isdigit()

    def copy(self, text: str, start: int) -> None:
        self._add(text, (start, start + len(text), True))

    def substitute(self, text: str, span: Span) -> None:
        self._add(text, (*span, False))

    def _add(self, text: str, source: tuple[int, int, bool]) -> None:
        if text:
            self._pieces.append(text)
            self._starts.append(self.length)
            self._sources.append(source)
            self.length += len(text)

    def source_span(self, span: Span) -> Span:
        span = self._source_of(span[0])[0], self._source_of(span[1] - 1)[1]
        return self._parent.source_span(span) if self._parent else span

    def edited(self, edits: Iterable[Edit]) -> "MappedText":
        """With edits, given in order, applied. One that overlaps an earlier one is left out."""
        text, result, position = self.text, MappedText(parent=self), 0
        for (start, end), replacement in edits:
            if start >= position:
                result.copy(text[position:start], position)
                follows_space = result.last_character in ("", " ")
                result.substitute(
                    replacement.lstrip(" ") if follows_space else replacement, (start, end)
                )
                position = end
        if not position:
            return self
        result.copy(text[position:], position)
        return result

    def _source_of(self, position: int) -> Span:
        index = bisect_right(self._starts, position) - 1
        start, end, is_copy = self._sources[index]
        exact = start + position - self._starts[index]
        return (exact, exact + 1) if is_copy else (start, end)
