"""Phones written in ARPAbet, IPA or X-SAMPA. Each reader raises ValueError with the cause."""

import re
import unicodedata

from hybrid_tts.text.english.lexicon import IPA_TO_ARPABET, Phones

MAX_PHONES = 100
_ARPABET = frozenset(IPA_TO_ARPABET.values())
_VOWELS = frozenset(phone[:-1] for phone in _ARPABET if phone[-1].isdigit())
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
    "m\u0329": "ah0 m",
}  # fmt: skip
_IPA_SYMBOL = re.compile("|".join(sorted(_IPA, key=len, reverse=True)) + "|.", re.DOTALL)
_IPA_IGNORED = re.compile("[ːˑ:ʰʲʷ\u0361\u035c\u032f\u032c\u031a]")
_IPA_STRESS = {"ˈ": "1", "'": "1", "ˌ": "2"}
# X-SAMPA's lower-case letters are those of IPA.
_X_SAMPA = {
    "r\\": "ɹ", "@`": "ɚ", "3`": "ɝ", "I\\": "ᵻ", "_=": "\u0329", "_h": "", "_": "",
    **dict(zip("A{6QE@3IOUV}12&9", "ɑæɐɒɛəɜɪɔʊʌʉɨøœœ", strict=True)),
    **dict(zip('DTSZNJRW45?"%=~', "ðθʃʒŋɲʁʍɾɫʔˈˌ\u0329\u0303", strict=True)),
}  # fmt: skip


def is_phone(name: str) -> bool:
    name = name.lower()
    return name in _ARPABET or name in _VOWELS or name in _ALIASES


def has_vowel(phones: Phones) -> bool:
    return any(phone[-1].isdigit() for phone in phones)


def _stressed(phones: list[str]) -> Phones:
    """Give every vowel a digit. If none has the main stress, the first unmarked one takes it."""
    if not 0 < len(phones) <= MAX_PHONES:
        raise ValueError(f"a word needs 1 to {MAX_PHONES} phones")
    bare = [index for index, phone in enumerate(phones) if phone in _VOWELS]
    main = None
    if not any(phone.endswith("1") for phone in phones):
        # A bare "ah" is most often a schwa.
        main = min(bare, key=lambda index: phones[index] == "ah", default=None)
    for index in bare:
        phones[index] += "1" if index == main else "0"
    return tuple(phones)


def read_arpabet(written: str) -> Phones:
    names = written.lower().split()
    for name in names:
        if not is_phone(name):
            raise ValueError(f"{name[:20]!r} is not an ARPAbet phone")
    return _stressed([_ALIASES.get(name, name) for name in names])


def read_ipa(written: str) -> Phones:
    phones, stress = [], ""
    plain = _IPA_IGNORED.sub("", unicodedata.normalize("NFD", written.strip().strip("/[]")))
    for symbol in _IPA_SYMBOL.findall(plain):
        if symbol in _IPA_STRESS:
            stress = _IPA_STRESS[symbol]
        elif symbol in _IPA:
            for phone in _IPA[symbol].split():
                if stress and phone.rstrip("0") in _VOWELS:
                    phone, stress = phone.rstrip("0") + stress, ""
                phones.append(phone)
        elif symbol not in ".-‿" and not symbol.isspace():
            raise ValueError(f"{symbol!r} is not an IPA symbol of English")
    return _stressed(phones)


def read_x_sampa(written: str) -> Phones:
    symbols = re.findall(r"_[=h]|.[\\`]?", written)
    return read_ipa("".join(_X_SAMPA.get(symbol, symbol) for symbol in symbols))


def read_phones(written: str) -> Phones:
    """IPA if between slashes, otherwise ARPAbet."""
    return read_ipa(written) if written.lstrip().startswith("/") else read_arpabet(written)
