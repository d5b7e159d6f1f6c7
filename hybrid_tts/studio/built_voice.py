"""The voice that was built: keeping it true to the folder, speaking with it, and packing it."""

import base64
import json
import re
import shutil
import threading
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from msgspec.structs import asdict

from hybrid_tts.audio.writer import wav_bytes
from hybrid_tts.build.lexicons import store_lexicon, voice_lexicon
from hybrid_tts.build.messages import bank_messages
from hybrid_tts.build.takes import MIN_RECORDINGS
from hybrid_tts.errors import TextError
from hybrid_tts.prepare.cutting import cut_recordings
from hybrid_tts.prepare.message_store import MessageRow, add_message
from hybrid_tts.prepare.packing import pack_voice
from hybrid_tts.prepare.writer import publish
from hybrid_tts.speak.exclusions import Exclusion
from hybrid_tts.speak.labels import parse_labels
from hybrid_tts.speak.manifest import MANIFEST_NAME
from hybrid_tts.speak.messages import read_messages
from hybrid_tts.speak.speech import WordTiming
from hybrid_tts.speak.storage import Storage, read_manifest
from hybrid_tts.speech import Speech
from hybrid_tts.studio.folder import StudioFolder
from hybrid_tts.studio.message_table import file_state
from hybrid_tts.system.files import make_folder, move, write_durably
from hybrid_tts.text.languages import load_language
from hybrid_tts.text.user_lexicon import LEXICON_NAME, checked_lexicon
from hybrid_tts.voice import Voice
from hybrid_tts.web.messages import RequestError

_MIN_PIECE_SECONDS = 0.025  # longer than any pitch period


def _worst_piece(speech: Speech, word: WordTiming) -> Exclusion | None:
    """The part within the word of its costliest unit."""
    pieces = []
    for unit in speech.units:
        start = unit.source_start + max(word.start - unit.start, 0)
        end = unit.source_end - max(unit.end - word.end, 0)
        is_whole = word.start <= unit.start and unit.end <= word.end  # a short voice's are brief
        if unit.frames and (is_whole or end - start >= _MIN_PIECE_SECONDS) and start >= 0:
            span = Exclusion(unit.recording, round(start, 3), round(end, 3))
            pieces.append((sum(unit.costs.values()), span))
    return max(pieces)[1] if pieces else None


def _entry_word(text: str, word: WordTiming, words: tuple[WordTiming, ...]) -> str:
    """What a pronunciation is saved for: "SQL" whole, but only the chosen word of "3:45"."""
    written = text[word.text_start : word.text_end]
    if written.isalpha():
        runs = re.finditer(r"[^\W\d_]+", text)
        return next((run[0] for run in runs if run.start() <= word.text_start < run.end()), written)
    is_shared = any(each.text_start == word.text_start and each != word for each in words)
    return word.text if is_shared else written


def _sound(speech: Speech) -> str:
    return base64.b64encode(wav_bytes(speech.audio, speech.sample_rate)).decode()


def _texts(voice: Path) -> dict[str, str]:
    """Of the takes that it holds, by id."""
    storage = Storage(voice)
    labels = storage.manifest().files.labels
    return {each.id: each.text for each in parse_labels(storage.read(labels))} if labels else {}


