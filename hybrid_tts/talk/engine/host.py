"""The core's host in a browser: worker.js calls it, and lends it networks and an Opus decoder."""

import io
import json
import logging
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from hybrid_tts.bundled import CONFIGS
from hybrid_tts.errors import HybridTTSError, SettingsError, TextError, VoiceError
from hybrid_tts.settings import mode_from_dict
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.speak.banked import reader
from hybrid_tts.speak.delivery import RANGES, Delivery
from hybrid_tts.speak.engine import as_built, make_engine
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import MANIFEST_NAME, NewerVoice, damaged
from hybrid_tts.speak.networks import Network
from hybrid_tts.speak.storage import (
    BLOCK_BYTES,
    CONTENTS_NAME,
    MAX_UNPACKED_BYTES,
    TABLES_NAME,
    Arrays,
    read_manifest,
)
from hybrid_tts.speak.synthesizer import narrate
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import built_in_names, locale_name
from hybrid_tts.text.user_lexicon import checked_lexicon
from hybrid_tts.text.warnings import collecting
from hybrid_tts.zips import open_zip

MODE_FILE = CONFIGS / "mode.json"  # the export writes it, as a browser has no YAML
MAX_CHARACTERS = 100_000
OPTIONS = (*RANGES, "tone", "ssml", "lexicon")
DECODED_NAME = "decoded.pcm"
_WARM_UP = "Is it warm?"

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
            code, message = "too-large", ""  # worker.js words it
        case NewerVoice():
            code = "newer"
            message = (
                "This voice is from a newer release than this site. Connect to the network and "
                "reload, or export the site again with `hybrid-tts talk --export`."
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


def _bytes(array: np.ndarray) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def _open_network(runtime: Any, model: bytes) -> Network:
    if not (session := runtime.open(model)):
        raise VoiceError("the voice's network cannot be loaded")

    def run(inputs: Mapping[str, np.ndarray]) -> np.ndarray:
        result = session([[k, v.dtype.name, v.shape, _bytes(v)] for k, v in inputs.items()])
        output = np.empty(tuple(result.shape), np.float32)
        result.values.assign_to(output.reshape(-1))
        return output

    return run


class _Inventory(Inventory):
    def __init__(self, path: Path, runtime: Any) -> None:
        self._runtime, self.is_decoded = runtime, False
        super().__init__(path, partial(_open_network, runtime))

    def _samples(self) -> np.ndarray:
        file = self.manifest.files.audio
        if file.name.endswith(".pcm"):
            return super()._samples()
        samples = np.empty(self.first_samples[-1], "<i2")
        if not self.storage.fill(DECODED_NAME, _bytes(samples)):
            if self._runtime.decode(self.storage.read(file), samples) < len(samples):
                raise damaged(self.path, "its audio cannot be decoded")
            self.is_decoded = True
        return samples

    def table(self, name: str, depends_on: object) -> Arrays:
        try:
            return super().table(name, depends_on)
        except VoiceError:
            entry = self.table_name(name, depends_on)
            if self.storage.text_file(f"{TABLES_NAME}/{entry}/{CONTENTS_NAME}"):
                raise
        raise Refusal(
            "old",
            "This voice's file lacks the tables that a browser needs, as another release packed "
            "it. Pack it again with `hybrid-tts pack`, from the release that exported this site.",
        )


def _check_fit(path: Path, max_bytes: int) -> None:
    """Before anything large is read."""
    manifest = read_manifest(path)
    if manifest.language not in built_in_names():
        raise Refusal(
            "language",
            f"This voice's language is {manifest.language:.20}, and only English is spoken in "
            "the browser. Run `hybrid-tts talk` or `hybrid-tts serve` on a computer to talk with "
            "it on this same page.",
        )
    if manifest.files.acoustic is None:
        raise Refusal(
            "damaged",
            "This voice was built without transcripts, and cannot read text. Build it again from "
            "recordings with their text.",
        )
    with open_zip(path, MAX_UNPACKED_BYTES) as archive:
        sizes = {Path(each.filename).name: each.file_size for each in archive.infolist()}
        size = sum(each.file_size for each in archive.infolist())
    if not (manifest.files.audio.name.endswith(".pcm") or DECODED_NAME in sizes):
        size += int(2 * manifest.sample_rate * sum(each.seconds for each in manifest.sources))
    if size > max_bytes:
        raise MemoryError(f"it unpacks to {size:,} bytes")


def _utf16_offsets(text: str) -> np.ndarray:
    """For each place (N + 1,) between characters, the place that JavaScript counts."""
    return np.cumsum([0, *(1 + (ord(letter) > 0xFFFF) for letter in text)])


class Speaker:
    """One packed voice. `max_bytes` is the most that it may unpack to."""

    def __init__(self, path: str, runtime: Any, max_bytes: int) -> None:
        _check_fit(Path(path), max_bytes)
        self._voice = voice = _Inventory(Path(path), runtime)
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
        return {
            "language": manifest.language,
            "locale": locale_name(manifest.language).replace("_", "-"),
            "description": manifest.description,
            "sampleRate": manifest.sample_rate,
            "notations": self._front_end.language.notations,
            "mode": self._engine.mode.name,
            "messages": [
                {"text": each.text, "tone": each.tone}
                for each in filter(bank.is_heard, bank.messages)
            ],
        }

    def warm_up(self) -> None:
        """Load what is loaded at first use, so that the person's first phrase does not wait."""
        for _ in self.stream(json.dumps([_WARM_UP, {}])):
            pass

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
        with collecting() as warnings:
            lexicon = checked_lexicon(entries, voice.manifest.language)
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

    def write_unpacked(self, write: Callable[[Any], None]) -> None:
        """The same voice with nothing left to inflate or decode, in pieces."""
        voice = self._voice
        with open_zip(voice.path, MAX_UNPACKED_BYTES) as source, ZipFile(_Sink(write), "w") as copy:
            for member in source.infolist():
                with source.open(member) as file, copy.open(member.filename, "w") as target:
                    while block := file.read(BLOCK_BYTES):
                        target.write(block)
            if voice.is_decoded:
                (manifest,) = (n for n in source.namelist() if Path(n).name == MANIFEST_NAME)
                copy.writestr(str(Path(manifest).with_name(DECODED_NAME)), _bytes(voice.audio))


class _Sink(io.RawIOBase):
    def __init__(self, write: Callable[[Any], None]) -> None:
        self._write = write

    def write(self, data: Any) -> int:
        self._write(memoryview(data))
        return len(data)
