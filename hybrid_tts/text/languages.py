"""Which languages there are, and the one that a tag names."""

import difflib
import re
from functools import cache

from hybrid_tts.errors import MissingExtraError, SettingsError
from hybrid_tts.text.language import Language
from hybrid_tts.text.warnings import warn

DEFAULT_LANGUAGE = "en-us"
_ENGLISH = {"en-us": "English (United States)", "en-gb": "English (Great Britain)"}
_ALIASES = {
    "en": "en-us", "en-uk": "en-gb", "zh": "cmn", "zh-hk": "yue", "no": "nb", "es-mx": "es-419",
}  # fmt: skip
_OTHER_NAMES = {
    "deu": "de", "ger": "de", "deutsch": "de", "nld": "nl", "dut": "nl", "nederlands": "nl",
    "fra": "fr", "fre": "fr", "français": "fr", "spa": "es", "español": "es", "rus": "ru",
    "русский": "ru", "eng": "en-us", "british": "en-gb", "gb": "en-gb", "jp": "ja", "cz": "cs",
}  # fmt: skip
# The region that a client expects after a bare code, where it is not the code in capitals.
_REGIONS = {
    "ar": "JO", "ca": "ES", "cmn": "CN", "cs": "CZ", "cy": "GB", "da": "DK", "el": "GR",
    "et": "EE", "fa": "IR", "he": "IL", "hi": "IN", "ja": "JP", "ka": "GE", "kk": "KZ", "ko": "KR",
    "lb": "LU", "nb": "NO", "ne": "NP", "sl": "SI", "sr": "RS", "sv": "SE", "sw": "KE", "uk": "UA",
    "vi": "VN", "yue": "HK",
}  # fmt: skip
_OWN_REGION = "bg de es fi fr hr hu id is it lt lv mk nl pl pt ro ru sk th tr"
# Where eSpeak NG is too poor to use, and how. docs/languages.md gives the evidence.
_TOO_POOR = {
    "chr": "does not read the syllabary",
    "hak": "does not read Chinese characters",
    "he": "leaves out most vowels",
    "ja": "does not read kanji",
    "kok": "says the names of vowel signs",
    "my": "leaves out many vowels",
    "shn": "spells out many words",
    "th": "reads vowels as consonants",
}


def too_poor(code: str) -> str:
    """Why eSpeak NG is too poor to use in this language; empty if it is not known to be."""
    return f"eSpeak NG {_TOO_POOR[code]}" if code in _TOO_POOR else ""


def poor_language_warning(code: str) -> str:
    """For whoever is about to record or build; empty for most languages."""
    return (fault := too_poor(code)) and (
        f"The language {code} is too poor to use: {fault}. A voice will say many words wrongly; "
        "check your sentences with `hybrid-tts text --phones` before you record."
    )


def warn_if_too_poor(tag: str) -> None:
    if warning := poor_language_warning(language_code(tag)):
        warn(warning)


def language_names() -> dict[str, str]:
    """Every code and its language's name. Raises MissingExtraError without the extra."""
    from hybrid_tts.text.espeak.library import voices

    return _ENGLISH | {code: v.name for code, v in sorted(voices().items()) if code not in _ENGLISH}


def built_in_names() -> dict[str, str]:
    return dict(_ENGLISH)


def _nearest(tag: str, names: dict[str, str]) -> str:
    if tag.startswith("en-"):
        return "en-gb"
    by_name = {re.split(r"\W", name.lower())[0]: code for code, name in reversed(names.items())}
    options = by_name | _OTHER_NAMES | {code: code for code in names}
    if len(tag) < 4:
        options = {name: code for name, code in options.items() if len(name) < 4}
    return options[difflib.get_close_matches(tag, options, 1, cutoff=0)[0]]


def language_code(tag: str) -> str:
    """The listed code for a tag in any letter case. A region that is not listed is dropped."""
    code = tag.strip().lower().replace("_", "-")[:40]
    if (code := _ALIASES.get(code, code)) in _ENGLISH:
        return code
    try:
        names = language_names()
    except MissingExtraError:
        if not code.startswith("en"):
            raise
        names = _ENGLISH
    bare = code.partition("-")[0]
    for each in (code, None if bare == "en" else _ALIASES.get(bare, bare)):
        if each in names:
            return each
    near = _nearest(code, names)
    raise SettingsError(
        f"unknown language {tag!r:.40}; did you mean {near}, {names[near]}? "
        "`hybrid-tts languages` lists all"
    )


@cache
def _load(code: str) -> Language:
    if code == "en-us":
        from hybrid_tts.text.english.language import English

        return English()
    if code == "en-gb":
        from hybrid_tts.text.english.british import British

        return British()
    from hybrid_tts.text.espeak.language import EspeakLanguage

    return EspeakLanguage(code)


def load_language(tag: str = DEFAULT_LANGUAGE) -> Language:
    return _load(language_code(tag))


def iso_code(code: str) -> str:
    """The language alone, as recognisers and web pages name it: "de" for "de-ch"."""
    bare = code.partition("-")[0]
    return "zh" if bare == "cmn" else bare


def locale_name(code: str) -> str:
    """As Home Assistant and MaryTTS name it: "de_DE". The language alone if no region is usual."""
    bare, _, rest = code.partition("-")
    region = rest.partition("-")[0].upper()
    if len(region) != 2 and not region.isdigit():
        region = bare.upper() if bare in _OWN_REGION.split() else _REGIONS.get(bare, "")
    return "_".join(filter(None, (iso_code(code), region)))


def is_english(code: str) -> bool:
    return iso_code(code) == "en"
