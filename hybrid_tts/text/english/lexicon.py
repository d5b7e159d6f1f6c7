"""Pronunciations from the gruut-lang-en lexicon, with this project's corrections over it."""

import sqlite3
import threading
import weakref
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from msgspec import Struct

from hybrid_tts.errors import MissingExtraError
from hybrid_tts.text.annotated import Phones

_VOWELS = {
    "ɑ": "aa", "æ": "ae", "ə": "ah", "ʌ": "ah", "ɔ": "ao", "aʊ": "aw", "aɪ": "ay", "ɛ": "eh",
    "ɚ": "er", "eɪ": "ey", "ɪ": "ih", "i": "iy", "oʊ": "ow", "ɔɪ": "oy", "ʊ": "uh", "u": "uw",
}  # fmt: skip
_CONSONANTS = {
    "t͡ʃ": "ch", "ð": "dh", "ɡ": "g", "h": "hh", "d͡ʒ": "jh", "ŋ": "ng", "ɹ": "r", "ʃ": "sh",
    "θ": "th", "j": "y", "ʒ": "zh", **{letter: letter for letter in "bdfklmnpstvwz"},
}  # fmt: skip
IPA_TO_ARPABET = _CONSONANTS | {
    mark + symbol: name + digit
    for symbol, name in _VOWELS.items()
    for mark, digit in (("", "0"), ("ˈ", "1"), ("ˌ", "2"))
}

# The table has no index on words, so a plain query would read all 13 MB. Its rows are in order
# but for a few swapped neighbours: bisect on the row id, then look either side of the result.
# That finds all but "a.m." and "p.m.", which the normaliser reads itself.
_FIND = """
WITH RECURSIVE bounds(low, high) AS (
    SELECT 0, max(id) FROM word_phonemes
    UNION ALL
    SELECT CASE WHEN word < :word THEN id ELSE low END, CASE WHEN word < :word THEN high ELSE id END
    FROM bounds JOIN word_phonemes ON id = (low + high) / 2 WHERE high - low > 1
)
SELECT phonemes, role FROM (SELECT max(low) AS low FROM bounds) CROSS JOIN word_phonemes
WHERE id BETWEEN low - 16 AND low + 24 AND word = :word ORDER BY pron_order
"""


class Entry(Struct, frozen=True):
    phones: Phones
    role: str = ""  # the Penn Treebank tag that selects it, or FULL for a weak word's full form


def language_file(name: str) -> Path:
    """A data file of gruut-lang-en, found without the cost of importing the package."""
    spec = find_spec("gruut_lang_en")
    if spec is None or spec.origin is None:
        raise MissingExtraError("The English lexicon is missing; run: pip install gruut-lang-en")
    return Path(spec.origin).parent / name


@cache
def _corrections() -> dict[str, tuple[Entry, ...]]:
    corrections = {}
    for line in (Path(__file__).parent / "data" / "en-us.dict").read_text("utf-8").splitlines():
        if line.startswith("#"):
            continue
        word, _, variants = line.partition(" ")
        corrections[word] = tuple(
            Entry(tuple(fields[1:]), fields[0]) if fields[0].isupper() else Entry(tuple(fields))
            for fields in map(str.split, variants.split("|"))
        )
    return corrections


class Lexicon:
    """Safe to share between threads."""

    def __init__(self) -> None:
        address = f"{language_file('lexicon.db').as_uri()}?mode=ro&immutable=1"
        self._database = sqlite3.connect(address, uri=True, check_same_thread=False)
        self._lock = threading.Lock()
        weakref.finalize(self, self._database.close)

    def lookup(self, word: str) -> tuple[Entry, ...]:
        """The entries of a lower-case word, the usual one first; none if it is unknown."""
        if corrected := _corrections().get(word):
            return corrected
        with self._lock:
            rows = self._database.execute(_FIND, {"word": word}).fetchall()
        return tuple(
            Entry(tuple(IPA_TO_ARPABET[symbol] for symbol in ipa.split()), role.rpartition(":")[2])
            for ipa, role in rows
        )
