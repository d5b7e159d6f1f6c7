"""Numbers, signs and money in any language; and dates, times and abbreviations in some."""

from importlib import import_module

from hybrid_tts.text.espeak.readings.figures import FigureReader
from hybrid_tts.text.espeak.readings.reader import Reader

_MODULES = {
    "de": "german", "nl": "dutch", "fr": "french", "es": "spanish", "ru": "russian",
    "pl": "polish", "cmn": "chinese", "yue": "chinese",
}  # fmt: skip


def load_reader(code: str) -> Reader:
    if name := _MODULES.get(code.partition("-")[0]):
        reader: Reader = getattr(import_module(f"{__name__}.{name}"), name.title())(code)
        return reader
    return FigureReader(code)
