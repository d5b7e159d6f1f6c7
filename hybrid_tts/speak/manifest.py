"""voice.json: what a voice holds."""

import hashlib
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec.structs import asdict

from hybrid_tts.errors import SettingsError, VoiceError
from hybrid_tts.settings.schema import Group, between, from_dict
from hybrid_tts.text.features import FEATURE_VERSIONS
from hybrid_tts.text.languages import DEFAULT_LANGUAGE

FORMAT_VERSION = 3
MANIFEST_NAME = "voice.json"
VOICE_FILE = re.compile(r"(audio|marks|recordings|labels|duration|acoustic)-[0-9a-f]{12}\.[a-z.]+")


class NewerVoice(VoiceError):
    """One that a later release wrote."""


def damaged(path: Path, cause: str) -> VoiceError:
    return VoiceError(f"the voice at {path} is damaged: {cause}; build or copy it again")


class StoredFile(Group, frozen=True):
    name: str
    size: int
    sha256: str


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
    gain: Annotated[float, between(0, 10_000)] = 1.0  # that levelled the usual take


def checksum(data: Mapping[str, Any]) -> str:
    """The SHA-256 of voice.json's other keys, whatever their order and spacing."""
    rest = {key: value for key, value in data.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(rest, sort_keys=True).encode()).hexdigest()


def parse_manifest(content: bytes, path: Path) -> Manifest:
    """`path` names the voice in errors."""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise damaged(path, f"{MANIFEST_NAME} is not valid JSON") from error
    version = data.get("format_version") if isinstance(data, dict) else None
    if type(version) is not int or version < 1:
        raise damaged(path, f"{MANIFEST_NAME} states no format version")
    if version > FORMAT_VERSION:
        raise NewerVoice(
            f"the voice at {path} has format {version}, newer than the format "
            f"{FORMAT_VERSION} that this release reads; upgrade hybrid-tts"
        )
    features = data.get("feature_version")
    if type(features) is int and features not in FEATURE_VERSIONS:
        raise NewerVoice(
            f"the voice at {path} has feature version {features}, which this release does not "
            "know; upgrade hybrid-tts"
        )
    stated = data.pop("checksum", None)
    if (version > 1 or stated) and stated != checksum(data):  # format 1 has none
        raise damaged(path, f"{MANIFEST_NAME} does not match its checksum")
    if str(data.get("mode")).lower().endswith((".yaml", ".yml")):  # a voice reads nothing outside
        raise damaged(path, f"in {MANIFEST_NAME}, mode names a file")
    try:
        return from_dict(Manifest, data)
    except SettingsError as error:
        raise damaged(path, f"in {MANIFEST_NAME}, {str(error).split(';')[0]}") from error
