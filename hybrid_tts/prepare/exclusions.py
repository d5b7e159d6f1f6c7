"""The spans of recordings that a user has ruled out, and the files that keep them."""

import json
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from msgspec import Struct
from msgspec.structs import asdict

from hybrid_tts.bundled import STARTER
from hybrid_tts.errors import OutputError, VoiceError
from hybrid_tts.system.cache import cache_key
from hybrid_tts.system.files import make_folder, write_durably

EXCLUSIONS_NAME = "excluded.json"
FORMAT_VERSION = 1
MAX_BYTES = 16 << 20
LOCK_SECONDS = 30
ROUNDING_SECONDS = 0.001


class Exclusion(Struct, frozen=True, order=True):
    """From `start` to `end` seconds of a recording's own file, which no rebuild changes."""

    recording: str
    start: float
    end: float

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.end < math.inf:
            raise VoiceError(
                f"{self.start:g} to {self.end:g} is not a span; give seconds from 0 up, "
                "the start before the end"
            )

    def contains(self, other: "Exclusion") -> bool:
        return (
            self.recording == other.recording
            and self.start - ROUNDING_SECONDS <= other.start
            and other.end <= self.end + ROUNDING_SECONDS
        )


def _data_folder() -> Path:
    if chosen := os.environ.get("HYBRID_TTS_DATA"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_data_path("hybrid-tts", appauthor=False)


def _parse(row: object) -> Exclusion:
    match row:
        case {
            "recording": str(name),
            "start": int(start) | float(start),
            "end": int(end) | float(end),
        }:
            return Exclusion(name, float(start), float(end))
    raise ValueError(row)


def _read(path: Path) -> list[Exclusion]:
    if not os.path.lexists(path):
        return []
    try:
        if path.is_symlink() or not path.is_file() or path.stat().st_size > MAX_BYTES:
            raise VoiceError(f"{path} is not a plain file under {MAX_BYTES >> 20} MB; remove it")
        content = path.read_bytes()
    except OSError as error:
        raise VoiceError(f"cannot read {path}: {error.strerror}; check its permissions") from error
    try:
        stored = json.loads(content)
        version = stored["format_version"]
        if version == FORMAT_VERSION and isinstance(stored["excluded"], list):
            return [_parse(row) for row in stored["excluded"]]
        if not version > FORMAT_VERSION:
            raise ValueError(version)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError, VoiceError) as error:
        raise VoiceError(
            f"{path} is damaged; repair it, or delete it to allow every unit again"
        ) from error
    raise VoiceError(f"{path} has the newer format {version}; upgrade hybrid-tts")


def write_exclusions(path: Path, exclusions: Sequence[Exclusion]) -> None:
    stored = {"format_version": FORMAT_VERSION, "excluded": list(map(asdict, sorted(exclusions)))}
    write_durably(path, (json.dumps(stored, indent=1) + "\n").encode())


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    make_folder(path.parent)
    try:
        with FileLock(path.with_name(f".{path.stem}.lock"), timeout=LOCK_SECONDS):
            yield
    except Timeout as error:
        raise OutputError(f"another program is changing {path}; try again later") from error
    except OSError as error:
        raise OutputError(f"cannot lock {path}: {error.strerror}; check its folder") from error


class ExclusionStore:
    """One voice's exclusions: those in its folder, and the user's own where that is read-only."""

    def __init__(self, voice: Path, folder: Path, audio_digest: str) -> None:
        """`voice` is the folder itself, or the one file that was unpacked into it."""
        is_starter = folder.resolve() == STARTER.resolve()
        # The starter moves with every installation, so it goes by its audio and not its path.
        key = f"starter-{audio_digest[:12]}" if is_starter else cache_key(str(voice.resolve()))
        self._shared = folder / EXCLUSIONS_NAME
        self._personal = _data_folder() / "exclusions" / f"{key}.json"
        self.read_only = is_starter or voice != folder or not os.access(folder, os.W_OK)
        self.path = self._personal if self.read_only else self._shared

    def read(self) -> list[Exclusion]:
        return sorted({*_read(self._shared), *_read(self._personal)})

    def add(self, exclusion: Exclusion) -> bool:
        """Keep `exclusion` in `path`. False if it was kept already."""
        with _locked(self.path):
            if exclusion in self.read():
                return False
            write_exclusions(self.path, [*_read(self.path), exclusion])
            return True

    def restore(self, span: Exclusion) -> list[Exclusion]:
        """Remove and return the exclusions that lie within `span`."""
        if self.read_only and any(map(span.contains, _read(self._shared))):
            raise VoiceError(
                f"that exclusion is in {self._shared}, which is read-only; "
                "copy the voice to a writable folder and restore it there"
            )
        removed: list[Exclusion] = []
        for path in (self._shared, self._personal):
            if any(map(span.contains, _read(path))):
                with _locked(path):
                    kept = _read(path)
                    removed += filter(span.contains, kept)
                    write_exclusions(path, [item for item in kept if not span.contains(item)])
        if not removed:
            raise VoiceError(
                f"no exclusion lies within {span.start:g} to {span.end:g} s of "
                f"{span.recording!r}; see them with `hybrid-tts exclude --list`"
            )
        return removed