def _emptied(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    make_folder(folder)
    return folder


class BuiltVoice:
    """The folder's lexicon, messages and list of takes are what count; the voice has copies.

    A build writes to `staging`, so that the voice can follow the folder while it runs.
    """

    def __init__(self, corpus: StudioFolder) -> None:
        self.folder, self.staging = corpus.hidden / "voice", corpus.hidden / "building"
        self._corpus, self._built = corpus, corpus.hidden / "built.json"
        self._lock = threading.RLock()
        self._loaded: Voice | None = None
        self._offered: dict[str, str] = {}  # to the build that is running
        # What the voice was last brought into line with.
        self._manifest: object = None
        self._lexicon: object = ()
        self._messages: list[MessageRow] | None = None
        self._held: dict[str, str] = {}

    @property
    def exists(self) -> bool:
        return (self.folder / MANIFEST_NAME).exists()

    def stage(self) -> Path:
        """Get ready for a build, and return its corpus."""
        with self._lock:
            _emptied(self.staging)
            for name in (MANIFEST_NAME, LEXICON_NAME):  # what a rebuild reads of its voice
                with suppress(FileNotFoundError):
                    shutil.copyfile(self.folder / name, self.staging / name)
            corpus, takes = self._corpus.snapshot()
            self._offered = {take.id: take.text for take in takes}
            return corpus

    def adopt(self) -> None:
        """Put the finished build in place of the voice."""
        with self._lock:
            make_folder(self.folder)
            publish(self.staging, self.folder, read_manifest(self.staging))
            write_durably(self._built, json.dumps(self._offered).encode())
            self.follow()

    def follow(self) -> None:
        """Bring the voice into line with the folder, in all that needs no build."""
        with self._lock:
            if not self.exists:
                return
            if (state := file_state(self.folder / MANIFEST_NAME)) != self._manifest:
                self._held, self._manifest = _texts(self.folder), state
                self._loaded, self._lexicon, self._messages = None, (), None
            self._follow_lexicon()
            self._follow_messages()
            self._follow_takes()

    def _follow_lexicon(self) -> None:
        path, language = self._corpus.root / LEXICON_NAME, self._corpus.language
        if (content := path.read_bytes() if path.is_file() else None) != self._lexicon:
            with suppress(TextError):  # the page names the bad line, and the earlier entries hold
                text = voice_lexicon(self.folder, [path if content else None], None, language)
                store_lexicon(self.folder, text, language)
            self._loaded, self._lexicon = None, content

    def _follow_messages(self) -> None:
        if (rows := list(self._corpus.messages().values())) == self._messages:
            return
        earlier, self._messages = self._messages, None
        if rows and rows[:-1] == earlier:  # the others need not be read again
            add_message(self.folder, rows[-1])
        else:
            # The folder may have had another name.
            sources = {each.source for each in read_messages(Storage(self.folder))} - {""}
            bank_messages(self.folder, [self._corpus.root], self._corpus.language, sources)
        self._messages = rows

    def _follow_takes(self) -> None:
        listed = self._corpus.listed_ids()
        if listed is None or not (gone := self._held.keys() - listed):
            return
        write_durably(self._built, json.dumps(self._built_from()).encode())
        self._loaded = None
        if len(self._held) - len(gone) < MIN_RECORDINGS:
            move(self.folder, self._corpus.hidden / "removed" / f"voice-{time.time_ns()}")
            return
        cut_recordings(self.folder, gone, _emptied(self._corpus.hidden / "cutting"))
        self._held = {name: text for name, text in self._held.items() if name not in gone}
        self._manifest = file_state(self.folder / MANIFEST_NAME)

    def _built_from(self) -> dict[str, str]:
        """The takes of the last build, with those that it left out or that were cut since."""
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads(self._built.read_bytes())) | self._held
        return self._held

    def behind(self) -> dict[str, int]:
        """How many takes were added, corrected and removed since the build."""
        with self._lock:
            if not self.exists:
                return {}
            built, now = self._built_from(), {take.id: take.text for take in self._corpus.takes()}
            banked = {row.id for row in self._corpus.messages().values()}

            def change(name: str) -> str:
                if name in now:
                    return "corrected" if name in built else "added"
                return "kept only as a message" if name in banked else "removed"

            return Counter(change(name) for name in now | built if now.get(name) != built.get(name))

    def loaded(self) -> Voice:
        with self._lock:
            self.follow()
            if not self.exists:
                raise RequestError("there is no voice yet; build it first", 409)
            self._loaded = self._loaded or Voice.load(self.folder)
            return self._loaded

    def speak(self, text: str, tone: str | None) -> dict[str, Any]:
        voice = self.loaded()
        speech, write = voice.synthesize(text, tone=tone), voice.front_end.language.write_phones
        words = [
            {
                "entry": _entry_word(text, word, speech.words),
                "text": word.text,
                "text_start": word.text_start,
                "text_end": word.text_end,
                # A banked message has none.
                "phones": write(tuple(p.phone for p in word.phones)) if word.phones else "",
                "piece": (piece := _worst_piece(speech, word)) and asdict(piece),
            }
            for word in speech.words
        ]
        return {"audio": _sound(speech), "words": words, "warnings": speech.warnings}

    def preview(self, word: str, pronunciation: str) -> dict[str, Any]:
        """A word as it would be said. Until there is a voice, only its phones."""
        language = self._corpus.language
        entry = checked_lexicon({word: pronunciation}, language)
        reply = {"phones": load_language(language).write_phones(*entry.values()), "audio": None}
        if self.exists:
            options = ["mode.recorded=false"]  # or a message of that word would play
            reply["audio"] = _sound(
                self.loaded().synthesize(word, lexicon=entry, overrides=options)
            )
        return reply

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
        with self._lock, TemporaryDirectory() as scratch:
            self.loaded()
            pack_voice(self.folder, Path(scratch, "voice"), small=small)
            return Path(scratch, "voice").read_bytes()
