"""Numbers, dates, times, money and abbreviations, for the languages that have rules for them."""

from importlib import import_module

from hybrid_tts.text.espeak.readings.reader import Reader

_MODULES = {"de": "german", "nl": "dutch", "fr": "french", "es": "spanish", "ru": "russian"}


def load_reader(code: str) -> Reader:
    if name := _MODULES.get(code.partition("-")[0]):
        reader: Reader = getattr(import_module(f"{__name__}.{name}"), name.title())(code)
        return reader
    return Reader(code)
