"""The lexicons that recipes/make_lexicons.py writes: sorted lines, a byte for each phone."""

import gzip
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from hybrid_tts.text.annotated import Phones

DATA = Path(__file__).parent / "data"
_FIRST_CODE = 128  # past ASCII, so that no phone is a separator


def pack(entries: Mapping[str, Sequence[Phones]]) -> bytes:
    """The phones' names on the first line; then a word and its pronunciations on each."""
    names = sorted({phone for forms in entries.values() for form in forms for phone in form})
    codes = {name: _FIRST_CODE + index for index, name in enumerate(names)}
    lines = [
        b" ".join([word.encode(), *(bytes(map(codes.__getitem__, form)) for form in forms)])
        for word, forms in entries.items()
    ]
    return gzip.compress(b"\n".join([" ".join(names).encode(), *sorted(lines)]), mtime=0)


class PackedLexicon:
    def __init__(self, packed: bytes) -> None:
        names, *self._lines = gzip.decompress(packed).split(b"\n")
        self._names = names.decode().split()

    def _fields(self, word: str) -> list[bytes]:
        key = word.encode(errors="replace")
        fields = self._lines[min(bisect_left(self._lines, key), len(self._lines) - 1)].split(b" ")
        return fields if fields[0] == key else []

    def __contains__(self, word: str) -> bool:
        """A word may be listed without a pronunciation."""
        return bool(self._fields(word))

    def lookup(self, word: str) -> list[Phones]:
        """The pronunciations of a lower-case word, the usual one first."""
        forms = self._fields(word)[1:]
        return [tuple(self._names[code - _FIRST_CODE] for code in form) for form in forms]


@cache
def packed_lexicon(name: str) -> PackedLexicon:
    return PackedLexicon((DATA / f"{name}.lexicon.gz").read_bytes())
