"""A language's phones as data, and their syllables. A voice stores its own copy of the data."""

import json
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from msgspec import Struct

from hybrid_tts.errors import SettingsError, TextError, VoiceError
from hybrid_tts.text.utterance import PAUSE, SILENCE

_DATA = Path(__file__).parent / "data"


def _strings(value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(item, str) for item in value):
        raise TypeError("expected a list of names")
    return tuple(value)


class PhoneSet(Struct, frozen=True, dict=True):
    name: str  # its language's code
    phones: tuple[str, ...]
    phone_features: tuple[tuple[str, ...], ...]  # articulatory features of each phone
    phone_substitutes: tuple[tuple[str, ...], ...]
    onsets: frozenset[tuple[str, ...]]  # the consonant sequences that can begin a syllable

    def __hash__(self) -> int:
        """It keys a cache for every word, so the long fields are left out."""
        return hash(self.name)

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {phone: index for index, phone in enumerate(self.phones)}

    def index(self, phone: str) -> int:
        """The position in `phones`. A stress digit is ignored, here and in the other look-ups."""
        try:
            return self._indices[phone.rstrip("012")]
        except KeyError:
            raise TextError(
                f"{phone!r} is not in the phone set {self.name}; use: {' '.join(self.phones)}."
            ) from None

    def is_vowel(self, phone: str) -> bool:
        return "vowel" in self.phone_features[self.index(phone)]

    def substitutes(self, phone: str) -> tuple[str, ...]:
        """Phones to use when a voice has no recording of this one, the most alike first."""
        return self.phone_substitutes[self.index(phone)]

    def to_dict(self) -> dict[str, Any]:
        rows = zip(self.phones, self.phone_features, self.phone_substitutes, strict=True)
        return {
            "name": self.name,
            "phones": [
                {"name": name, "features": list(features), "substitutes": list(substitutes)}
                for name, features, substitutes in rows
            ],
            "onsets": sorted(" ".join(onset) for onset in self.onsets),
        }

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "PhoneSet":
        try:
            rows = data["phones"]
            phones = _strings([row["name"] for row in rows])
            features = tuple(_strings(row["features"]) for row in rows)
            substitutes = tuple(_strings(row["substitutes"]) for row in rows)
            onsets = frozenset(tuple(onset.split()) for onset in _strings(data["onsets"]))
            if len(set(phones)) < len(phones):
                raise ValueError("a phone is listed twice")
            if missing := {SILENCE, PAUSE}.union(*substitutes, *onsets) - set(phones):
                raise ValueError(f"{min(missing)!r} is not listed")
            return cls(str(data["name"]), phones, features, substitutes, onsets)
        except (KeyError, TypeError, ValueError) as error:
            raise VoiceError(f"The phone set is damaged ({error}); rebuild the voice.") from error


@cache
def load_phone_set(name: str = "en-us") -> PhoneSet:
    files = {path.stem: path for path in _DATA.glob("*.json")}
    if name not in files:
        raise SettingsError(f"There is no phone set {name!r}; use {', '.join(sorted(files))}.")
    return PhoneSet.from_dict(json.loads(files[name].read_text(encoding="utf-8")))


class Syllable(Struct, frozen=True):
    phones: tuple[str, ...]
    nucleus: int  # index into phones
    stress: int


def syllabify(phones: Sequence[str], phone_set: PhoneSet) -> list[Syllable]:
    """Split a word so that each vowel takes the longest legal onset before it."""
    if not phones:
        return []
    # A word with no vowel ("shh") is one syllable around its last phone.
    nuclei = [i for i, phone in enumerate(phones) if phone_set.is_vowel(phone)] or [len(phones) - 1]
    starts = [0]
    for previous, nucleus in pairwise(nuclei):
        legal = (
            start
            for start in range(previous + 1, nucleus)
            if tuple(phones[start:nucleus]) in phone_set.onsets
        )
        starts.append(next(legal, nucleus))
    syllables = []
    for start, nucleus, end in zip(starts, nuclei, [*starts[1:], len(phones)], strict=True):
        mark = phones[nucleus][-1]
        stress = int(mark) if mark.isdigit() else 0
        syllables.append(Syllable(tuple(phones[start:end]), nucleus - start, stress))
    return syllables
