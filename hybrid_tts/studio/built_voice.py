"""Speaking with the voice that was built, and mending a word of it."""

import base64
import threading
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msgspec.structs import asdict

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.build.lexicons import Entries, store_lexicon, voice_lexicon
from hybrid_tts.prepare.lexicons import add_entry, load_lexicon
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.manifest import MANIFEST_NAME
from hybrid_tts.speak.speech import WordTiming
from hybrid_tts.speech import Speech
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.voice import Voice
from hybrid_tts.web.messages import RequestError

_MIN_PIECE_SECONDS = 0.025  # longer than any pitch period


def _worst_piece(speech: Speech, word: WordTiming) -> Exclusion | None:
    """The part within the word of its costliest unit."""
    pieces = []
    for unit in speech.units:
        start = unit.source_start + max(word.start - unit.start, 0)
        end = unit.source_end - max(unit.end - word.end, 0)
        if end - start >= _MIN_PIECE_SECONDS and start >= 0:
            span = Exclusion(unit.recording, round(start, 3), round(end, 3))
            pieces.append((sum(unit.costs.values()), span))
    return max(pieces)[1] if pieces else None


class BuiltVoice:
    """The corpus's lexicon is the one that counts; the voice has a copy."""

    def __init__(self, folder: Path, corpus: Path) -> None:
        self.folder, self._corpus = folder, corpus
        self._lock = threading.RLock()
        self._loaded: Voice | None = None

    @property
    def exists(self) -> bool:
        return (self.folder / MANIFEST_NAME).exists()

    @property
    def lexicon(self) -> Path | None:
        return path if (path := self._corpus / LEXICON_NAME).is_file() else None

    def entries(self, language: str) -> Entries:
        return load_lexicon(self.lexicon, language) if self.lexicon else {}

    def loaded(self) -> Voice:
        with self._lock:
            if not self.exists:
                raise RequestError("there is no voice yet; build it first", 409)
            self._loaded = self._loaded or Voice.load(self.folder)
            return self._loaded

    def refresh(self, language: str) -> None:
        with self._lock:
            self._loaded = None
            if self.exists:
                text = voice_lexicon(self.folder, [self.lexicon], None, language)
                store_lexicon(self.folder, text, language)

    def speak(self, text: str) -> dict[str, Any]:
        voice = self.loaded()
        speech = voice.synthesize(text)
        words = [
            {
                "written": text[word.text_start : word.text_end],
                "text": word.text,
                "start": word.start,
                "end": word.end,
                "phones": voice.front_end.language.write_phones(
                    tuple(p.phone for p in word.phones)
                ),
                "piece": (piece := _worst_piece(speech, word)) and asdict(piece),
            }
            for word in speech.words
        ]
        audio = base64.b64encode(wav_bytes(speech.audio, speech.sample_rate)).decode()
        return {"audio": audio, "words": words}

    def pronounce(self, word: str, pronunciation: str, language: str) -> None:
        with self._lock:
            add_entry(self._corpus / LEXICON_NAME, word, pronunciation, language)
            self.refresh(language)

    def exclude(self, span: Exclusion, *, restore: bool) -> None:
        with self._lock:
            inventory = self.loaded().inventory
            if restore:
                inventory.exclusion_store.restore(span)
            else:
                inventory.frames_within(span)  # refuses a span that holds nothing
                inventory.exclusion_store.add(span)
            self._loaded = None

    def packed(self, *, small: bool) -> bytes:
        self.loaded()
        with TemporaryDirectory() as scratch:
            pack_voice(self.folder, Path(scratch, "voice"), small=small)
            return Path(scratch, "voice").read_bytes()
