"""voice.json: what a voice holds, and the checks that it is whole."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec.structs import asdict

from hybrid_tts.errors import SettingsError, VoiceError
from hybrid_tts.settings.schema import Group, between, from_dict
from hybrid_tts.system.cache import cache_folder, cache_key
from hybrid_tts.system.files import file_digest
from hybrid_tts.text.features import FEATURE_VERSIONS
from hybrid_tts.text.languages import DEFAULT_LANGUAGE

FORMAT_VERSION = 2
MANIFEST_NAME = "voice.json"
ALWAYS_HASHED_BYTES = 1_000_000


def damaged(folder: Path, cause: str) -> VoiceError:
    return VoiceError(f"the voice at {folder} is damaged: {cause}; build or copy it again")


def _lies_in(folder: Path, path: Path) -> bool:
    if path.parent == folder and path.name != ".." and not os.path.islink(path):
        return True
    return Path(os.path.realpath(path)).parent == folder.resolve()


class StoredFile(Group, frozen=True):
    name: str
    size: int
    sha256: str

    @classmethod
    def describe(cls, path: Path) -> "StoredFile":
        return cls(path.name, path.stat().st_size, file_digest(path))

    def fault(self, folder: Path) -> str | None:
        """Why the file in `folder` is not this one, or None if it is."""
        path = folder / self.name
        if "\0" in self.name or not _lies_in(folder, path):
            return f"{self.name!r} lies outside its folder"
        if not path.is_file():
            return f"{self.name!r} is missing"
        status = path.stat()
        if status.st_size != self.size:
            return f"{self.name} has {status.st_size} bytes instead of {self.size}"
        with suppress(OSError):
            if self.size > ALWAYS_HASHED_BYTES and self._stamp(status).exists():
                return None
        if file_digest(path) != self.sha256:
            return f"{self.name} does not match its checksum"
        self.remember_match(status)
        return None

    def _stamp(self, status: os.stat_result) -> Path:
        state = (status.st_dev, status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
        return cache_folder() / "verified" / cache_key(self, state)

    def remember_match(self, status: os.stat_result) -> None:
        """A large file is hashed once; a stamp in the user's cache records that it matched."""
        if self.size > ALWAYS_HASHED_BYTES:
            with suppress(OSError):
                (stamp := self._stamp(status)).parent.mkdir(parents=True, exist_ok=True)
                stamp.touch()


class Files(Group, frozen=True):
    audio: StoredFile
    marks: StoredFile
    recordings: StoredFile
    labels: StoredFile | None
    duration: StoredFile | None
    acoustic: StoredFile | None

    def present(self) -> list[StoredFile]:
        return [file for file in asdict(self).values() if file is not None]

    def digest(self) -> str:
        return hashlib.sha256("".join(file.sha256 for file in self.present()).encode()).hexdigest()


class Source(Group, frozen=True):
    name: str
    recordings: int
    seconds: float


class Speaker(Group, frozen=True):
    f0_floor: Annotated[float, between(20, 1000)]
    f0_ceiling: Annotated[float, between(20, 2000)]
    polarity: Literal[1, -1]
    mark_phase: Annotated[float, between(-0.5, 0.5)] | None = None  # cycles of the fundamental

    @property
    def middle_f0(self) -> float:
        return float((self.f0_floor * self.f0_ceiling) ** 0.5)


class Manifest(Group, frozen=True, kw_only=True):
    format_version: int
    description: str
    licence: str
    sources: tuple[Source, ...]
    speaker: Speaker
    mode: str  # the mode that the voice speaks in unless told otherwise
    files: Files
    sample_rate: Annotated[int, between(8000, 48000)]
    frame_ms: Literal[5, 10]
    feature_version: int
    mode_changes: dict[str, Any]  # {"mode.alpha": 0.3}
    settings: dict[str, Any]  # a record; never composed
    distortion: dict[str, Any]
    phone_set: dict[str, Any]
    language: str = DEFAULT_LANGUAGE
    phonemiser: str = ""  # what read the transcripts; a record, since any version will do


def checksum(data: Mapping[str, Any]) -> str:
    """The SHA-256 of voice.json's other keys, whatever their order and spacing."""
    rest = {key: value for key, value in data.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


@contextmanager
def voice_folder(path: Path) -> Iterator[Path]:
    """The folder of a voice that may be one file. An error in the block names that file."""
    if not os.path.isfile(path):
        yield path
        return
    from hybrid_tts.prepare.unpacking import unpacked

    folder = unpacked(path, MANIFEST_NAME)
    try:
        yield folder
    except VoiceError as error:
        shutil.rmtree(folder, ignore_errors=True)  # the fault may be the copy's
        raise VoiceError(str(error).replace(str(folder), str(path))) from error


def read_manifest(path: Path) -> Manifest:
    """Read voice.json alone. `verify_files` checks what it lists."""
    with voice_folder(path) as folder:
        return _read_manifest(folder)


def _read_manifest(folder: Path) -> Manifest:
    try:
        data = json.loads((folder / MANIFEST_NAME).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise VoiceError(
            f"there is no voice at {folder} (no {MANIFEST_NAME}); "
            "name a folder made by `hybrid-tts build`, or a file by `pack`"
        ) from None
    except OSError as error:
        raise VoiceError(f"cannot read the voice at {folder}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise damaged(folder, f"{MANIFEST_NAME} is not valid JSON") from error
    version = data.get("format_version") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise damaged(folder, f"{MANIFEST_NAME} states no format version")
    if version > FORMAT_VERSION:
        raise VoiceError(
            f"the voice at {folder} has format {version}, newer than the format "
            f"{FORMAT_VERSION} that this release reads; upgrade hybrid-tts"
        )
    features = data.get("feature_version")
    if type(features) is int and features not in FEATURE_VERSIONS:
        raise VoiceError(
            f"the voice at {folder} has feature version {features}, which this release does not "
            "know; upgrade hybrid-tts"
        )
    stated = data.pop("checksum", None)
    if (version > 1 or stated) and stated != checksum(data):  # format 1 has none
        raise damaged(folder, f"{MANIFEST_NAME} does not match its checksum")
    try:
        return from_dict(Manifest, data)
    except SettingsError as error:
        raise damaged(folder, f"in {MANIFEST_NAME}, {str(error).split(';')[0]}") from error


def verify_files(folder: Path, manifest: Manifest) -> None:
    for file in manifest.files.present():
        try:
            fault = file.fault(folder)
        except OSError as error:
            fault = f"{file.name!r} cannot be read ({error.strerror})"
        if fault:
            raise damaged(folder, fault)
