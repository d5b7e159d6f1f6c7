"""The files that keep a voice's exclusions."""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from msgspec import to_builtins

from hybrid_tts.bundled import STARTER
from hybrid_tts.errors import OutputError, VoiceError
from hybrid_tts.settings.schema import cache_key
from hybrid_tts.speak.exclusions import (
    EXCLUSIONS_NAME,
    EXCLUSIONS_VERSION,
    Exclusion,
    parse_exclusions,
)
from hybrid_tts.speak.storage import Storage
from hybrid_tts.system.files import locked, write_durably


def _data_folder() -> Path:
    if chosen := os.environ.get("HYBRID_TTS_DATA"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_data_path("hybrid-tts", appauthor=False)


def _read(path: Path) -> list[Exclusion]:
    return parse_exclusions(Storage(path.parent).text_file(path.name), path)


def write_exclusions(path: Path, exclusions: Sequence[Exclusion]) -> None:
    stored = {"format_version": EXCLUSIONS_VERSION, "excluded": to_builtins(sorted(exclusions))}
    write_durably(path, (json.dumps(stored, indent=1) + "\n").encode())


class ExclusionStore:
    """One voice's exclusions: those that it holds, and the user's own where it is read-only.

    The user's own are kept twice: under the audio's checksum, which outlasts renaming the voice,
    and under its path, which outlasts packing a rebuilt voice over it.
    """

    def __init__(self, voice: Path, audio_digest: str) -> None:
        self._storage, folder = Storage(voice), _data_folder() / "exclusions"
        is_starter = voice.resolve() == STARTER.resolve()
        self.read_only = is_starter or self._storage.is_packed or not os.access(voice, os.W_OK)
        self._shared = voice / EXCLUSIONS_NAME
        keys = [cache_key(str(voice.resolve()))]
        if is_starter:  # which moves with every installation
            keys = [f"starter-{audio_digest[:12]}"]
        elif self.read_only:
            keys.append(f"audio-{audio_digest[:12]}")
        self._personal = [folder / f"{key}.json" for key in keys]
        self._writable = self._personal if self.read_only else [self._shared]
        self.path = self._writable[-1]

    def _held(self) -> list[Exclusion]:
        return parse_exclusions(self._storage.text_file(EXCLUSIONS_NAME), self._shared)

    def _keep(self, paths: list[Path], exclusions: set[Exclusion]) -> None:
        for path in paths:
            if not exclusions.issubset(_read(path)):
                with locked(path):
                    write_exclusions(path, [*exclusions.union(_read(path))])

    def read(self) -> list[Exclusion]:
        personal = {exclusion for path in self._personal for exclusion in _read(path)}
        with suppress(OutputError):  # they still hold for the voice where it is now
            self._keep(self._personal, personal)
        return sorted(personal.union(self._held()))

    def add(self, exclusion: Exclusion) -> bool:
        """Keep `exclusion` in `path`. False if it was kept already."""
        if exclusion in self.read():
            return False
        self._keep(self._writable, {exclusion})
        return True

    def restore(self, span: Exclusion) -> list[Exclusion]:
        """Remove and return the exclusions that lie within `span`."""
        if self.read_only and any(map(span.contains, self._held())):
            raise VoiceError(
                f"that exclusion is in {self._shared}, which is read-only; "
                "copy the voice to a writable folder and restore it there"
            )
        if not (removed := list(filter(span.contains, self.read()))):
            raise VoiceError(
                f"no exclusion lies within {span.start:g} to {span.end:g} s of "
                f"{span.recording!r}; see them with `hybrid-tts exclude --list`"
            )
        for path in {*self._writable, *self._personal}:
            if any(map(span.contains, _read(path))):
                with locked(path):
                    write_exclusions(path, [e for e in _read(path) if not span.contains(e)])
        return removed
