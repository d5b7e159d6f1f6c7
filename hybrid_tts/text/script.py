"""Plain text made from the caller's text, with the way back and what markup asked for."""

from bisect import bisect_right
from dataclasses import dataclass, field

from hybrid_tts.text.english.lexicon import Phones
from hybrid_tts.text.english.normalise import Token
from hybrid_tts.text.utterance import Prosody

Span = tuple[int, int]

MAX_BREAK_SECONDS = 10.0
# Stands for words that are already settled, so that the normaliser reads around them as it would
# around any word.
STAND_IN = "zorbly"


@dataclass(frozen=True)
class Cue(Token):
    """A token, with what the caller asked of it."""

    phones: Phones = ()
    prosody: Prosody = field(default=Prosody())
    pause_seconds: float | None = None
    opening_seconds: float = 0.0
    marks_before: tuple[str, ...] = ()
    marks_after: tuple[str, ...] = ()


@dataclass(frozen=True)
class Settled:
    """The words that a stand-in stands for."""

    span: Span
    cues: tuple[Cue, ...]


@dataclass(frozen=True)
class Event:
    """Something between words: exactly one of the fields after the position is set."""

    position: int
    mark: str | None = None
    seconds: float | None = None
    prosody: Prosody | None = None
    ends: str = ""  # "s" or "p"


class Rewrite:
    """Text put together from pieces, each of which knows its place in a source."""

    def __init__(self) -> None:
        self.length = 0
        self._pieces: list[str] = []
        self._starts: list[int] = []
        self._sources: list[tuple[int, int, bool]] = []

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
        return self._source_of(span[0])[0], self._source_of(span[1] - 1)[1]

    def _source_of(self, position: int) -> Span:
        index = bisect_right(self._starts, position) - 1
        start, end, is_copy = self._sources[index]
        exact = start + position - self._starts[index]
        return (exact, exact + 1) if is_copy else (start, end)


@dataclass(frozen=True)
class Script:
    """Positions in `settled` and `events` are those of the rewritten text, in order."""

    rewrite: Rewrite = field(default_factory=Rewrite)
    settled: list[Settled] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)


def plain_script(text: str) -> Script:
    script = Script()
    script.rewrite.copy(text, 0)
    return script


def cue_with_phones(written: str, phones: Phones) -> Cue:
    written = " ".join(written.split()) or "-".join(phones)
    return Cue(written.lower(), (0, 0), written, phones=phones)
