"""The path from text to speech for one voice. `Voice` is the public part of it."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, Unpack

from hybrid_tts.errors import SettingsError
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.inventory.manifest import damaged
from hybrid_tts.search.selection import Targets
from hybrid_tts.settings import with_changes
from hybrid_tts.settings.compose import load_mode
from hybrid_tts.settings.modes import Mode
from hybrid_tts.synthesis.delivery import Delivery
from hybrid_tts.synthesis.engine import Engine, make_engine
from hybrid_tts.synthesis.narration import narrate
from hybrid_tts.synthesis.speech import Speech, join_speech
from hybrid_tts.synthesis.targets import natural_targets
from hybrid_tts.system.bundled import STARTER
from hybrid_tts.text.english.frontend import FrontEnd
from hybrid_tts.text.english.user_lexicon import load_lexicon

ENGINES_KEPT = 8
LEXICON_NAME = "lexicon.txt"

Lexicon = str | PathLike[str] | Mapping[str, Any]


class Options(TypedDict, total=False):
    rate: float  # 0.5 to 3
    pitch: float  # semitones, -6 to 6
    volume: float  # 0 to 4
    comma_pause: float | None  # seconds
    sentence_pause: float | None
    paragraph_pause: float | None
    lexicon: Lexicon | None  # a file, or words and their phones
    ssml: bool
    overrides: Sequence[str]


class Synthesizer:
    """Safe to share between threads."""

    def __init__(self, inventory: Inventory) -> None:
        self.inventory = inventory
        stored = inventory.folder / LEXICON_NAME
        if stored.is_symlink():
            raise damaged(inventory.folder, f"{LEXICON_NAME} is a link")
        self.front_end = FrontEnd(load_lexicon(stored) if stored.exists() else {})
        self._engines: dict[object, Engine] = {}
        self._lock = threading.Lock()

    @classmethod
    def load(cls, path: str | PathLike[str] | None = None) -> "Synthesizer":
        return cls(Inventory(STARTER if path is None else Path(path).absolute()))

    @property
    def sample_rate(self) -> int:
        return self.inventory.sample_rate

    def synthesize(self, text: str, mode: str | None = None, **options: Unpack[Options]) -> Speech:
        return join_speech(list(self.stream(text, mode, **options)))

    def stream(
        self, text: str, mode: str | None = None, **options: Unpack[Options]
    ) -> Iterator[Speech]:
        return (chunk for _, chunk in self.narrate(text, mode, **options))

    def narrate(
        self,
        text: str,
        mode: str | None,
        *,
        lexicon: Lexicon | None = None,
        ssml: bool = False,
        overrides: Sequence[str] = (),
        **controls: Any,
    ) -> Iterator[tuple[Targets | None, Speech]]:
        delivery = Delivery(**controls)
        words = None if lexicon is None else load_lexicon(lexicon)
        utterances = self.front_end.sentences(text, ssml=ssml, lexicon=words)
        engine = partial(self.engine, mode, overrides)
        return narrate(self.inventory, utterances, engine, delivery)

    def resynthesize(
        self, path: str | PathLike[str], mode: str | None = None, *, overrides: Sequence[str] = ()
    ) -> Speech:
        targets = natural_targets(self.inventory, Path(path))
        return join_speech(list(self.engine(mode, overrides, natural=True).speak(targets, 0.0)))

    def info(self) -> dict[str, Any]:
        inventory, manifest = self.inventory, self.inventory.manifest
        return {
            "path": str(inventory.folder),
            "format_version": manifest.format_version,
            "description": manifest.description,
            "licence": manifest.licence,
            "sample_rate": manifest.sample_rate,
            "recordings": len(inventory.recordings),
            "minutes": round(len(inventory.audio) / manifest.sample_rate / 60, 1),
            "frames": len(inventory.frames),
            "phone_set": inventory.phone_set.name,
            "mode": manifest.mode,
            "sources": [asdict(source) for source in manifest.sources],
            "speaker": asdict(manifest.speaker),
            "distortion": manifest.distortion,
            "settings": manifest.settings,
        }

    def mode(self, name: str | None, overrides: Sequence[str]) -> Mode:
        """The packaged mode, changed as the build asked, and then as the caller asks."""
        manifest = self.inventory.manifest
        asked = load_mode(name or manifest.mode, overrides)
        if asked.name != manifest.mode:
            return asked
        given = {override.lstrip("+").partition("=")[0] for override in overrides}
        kept = {key: value for key, value in manifest.mode_changes.items() if key not in given}
        try:
            return with_changes(asked, kept)
        except SettingsError as error:
            raise damaged(self.inventory.folder, str(error).split(";")[0]) from error

    def engine(
        self, mode: str | None, overrides: Sequence[str], *, natural: bool = False
    ) -> Engine:
        if isinstance(overrides, str):
            raise SettingsError(f"overrides must be a list; write [{overrides!r}]")
        key = (mode, tuple(overrides), natural)
        if engine := self._engines.get(key):
            return engine
        with self._lock:
            if key not in self._engines:
                engine = make_engine(
                    self.inventory, self.mode(mode, overrides), natural_targets=natural
                )
                if len(self._engines) >= ENGINES_KEPT:
                    del self._engines[next(iter(self._engines))]
                self._engines[key] = engine
            return self._engines[key]
