"""British English: the English front end, with Received Pronunciation's phones and lexicon.

The US front end picks a word's reading, and the British entry nearest to it is spoken. A word that
the British lexicon lacks is converted by rule.
"""

import re
from difflib import SequenceMatcher
from functools import lru_cache

from hybrid_tts.text.annotated import Phones, Token
from hybrid_tts.text.english.homographs import has_senses
from hybrid_tts.text.english.language import English
from hybrid_tts.text.english.lexicon import listing
from hybrid_tts.text.english.morphology import add_ending, stems
from hybrid_tts.text.english.normalise import BRITISH
from hybrid_tts.text.english.notation import Notation
from hybrid_tts.text.english.pronounce import entries_of
from hybrid_tts.text.english.respelling import read_respelling
from hybrid_tts.text.language import Pronunciation

_IPA = {
    "ə": "ax0", "ᵊ": "ax0", "ɒ": "oh", "a": "ae", "aː": "aa", "ɪə": "ia", "eə": "ea", "ɛə": "ea",
    "ɛː": "ea", "ʊə": "ua", "ɚ": "ax0", "əɹ": "ax0 r", "ər": "ax0 r", "ɜːɹ": "er r", "ɜːr": "er r",
    "l\u0329": "ax0 l", "n\u0329": "ax0 n", "m\u0329": "ax0 m",
}  # fmt: skip
NOTATION = Notation("ax oh ia ea ua", _IPA)
_BEFORE_R = {"ih": "ia", "iy": "ia", "eh": "ea", "uh": "ua"}
_ENDS_IN_R = re.compile(r"re?$")
_SILENT_R = re.compile(r"[aeiouy]r(?![aeiouyr])|ah|aa|al[mf]|a$")  # where "aa" is no short o


def _is_vowel(phone: str) -> bool:
    return phone[-1].isdigit()


def by_rule(word: str, phones: Phones) -> Phones:
    """US phones without an r that no vowel follows, and with the British vowels."""
    result: list[str] = []
    for index, phone in enumerate(phones):
        name, stress = phone.rstrip("012"), phone[-1] * _is_vowel(phone)
        following, beyond = (*phones[index + 1 : index + 3], "-", "-")[:2]
        if name == "er":
            result += ["ax0" if stress == "0" else phone, *["r"] * _is_vowel(following)]
        elif following == "r" and name in _BEFORE_R and not _is_vowel(beyond):
            result.append(_BEFORE_R[name] + stress)
        elif phone == "ah0":
            result.append("ax0")
        elif name == "aa" and (following != "r" or _is_vowel(beyond)) and following != "-":
            is_short = "o" in word or (re.search("wa|qua", word) and not _SILENT_R.search(word))
            result.append("oh" + stress if is_short else phone)
        elif name == "ao" and following in ("f", "s", "th", "ng", "g") and "o" in word:
            result.append("oh" + stress)
        elif phone != "r" or _is_vowel(following) or not result:
            result.append(phone)
    return tuple(result)


def _listed(word: str) -> list[Phones]:
    """The British lexicon's pronunciations of a word, or of its stem with the ending added."""
    if found := [entry.phones for entry in listing(word).british]:
        return found
    for stem, ending in stems(word):
        for phones in (entry.phones for entry in listing(stem).british):
            added = by_rule("", add_ending(phones, ending)[len(phones) :])
            links = (
                _ENDS_IN_R.search(stem) and _is_vowel(phones[-1]) and _is_vowel((*added, "-")[0])
            )
            found.append((*phones, *["r"] * bool(links), *added))
        if found:
            return found
    return []


def _likeness(one: Phones, other: Phones) -> float:
    return SequenceMatcher(None, one, other).ratio()


@lru_cache(maxsize=8192)
def _british(word: str, phones: Phones, senses: tuple[Phones, ...]) -> Phones:
    """`senses` are a homograph's US readings. An entry for another of them must not be used."""
    converted = by_rule(word, phones)
    is_weak = not any(phone[-1] in "12" for phone in phones)
    if is_weak or word in ("a", "the"):
        return converted
    others = [by_rule(word, sense) for sense in senses]
    fitting = [
        entry
        for entry in _listed(word)
        if all(_likeness(entry, converted) >= _likeness(entry, other) for other in others)
    ]
    return max(fitting, key=lambda entry: _likeness(entry, converted), default=converted)


def _letters(word: str, phones: Phones) -> Phones:
    return by_rule("", ("z", "eh1", "d", *phones[2:]) if word.partition("'")[0] == "z" else phones)


class British(English):
    code, name = "en-gb", "English (Great Britain)"
    _tokeniser, _notation, _day_first = BRITISH, NOTATION, True

    def _forms(self, token: Token, said: Pronunciation) -> list[Phones]:
        american = (said.phones, *said.alternatives)
        if token.phones:
            return [token.phones]
        if token.is_letter or token.text == "z":
            return [_letters(token.text, said.phones)]
        senses = american if has_senses(token.text, entries_of(token)) else ()
        return [_british(token.text, phones, senses) for phones in american]

    def pronounce(self, tokens: list[Token]) -> list[Pronunciation]:
        american = super().pronounce(tokens)
        forms = [self._forms(token, said) for token, said in zip(tokens, american, strict=True)]
        for token, own, following in zip(tokens, forms, forms[1:], strict=False):
            links = _ENDS_IN_R.search(token.text) and _is_vowel(own[0][-1])
            if links and not (token.punctuation or token.phones) and _is_vowel(following[0][0]):
                own.insert(0, (*own[0], "r"))
        return [
            Pronunciation(first, said.pos, tuple(dict.fromkeys(p for p in rest if p != first)))
            for said, (first, *rest) in zip(american, forms, strict=True)
        ]

    def read_syllables(self, written: str) -> Phones:
        return by_rule("", read_respelling(written, self.is_known, "oh"))

    def is_known(self, word: str) -> bool:
        return super().is_known(word) or bool(_listed(word))
