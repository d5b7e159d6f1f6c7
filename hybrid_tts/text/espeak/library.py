"""The eSpeak NG library. It is GPL, so only the `languages` extra installs it."""

import ctypes
import os
import re
import sys
import threading
import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import count, repeat, takewhile
from pathlib import Path

from hybrid_tts.errors import HybridTTSError, require

_NO_PLAYBACK, _DO_NOT_EXIT, _UTF8 = 2, 0x8000, 1
_SEPARATOR = "\t"
_IPA, _NAMES = (mode | ord(_SEPARATOR) << 8 for mode in (2, 0))
_SWITCH = re.compile(r"\([\w-]+\)")  # to or from another language's rules
_TONE = re.compile(r"(?<=[^\dˈˌ',])\d+$")
_FIRST_DIGIT = re.compile(r"(?<=.)[\dɜ]$")  # IPA output keeps only that of a tone, and 3 as ɜ
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_TONAL = ("cmn", "yue", "hak", "vi", "th", "shn", "my", "chr")
# Phonemes that it prints as it does another, by its own names for them.
_MISPRINTED = {
    "da": {"?&": "ʔa", "?O": "ʔɒ"},
    "gd": {"u-:": "ɯː"},
    "hr": {"dz": "dz"},
    "hy": {"r": "ɾ"},
    "hyw": {"r": "ɾ"},
    "ko": {"tS;-": "tɕ-"},
    "sr": {"dz": "dz"},
    "ta": {"U:": "ʉː"},
}

_lock = threading.RLock()  # the library has one global state
_selected = ""


class _VoiceRecord(ctypes.Structure):
    _fields_ = [(name, ctypes.c_char_p) for name in ("name", "languages", "identifier")]


@dataclass(frozen=True)
class Voice:
    name: str
    identifier: str


def has_tones(code: str) -> bool:
    return code.partition("-")[0] in _TONAL


def _narrow(path: Path) -> bytes:
    """On Windows, C takes a path in the code page, which may lack its letters. 8.3 names do not."""
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(1024)
        ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short))
        return (short.value or str(path)).encode("mbcs", "replace")
    return os.fsencode(path)


@cache
def _open() -> tuple[ctypes.CDLL, Path]:
    require("languages", "babel", "espeakng_loader", "regex", "unicode_rbnf")
    import espeakng_loader

    data = Path(espeakng_loader.get_data_path())
    try:
        library = ctypes.CDLL(espeakng_loader.get_library_path())
    except OSError as error:
        raise HybridTTSError(f"eSpeak NG cannot be loaded ({error}); reinstall it") from error
    if library.espeak_Initialize(_NO_PLAYBACK, 0, _narrow(data), _DO_NOT_EXIT) <= 0:
        raise HybridTTSError(
            f"eSpeak NG cannot read {data}; install it under a shorter, plainer path"
        )
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_VoiceRecord))
    library.espeak_TextToPhonemes.restype = library.espeak_Info.restype = ctypes.c_char_p
    return library, data


def version() -> str:
    with _lock:
        return str(_open()[0].espeak_Info(None).decode())


def _has_dictionary(data: Path, identifier: str, code: str) -> bool:
    """Some voices are listed without the rules that they need."""
    text = (data / "lang" / identifier).read_text("utf-8", "replace")
    named = re.search(r"^dictionary\s+(\S+)", text, re.MULTILINE)
    return (data / f"{named[1] if named else code.partition('-')[0]}_dict").exists()


@cache
def voices() -> dict[str, Voice]:
    """By lower-case language tag. A voice that is its language's own has no region."""
    found: dict[str, Voice] = {}
    with _lock:
        library, data = _open()
        listed = library.espeak_ListVoices(None)
        for record in (each.contents for each in takewhile(bool, (listed[i] for i in count()))):
            code, identifier = record.languages[1:].decode().lower(), record.identifier.decode()
            bare = code.partition("-")[0]
            if _has_dictionary(data, identifier, code):
                key = bare if Path(identifier).name == bare != "en" else code
                found.setdefault(key, Voice(record.name.decode().strip(), identifier))
    return found


def _printed(text: str, code: str, mode: int) -> str:
    global _selected
    plain = unicodedata.normalize("NFC", text).replace("\0", " ")
    buffer = ctypes.create_string_buffer(plain.encode(errors="replace"))
    position, clauses = ctypes.c_void_p(ctypes.addressof(buffer)), []
    with _lock:
        library = _open()[0]
        if _selected != code:
            if library.espeak_SetVoiceByName(voices()[code].identifier.encode()):
                raise HybridTTSError(f"eSpeak NG cannot load {code}; reinstall it")
            _selected = code
        while position.value:
            clauses.append(
                library.espeak_TextToPhonemes(ctypes.byref(position), _UTF8, mode) or b""
            )
    return b" ".join(clauses).decode(errors="ignore")


def switches_language(text: str, code: str) -> bool:
    """Whether it reads some of the text by another language's rules, nearly always English."""
    return bool(_SWITCH.search(_printed(text, code, _IPA)))


def _convert(text: str, code: str, mode: int) -> list[list[str]]:
    words = _SWITCH.sub("", _printed(text, code, mode)).split(" ")
    return [word.split(_SEPARATOR) for word in words if word]


def _completed(symbol: str, name: str, code: str) -> str:
    """With what only the phoneme's name shows."""
    if has_tones(code) and (tone := _TONE.search(name)):
        return _FIRST_DIGIT.sub("", symbol) + tone[0].translate(_RAISED)
    right = _MISPRINTED.get(code, {}).get(name.lstrip("',"))
    return re.sub("[^ˈˌ]+", right, symbol) if right else symbol


def phonemes(text: str, code: str) -> list[list[str]]:
    """IPA symbols, by eSpeak NG's own words. A tone follows its vowel in raised digits."""
    with _lock:
        words = _convert(text, code, _IPA)
        names = _convert(text, code, _NAMES) if has_tones(code) or code in _MISPRINTED else []
    for word, named in zip(words, names, strict=True) if len(names) == len(words) else ():
        if len(word) == len(named):
            word[:] = map(_completed, word, named, repeat(code))
    return words
