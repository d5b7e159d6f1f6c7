"""What the front end hands to the aligner and the networks."""

from dataclasses import dataclass, field

from msgspec import Struct

from hybrid_tts.errors import TextError

SILENCE = "sil"
PAUSE = "pau"
STATES_PER_PHONE = 5
LABEL_RATE = 200  # state durations are counted in frames of 5 ms


class NoWordsError(TextError):
    """Text that holds no word to speak, such as "..." or "* * *"."""


@dataclass(frozen=True)
class Prosody:
    """How a word is delivered, on top of what the caller asks for the whole text."""

    rate: float = 1.0
    pitch: float = 0.0  # semitones
    volume: float = 1.0


STRESSED = Prosody(rate=0.9, pitch=3.0, volume=1.3)  # of an emphasised word


@dataclass(frozen=True)
class Word:
    text: str  # as spoken: lower case, numbers written out
    phones: tuple[str, ...]  # vowels end in their stress digit: ("hh", "ah0", "l", "ow1")
    pos: str = ""  # part of speech
    punctuation: str = ""  # what follows the word, as one of "", ",", ".", "?", "!"
    pause: bool = False  # a pause follows; the last word has the closing silence instead
    span: tuple[int, int] = (0, 0)  # character offsets of its source in the original text
    alternatives: tuple[tuple[str, ...], ...] = ()  # other pronunciations, for the aligner
    # Markup has no place in a recording's label, whose repr is part of cache keys.
    prosody: Prosody = field(default=Prosody(), repr=False)
    # The exact length of the pause after it; after the last word, of the gap to what follows.
    pause_seconds: float | None = field(default=None, repr=False)
    # Its phones come from a lexicon of the user's or from markup, so no others will do.
    is_given: bool = field(default=False, repr=False, compare=False)
    is_stressed: bool = field(default=False, repr=False, compare=False)  # as in *this* or THIS
    force: int = field(default=0, repr=False, compare=False)  # 1 if exclaimed; to 3 if shouted
    # How it ends a quoted question or an option: "rise" or "fall"; or "low", after the last option.
    contour: str = field(default="", repr=False, compare=False)


class Segment(Struct, frozen=True):
    phone: str  # without a stress digit
    stress: int  # 0, 1 or 2; 0 for consonants and silence
    word: int  # index into the utterance's words; -1 for silence and pauses


@dataclass(frozen=True)
class Utterance:
    """A sentence to speak, or everything said in one recording."""

    words: tuple[Word, ...]
    ends_paragraph: bool = field(default=False, repr=False)
    opening_seconds: float = field(default=0.0, repr=False)  # extra silence before it
    # Each a name, and the word that it stands before; len(words) is after the last.
    marks: tuple[tuple[str, int], ...] = field(default=(), repr=False)
    rises: bool = field(default=False, repr=False, compare=False)  # as a yes-or-no question does

    def segments(self) -> list[Segment]:
        """Every phone in order, with a silence at each end and the pauses between words."""
        segments = [Segment(SILENCE, 0, -1)]
        for index, word in enumerate(self.words):
            for phone in word.phones:
                stress = int(phone[-1]) if phone[-1].isdigit() else 0
                segments.append(Segment(phone.rstrip("012"), stress, index))
            if word.pause and index < len(self.words) - 1:
                segments.append(Segment(PAUSE, 0, -1))
        return [*segments, Segment(SILENCE, 0, -1)]
