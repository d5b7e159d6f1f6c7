"""What the normaliser knows about words: its tables, and whether the lexicon has a word."""

from functools import cache, lru_cache
from pathlib import Path

from hybrid_tts.text.english.lexicon import Lexicon

_lexicon = cache(Lexicon)


@cache
def table(name: str) -> dict[str, list[str]]:
    """A data file of "form form | field | field" lines, as the fields of each form."""
    lines = (Path(__file__).parent / "data" / f"{name}.txt").read_text("utf-8").splitlines()
    rows = (line.split(" | ") for line in lines if not line.startswith("#"))
    return {form: fields for forms, *fields in rows for form in forms.split()}


@lru_cache(maxsize=4096)
def syllable_count(word: str) -> int:
    """Of a lower-case word in the lexicon; 0 if it is not there."""
    entries = _lexicon().lookup(word) if word else ()
    return sum(phone[-1].isdigit() for phone in entries[0].phones) if entries else 0


def is_word(word: str) -> bool:
    return syllable_count(word) > 0
