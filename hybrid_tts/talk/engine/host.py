"""The core's host in a browser: what worker.js calls."""

import json
import logging
import sys
import traceback
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from hybrid_tts.bundled import CONFIGS
from hybrid_tts.errors import HybridTTSError, SettingsError, TextError, VoiceError
from hybrid_tts.settings import mode_from_dict
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.speak.banked import reader
from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.speak.engine import as_built, make_engine
from hybrid_tts.speak.manifest import Manifest, NewerVoice
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.talk.engine.packed import HeldFile, MissingTable, PackedInventory
from hybrid_tts.text.annotated import Phones
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import built_in_names, locale_name
from hybrid_tts.text.user_lexicon import checked_lexicon
from hybrid_tts.text.warnings import collecting

MODE_FILE = CONFIGS / "mode.json"  # the export writes it, as a browser has no YAML
MAX_CHARACTERS = 100_000
# Each kind of token has its own patterns and tables, which take far longer to make than to use.
_WARM_UP = ("Ah.", "12", "3:45", "Zq", "$1.50", "1st", "1/2", "Dr. A", "a-b", "A's", "Zorb", "read")
OPTIONS = (*RANGES, "tone", "ssml", "lexicon")

logging.getLogger("hybrid_tts").addHandler(logging.NullHandler())  # warnings go with the speech


class Refusal(HybridTTSError):
    """With one of the codes that hybrid-tts.js documents."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def last_error() -> dict[str, str]:
    """The `code` and `message` of the error that the page gets, and the `cause` behind them."""
    error = sys.last_value  # Pyodide keeps it, and with it all that its frames held
    del sys.last_value, sys.last_traceback, sys.last_exc  # type: ignore[attr-defined]
    cause = "".join(traceback.format_exception(error))
    plain = str(error).rstrip(".") + "."
    match error:
        case Refusal():
            code, message = error.code, plain
        case MemoryError():
            code, message = "too-large", ""  # worker.js words it, as it also meets this itself
        case NewerVoice():
            code = "newer"
            message = (
                "This voice is from a newer release than this site. Connect to the network and "
                "reload, or export the site again with `hybrid-tts talk --export`."
            )
        case MissingTable():
            code = "old"
            message = (
                "This voice's file lacks the tables that a browser needs, as another release "
                "packed it. Pack it again with `hybrid-tts pack`, from the release that exported "
                "this site."
            )
        case VoiceError():
            code = "damaged"
            message = (
                "This file is damaged, or is not a packed voice. Copy it to this device again, "
                "or make it again with `hybrid-tts pack`."
            )
        case TextError():
            code, message = "text", plain
        case SettingsError():
            code, message = "settings", plain
        case _:
            code, message = "engine", "The speech engine failed. Try again, or reload the page."
    return {"code": code, "message": message, "cause": cause}


def _check_speaks(manifest: Manifest) -> None:
    if manifest.language not in built_in_names():
        raise Refusal(
            "language",
            f"This voice's language is {manifest.language:.20}, and only US and British English "
            "are spoken in the browser. Run `hybrid-tts talk` or `hybrid-tts serve` on a computer "
            "to talk with it on this same page.",
        )
    if manifest.files.acoustic is None:
        raise Refusal(
            "damaged",
            "This voice was built without transcripts, and cannot read text. Build it again from "
            "recordings with their text.",
        )


@lru_cache(maxsize=1)  # a page sends the same words with every phrase
def _lexicon(entries: str, language: str) -> tuple[dict[str, Phones], list[str]]:
    with collecting() as warnings:
        return checked_lexicon(json.loads(entries), language), warnings


def _utf16_offsets(text: str) -> np.ndarray:
    """For each place (N + 1,) between characters, the place that JavaScript counts."""
    return np.cumsum([0, *(1 + (ord(letter) > 0xFFFF) for letter in text)])


class Speaker:
    """One packed voice. `max_bytes` is the most that it may unpack to."""

    def __init__(self, path: str, runtime: Any, max_bytes: int) -> None:
        _check_speaks((file := HeldFile(Path(path))).manifest())
        self._voice = voice = PackedInventory(file, runtime, max_bytes)
        self.write_unpacked = voice.write_unpacked
        mode = as_built(mode_from_dict(json.loads(MODE_FILE.read_bytes())), voice)
        self._engine = make_engine(voice, mode, natural_targets=False)
        try:
            lexicon = voice.lexicon()
        except TextError as error:
            raise Refusal("damaged", f"{error} Then pack the voice again.") from error
        self._front_end = FrontEnd(lexicon, voice.manifest.language, voice.phone_set)
        _ = voice.excluded, voice.predictor  # so that their faults show now

    def info(self) -> dict[str, Any]:
        manifest, bank = self._voice.manifest, self._voice.message_bank()
        heard = filter(bank.is_heard, bank.messages if self._engine.mode.recorded else ())
        return {
            "language": manifest.language,
            "locale": locale_name(manifest.language).replace("_", "-"),
            "description": manifest.description,
            "sampleRate": manifest.sample_rate,
            "notations": self._front_end.language.notations,
            "mode": self._engine.mode.name,
            "messages": [{"text": each.text, "tone": each.tone} for each in heard],
        }

    def warm_up(self) -> Iterator[bool]:
        """Load what is loaded at first use, a little at each step. The first step speaks."""
        for text in _WARM_UP:
            list(self.stream(json.dumps([text, {}])))
            yield True

    def stream(self, request: str) -> Iterator[dict[str, Any]]:
        """The chunks for a text and its options, given as a JSON pair."""
        text, options = json.loads(request)
        if len(text) > MAX_CHARACTERS:
            raise TextError(f"The text is past {MAX_CHARACTERS:,} characters; speak it in parts.")
        for name in options.keys() - OPTIONS:
            raise SettingsError(f"unknown option {name:.40}; {suggestion(name, OPTIONS)}")
        voice, ssml, delivery = self._voice, bool(options.get("ssml")), Delivery.of(options)
        if not isinstance(entries := options.get("lexicon", {}), dict):
            raise SettingsError('lexicon must be an object, as in {"Siobhan": "shiv-AWN"}')
        lexicon, warnings = _lexicon(json.dumps(entries), voice.manifest.language)
        sentences = partial(self._front_end.sentences, ssml=ssml, lexicon=lexicon)
        read = reader(voice, self._engine.mode, sentences, tone=options.get("tone"), ssml=ssml)
        places = _utf16_offsets(text).tolist()
        for _, chunk in narrate(voice, text, read(text), lambda: self._engine, delivery, warnings):
            yield {
                "audio": np.ascontiguousarray(chunk.audio, np.float32),
                "sampleRate": chunk.sample_rate,
                "start": float(chunk.start),
                "words": [
                    {
                        "text": word.text,
                        "start": float(word.start),
                        "end": float(word.end),
                        "textStart": places[word.text_start],
                        "textEnd": places[word.text_end],
                    }
                    for word in chunk.words
                ],
                "warnings": list(chunk.warnings),
            }
