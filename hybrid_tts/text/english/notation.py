"""Phones written in ARPAbet or IPA. Each reader raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property

from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.language import MAX_PHONES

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
_ALIASES = {"ax": "ah0", "ax0": "ah0", "axr": "er0", "ix": "ih0", "dx": "t", "h": "hh"}
# Other spellings of the lexicon's sounds, and the nearest to some that English lacks.
_IPA = {
    symbol.replace("\u0361", ""): phone.rstrip("0")
    for symbol, phone in IPA_TO_ARPABET.items()
    if symbol[0] not in "ˈˌ"
} | {
    "ə": "ah0", "ɝ": "er", "ɜ": "er", "ɜɹ": "er", "ɜr": "er", "əɹ": "er0", "ər": "er0", "əʊ": "ow",
    "o": "ow", "e": "eh", "a": "aa", "ɒ": "aa", "ɐ": "ah", "ɨ": "ih0", "ᵻ": "ih0", "y": "uw",
    "ai": "ay", "au": "aw", "ei": "ey", "ou": "ow", "oi": "oy", "ø": "er", "œ": "er", "ʉ": "uw",
    "g": "g", "r": "r", "ʁ": "r", "ɾ": "t", "ʔ": "t", "ɫ": "l", "ʍ": "w", "x": "k", "ʧ": "ch",
    "ʤ": "jh", "ɲ": "n y", "\u0303": "n", "l\u0329": "ah0 l", "n\u0329": "ah0 n",
    "m\u0329": "ah0 m", "ɜːɹ": "er", "ɜːr": "er",
}  # fmt: skip
_IPA_IGNORED = re.compile("[ˑʰʲʷ\u0361\u035c\u032f\u032c\u031a]")
_IPA_STRESS = {"ˈ": "1", "'": "1", "ˌ": "2"}


def has_vowel(phones: Phones) -> bool:
    return any(phone[-1].isdigit() for phone in phones)


class Notation:
    """The phones of US English, and those `vowels` and `ipa` spellings that an accent adds."""

    def __init__(self, vowels: str, ipa: Mapping[str, str]) -> None:
        names = IPA_TO_ARPABET.values()
        self._vowels = {name[:-1] for name in names if name[-1].isdigit()} | set(vowels.split())
        self._names = {*names, *(v + digit for v in self._vowels for digit in ("", "0", "1", "2"))}
        self._ipa = _IPA | dict(ipa)

    @cached_property
    def _symbol(self) -> re.Pattern[str]:
        return re.compile("|".join(sorted(self._ipa, key=len, reverse=True)) + "|.", re.DOTALL)

    def is_phone(self, name: str) -> bool:
        return name.lower() in self._names or name.lower() in _ALIASES

    def _stressed(self, phones: list[str]) -> Phones:
        """Give every vowel a digit. With no main stress, the first unmarked one takes it."""
        if not 0 < len(phones) <= MAX_PHONES:
            raise ValueError(f"a word needs 1 to {MAX_PHONES} phones")
        bare = [index for index, phone in enumerate(phones) if phone in self._vowels]
        main = None
        if not any(phone.endswith("1") for phone in phones):
            # A bare "ah" is most often a schwa.
            main = min(bare, key=lambda index: phones[index] in ("ah", "ax"), default=None)
        for index in bare:
            phones[index] += "1" if index == main else "0"
        return tuple(phones)

    def read_arpabet(self, written: str) -> Phones:
        names = written.lower().split()
        for name in names:
            if not self.is_phone(name):
                raise ValueError(f"{name[:20]!r} is not an ARPAbet phone")
        return self._stressed([name if name in self._names else _ALIASES[name] for name in names])

    def read_ipa(self, written: str) -> Phones:
        phones, stress = [], ""
        plain = _IPA_IGNORED.sub("", unicodedata.normalize("NFD", written.strip().strip("/[]")))
        for symbol in self._symbol.findall(plain.replace(":", "ː")):
            if symbol in _IPA_STRESS:
                stress = _IPA_STRESS[symbol]
            elif symbol in self._ipa:
                for phone in self._ipa[symbol].split():
                    if stress and phone.rstrip("0") in self._vowels:
                        phone, stress = phone.rstrip("0") + stress, ""
                    phones.append(phone)
            elif symbol not in ".-‿ː" and not symbol.isspace():
                raise ValueError(f"{symbol!r} is not an IPA symbol of English")
        return self._stressed(phones)
