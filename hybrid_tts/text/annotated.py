"""Tokens, and text with the overrides and events that its markup asks for."""

from msgspec import Struct, field

from hybrid_tts.text.offsets import MappedText, Span
from hybrid_tts.text.utterance import Prosody

Phones = tuple[str, ...]

# Replaces an override in the text, so that the normaliser sees an ordinary word there.
PLACEHOLDER = "zorbly"
PAUSE_WORD = ","  # among the words of a reading, a pause after the one before


class Token(Struct, frozen=True):
    text: str  # in lower case
    span: Span
    written: str  # the source, if that is this one word; otherwise the same as text
    is_letter: bool = False  # said by its name
    punctuation: str = ""
    pause: bool = False
    paragraph: bool = False  # the last word of a paragraph
    typed: str = ""  # the letters that it was read from, if they are a word that stands alone
    is_unmarked: bool = False  # it ends a sentence for which the writer gave no mark
    phones: Phones = ()  # this field and those below come from markup or a user's lexicon
    prosody: Prosody = field(default=Prosody())
    pause_seconds: float | None = None
    opening_seconds: float = 0.0
    marks_before: tuple[str, ...] = ()
    marks_after: tuple[str, ...] = ()
    is_stressed: bool = False  # this and the next two are as in Word
    force: int = 0
    contour: str = ""


class Override(Struct, frozen=True):
    """The tokens that are spoken for a span, in place of its normal reading."""

    span: Span
    tokens: tuple[Token, ...]


class Event(Struct, frozen=True):
    """Something between words: exactly one of the fields after the position is set."""

    position: int
    mark: str | None = None
    seconds: float | None = None
    prosody: Prosody | None = None
    ends: str = ""  # "s" or "p"


class AnnotatedText(Struct, frozen=True):
    """Positions in `overrides` and `events` are those of the mapped text, in order."""

    mapped: MappedText
    overrides: list[Override] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)


def token_with_phones(written: str, phones: Phones) -> Token:
    written = " ".join(written.split()) or "-".join(phones)
    return Token(written.lower(), (0, 0), written, phones=phones)
