"""IPA for the symbols that eSpeak NG prints in its own notation, whose marks vary by language."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from hybrid_tts.text import ipa
from hybrid_tts.text.annotated import Phones

# Its marks for retroflex, dental, palatal, voiceless and central sounds, and for "another kind of".
_USUAL = {
    "r.": "ɽ", "s.": "ʂ", "z.": "ʐ", "ts.": "ʈʂ", "[": "\u032a", "^": "ʲ", "#": "\u0325",
    'u"': "ʉ", "-": "\u0320",
}  # fmt: skip
_CHINESE = {"i\u032a": "ɨ", "i.": "ɨ˞", "o-": "ɤ"}
_BY_LANGUAGE = {
    "ar": {".": "ˤ", "s.": "sˤ", "z.": "zˤ"},  # beside an emphatic consonant
    "cmn": _CHINESE,
    "hak": _CHINESE,
    "da": {"ε": "ɛ\u0320"},
    "ga": {"i\u032f": "j"},
    "ko": {"-": "\u0348"},  # the tense consonants
    "my": {"1": "¹", "2": "²"},
    "pa": {"+": "¹"},  # its tone
    # These only follow from their neighbours, or mark a weak word, and so tell no words apart.
    "cs": {"\u030a": ""},
    "fr": {"-": ""},
    "ru": {'u"': "u"},
}
# What a voice with no such sound says. By features alone, ʂ would become ʐ, and ŋ̩ a vowel.
_PLAINER = {"ɽ": "r", "ŋ\u0329": "n ɡ", "m\u0329": "m"}
_PLAINER_CHINESE = {"ʈʂʰ": "ts h", "ʈʂ": "ts", "ʂ": "s", "ɨ˞": "i", "ɨ": "i", "ɤ": "o"}
_TONED_NASAL = re.compile("^([ˈˌ]?)(?:(m)|nɡ|ŋ)(?=[¹²³⁴-⁹])")  # a syllable, as in Cantonese 五


@cache
def _spellings(code: str) -> tuple[re.Pattern[str], dict[str, str]]:
    table = _USUAL | _BY_LANGUAGE.get(code.partition("-")[0], {})
    return re.compile("|".join(map(re.escape, sorted(table, key=len, reverse=True)))), table


def _syllabic(nasal: re.Match[str]) -> str:
    return f"{nasal[1]}{nasal[2] or 'ŋ'}\u0329"


def word_phones(symbols: Sequence[str], code: str) -> Phones:
    """The phones of one of eSpeak NG's words."""
    pattern, table = _spellings(code)
    spelt = (pattern.sub(lambda match: table[match[0]], symbol) for symbol in symbols)
    return ipa.from_symbols(_TONED_NASAL.sub(_syllabic, symbol) for symbol in spelt)


@lru_cache(maxsize=4096)
def stand_ins(phone: str, code: str, names: tuple[str, ...]) -> Phones:
    """What stands for `phone` among the `names` of a phone set."""
    is_chinese = _BY_LANGUAGE.get(code.partition("-")[0]) is _CHINESE
    plainer, parts = _PLAINER | _PLAINER_CHINESE if is_chinese else _PLAINER, [phone]
    sound = next((sound for sound in plainer if phone.startswith(sound)), "")
    if sound and not any(name.startswith(sound) for name in names):
        rest = "" if "\u0329" in sound else phone.removeprefix(sound)  # a consonant has no tone
        parts = (plainer[sound] + rest).split()
    return tuple(near for part in parts for near in ipa.nearest(part, names))
