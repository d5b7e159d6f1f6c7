"""The phones of each word of a phrase. eSpeak NG merges and splits words, and this undoes that."""

import unicodedata
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import accumulate, pairwise

import regex

from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.espeak.library import phonemes, switches_language
from hybrid_tts.text.espeak.symbols import word_phones

_SPELLING = "\x0118Y {} \x01Y"  # the embedded commands that turn spelling on and off
_BETWEEN_HAN = regex.compile(r"(?<=\p{Han}) (?=\p{Han})")


def _spoken(text: str, code: str) -> list[Phones]:
    return [phones for word in phonemes(text, code) if (phones := word_phones(word, code))]


@lru_cache(maxsize=16384)
def alone(word: str, code: str) -> Phones:
    return tuple(phone for phones in _spoken(word, code) for phone in phones)


@lru_cache(maxsize=1024)
def has_name(sign: str, code: str) -> bool:
    """Whether eSpeak NG reads a sign or a number in the language itself."""
    return bool(alone(sign, code)) and not switches_language(sign, code)


def character_name(character: str, code: str) -> Phones:
    """In English where the language has no name for it; none where eSpeak NG has none at all."""
    plain = "-" if unicodedata.category(character) == "Pd" else character
    for form in (character, unicodedata.normalize("NFKC", plain)):
        # A mark would end the clause unread, so eSpeak NG takes Latin-1 in the private use area.
        hidden = " ".join(chr(0xE000 + ord(c)) if ord(c) < 256 else c for c in form.lower())
        if phones := alone(_SPELLING.format(hidden), code):
            return phones
    return ()


def share_out(spoken: Sequence[Phones], singles: Sequence[Phones]) -> list[Phones]:
    """The phones of `spoken`, cut into one part for each of `singles`, its words said alone.

    Where a cut could fall in several places, as at a liaison, it takes a gap of `spoken`.
    """
    whole = [phone for phones in spoken for phone in phones]
    gaps = set(accumulate(map(len, spoken)))
    wanted, found = (
        [phone[0] for phones in words for phone in phones] for words in (singles, spoken)
    )
    steps = SequenceMatcher(None, wanted, found, autojunk=False).get_opcodes()
    cuts = [0]
    for edge in accumulate(map(len, singles[:-1])):
        places: set[int] = set()
        for kind, start, end, first, last in steps:
            if start <= edge <= end:
                nearby = min(first + edge - start, last)
                places |= (
                    {nearby} if kind == "equal" else {nearby, *gaps & {*range(first, last + 1)}}
                )
        cuts.append(max(cuts[-1], min(places & gaps or places)))
    parts = (tuple(whole[start:end]) for start, end in pairwise([*cuts, len(whole)]))
    return [part or single for part, single in zip(parts, singles, strict=True)]


def in_phrase(words: Sequence[str], code: str) -> list[Phones]:
    """With the stress, weak forms and liaisons that the phrase gives them."""
    singles = [alone(word, code) for word in words]
    if len(words) == 1:
        return singles
    spoken = _spoken(_BETWEEN_HAN.sub("", " ".join(words)), code)
    pairs = zip(spoken, singles, strict=False)
    if len(spoken) == len(words) and all(abs(len(a) - len(b)) < 2 for a, b in pairs):
        return spoken
    return share_out(spoken, singles) if all(singles) else singles
