"""A word's possible pronunciations: from the lexicon, from known parts, spelled, or guessed."""

import re
from collections.abc import Callable
from functools import lru_cache

from hybrid_tts.text.annotated import Token
from hybrid_tts.text.english import compounds
from hybrid_tts.text.english.letter_to_sound import letters_to_sounds
from hybrid_tts.text.english.lexicon import Entry, Lexicon, Phones
from hybrid_tts.text.english.morphology import CLITICS, add_ending, stems
from hybrid_tts.text.english.packed_lexicon import packed_lexicon

_INITIALISM = re.compile(r"([A-Z]{2,4})(s?)")


class Pronouncer:
    """Safe to share between threads."""

    def __init__(self) -> None:
        self._lookup = lru_cache(maxsize=8192)(Lexicon().lookup)
        self._entries = lru_cache(maxsize=8192)(self._find)

    def entries(self, token: Token) -> tuple[Entry, ...]:
        """At least one entry, the usual one first."""
        if token.is_letter:
            letters, _, clitic = token.text.partition("'")
            spelled = (Entry(self._spell(letters)),)
            return _inflect(spelled, "'" + clitic) if token.text.endswith(CLITICS) else spelled
        return self._entries(token.text, token.written)

    def _find(self, word: str, written: str) -> tuple[Entry, ...]:
        if entries := self._lookup(word):
            return entries
        if word.endswith(CLITICS):
            host, _, clitic = word.rpartition("'")
            entries = self._find(host, written[: len(host)])
            return _inflect(entries, "'" + clitic)
        if initialism := _INITIALISM.fullmatch(written):
            entries = self._lookup(initialism[1].lower()) or (Entry(self._spell(initialism[1])),)
            return _inflect(entries, "s") if initialism[2] else entries
        if entries := _added(word) or _by_stem(word, self._lookup) or _by_stem(word, _added):
            return entries
        if compound := next(compounds.readings(word, self._ordinary), None):
            return (Entry(compound),)
        guess = letters_to_sounds(word) if re.search("[aeiouy]", word) else ()
        has_vowel = any(phone[-1].isdigit() for phone in guess)
        return (Entry(guess if has_vowel else self._spell(word)),)

    def is_listed(self, word: str) -> bool:
        return any(look(word) or _by_stem(word, look) for look in (self._lookup, _added))

    def _ordinary(self, word: str) -> Phones:
        def look(each: str) -> tuple[Entry, ...]:
            return (self._lookup(each) or _added(each)) if each in packed_lexicon("en-us") else ()

        entries = look(word) or _by_stem(word, look)
        full = (entry for entry in entries if entry.role in ("FULL", "NN"))
        return next(full, entries[0]).phones if entries else ()

    def _spell(self, word: str) -> Phones:
        """The letters' names, with the main stress on the last."""
        *names, last = [
            ("ey1",) if letter == "a" else self._lookup(letter)[0].phones
            for letter in word.lower().replace("'", "")
        ]
        return (*(phone.replace("1", "2") for name in names for phone in name), *last)


def _added(word: str) -> tuple[Entry, ...]:
    """From the second lexicon, which most sentences never need to load."""
    return tuple(map(Entry, packed_lexicon("en-us").lookup(word)[:1]))


def _by_stem(word: str, look_up: Callable[[str], tuple[Entry, ...]]) -> tuple[Entry, ...]:
    for stem, ending in stems(word):
        if entries := look_up(stem):
            if ending in ("ed", "ing", "er"):
                entries = tuple(entry for entry in entries if entry.role == "VB") or entries
            return _inflect(entries, ending)
    return ()


def _inflect(entries: tuple[Entry, ...], ending: str) -> tuple[Entry, ...]:
    full = tuple(Entry(entry.phones) for entry in entries if entry.role == "FULL")
    return tuple(Entry(add_ending(entry.phones, ending), entry.role) for entry in full or entries)
