"""What the caller asks of the speech, beyond its words."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from msgspec import Struct

from hybrid_tts.errors import SettingsError
from hybrid_tts.text.utterance import Utterance

SENTENCE_PAUSE, PARAGRAPH_PAUSE, CLAUSE_PAUSE = 0.45, 0.9, 0.25  # seconds
EDGE_SECONDS = (0.08, 0.15)  # of silence before and after a sentence, whatever the takes had
RANGES = {
    "rate": (0.25, 4),
    "pitch": (-6, 6),
    "volume": (0, 4),
    "comma_pause": (0, 10),
    "sentence_pause": (0, 10),
    "paragraph_pause": (0, 10),
}


class Delivery(Struct, frozen=True):
    rate: float = 1.0
    pitch: float = 0.0  # semitones
    volume: float = 1.0
    comma_pause: float | None = None  # seconds at rate 1; None leaves it to the voice
    sentence_pause: float | None = None
    paragraph_pause: float | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in RANGES.items():
            value = getattr(self, name)
            if value is None and name.endswith("pause"):
                continue
            if not (isinstance(value, Real) and low <= float(value) <= high):
                raise SettingsError(f"{name} must be between {low} and {high}, not {value!r:.40}")

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Delivery":
        """From a call's options, which hold other things too."""
        return cls(**{name: value for name, value in options.items() if name in RANGES})

    def gap_after(self, utterance: Utterance) -> float:
        """Seconds from the utterance's last word to the first word of the next."""
        last = utterance.words[-1]
        if last.pause_seconds is not None:
            return last.pause_seconds
        is_clause = last.punctuation == ","  # a long sentence, cut in two
        return self._gap(utterance.ends_paragraph, is_clause)

    def silence_between(self, *, paragraphs: bool) -> float:
        """Seconds to put between two texts that were spoken apart, beyond their own edges."""
        return max(self._gap(paragraphs, False) - sum(EDGE_SECONDS) / self.rate, 0)

    def _gap(self, ends_paragraph: bool, is_clause: bool) -> float:
        if ends_paragraph:
            asked, usual = self.paragraph_pause, max(PARAGRAPH_PAUSE, self.sentence_pause or 0)
        elif is_clause:
            asked, usual = self.comma_pause, CLAUSE_PAUSE
        else:
            asked, usual = self.sentence_pause, SENTENCE_PAUSE
        return (usual if asked is None else asked) / self.rate
