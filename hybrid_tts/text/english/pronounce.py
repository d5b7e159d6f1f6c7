"""A word's possible pronunciations: from the lexicon, from known parts, spelled, or guessed."""

import re
from collections.abc import Callable
from functools import lru_cache

from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.english.letter_to_sound import letters_to_sounds
from hybrid_tts.text.english.lexicon import Entry, listing
from hybrid_tts.text.english.morphology import CLITICS, add_ending, compounds, stems

Entries = tuple[Entry, ...]

_INITIALISM = re.compile(r"([A-Z]{2,4})(s?)")


def entries_of(token: Token) -> Entries:
    """At least one entry, the usual one first."""
    if token.phones:
        return (Entry(token.phones),)
    if token.is_letter:
        letters, _, clitic = token.text.partition("'")
        spelled = (Entry(_spell(letters)),)
        return _inflect(spelled, "'" + clitic) if token.text.endswith(CLITICS) else spelled
    return _find(token.text, token.written)


def is_listed(word: str) -> bool:
    return any(look(word) or _by_stem(word, look) for look in (_main, _rare))


@lru_cache(maxsize=8192)
def _find(word: str, written: str) -> Entries:
    if entries := _main(word):
        return entries
    if word.endswith(CLITICS):
        host, _, clitic = word.rpartition("'")
        return _inflect(_find(host, written[: len(host)]), "'" + clitic)
    if initialism := _INITIALISM.fullmatch(written):
        entries = _main(initialism[1].lower()) or (Entry(_spell(initialism[1])),)
        return _inflect(entries, "s") if initialism[2] else entries
    if entries := _rare(word) or _by_stem(word, _main) or _by_stem(word, _rare):
        return entries
    if compound := next(compounds(word, _part_phones), None):
        return (Entry(compound),)
    guess = letters_to_sounds(word) if re.search("[aeiouy]", word) else ()
    has_vowel = any(phone[-1].isdigit() for phone in guess)
    return (Entry(guess if has_vowel else _spell(word)),)


def _main(word: str) -> Entries:
    return listing(word).main


def _rare(word: str) -> Entries:
    return listing(word).rare


def _part(word: str) -> Entries:
    found = listing(word)
    return (found.main or found.rare) if found.makes_compounds else ()


def _part_phones(word: str) -> Phones:
    entries = _part(word) or _by_stem(word, _part)
    full = (entry for entry in entries if entry.role in ("FULL", "NN"))
    return next(full, entries[0]).phones if entries else ()


def _spell(word: str) -> Phones:
    """The letters' names, with the main stress on the last."""
    *names, last = [
        ("ey1",) if letter == "a" else _main(letter)[0].phones
        for letter in word.lower().replace("'", "")
    ]
    return (*(phone.replace("1", "2") for name in names for phone in name), *last)


def _by_stem(word: str, look_up: Callable[[str], Entries]) -> Entries:
    for stem, ending in stems(word):
        if entries := look_up(stem):
            if ending in ("ed", "ing", "er"):
                entries = tuple(entry for entry in entries if entry.role == "VB") or entries
            return _inflect(entries, ending)
    return ()


def _inflect(entries: Entries, ending: str) -> Entries:
    full = tuple(Entry(entry.phones) for entry in entries if entry.role == "FULL")
    return tuple(Entry(add_ending(entry.phones, ending), entry.role) for entry in full or entries)
