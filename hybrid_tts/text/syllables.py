"""Syllables by the maximal onset principle."""

from collections.abc import Sequence
from itertools import pairwise

from msgspec import Struct

from hybrid_tts.text.phoneset import PhoneSet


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
