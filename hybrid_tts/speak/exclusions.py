"""The spans of recordings that a user has ruled out."""

import json
import math
from pathlib import Path

from msgspec import Struct

from hybrid_tts.errors import VoiceError

EXCLUSIONS_NAME = "excluded.json"
EXCLUSIONS_VERSION = 1
ROUNDING_SECONDS = 0.001


class Exclusion(Struct, frozen=True, order=True):
    """From `start` to `end` seconds of a recording's own file, which no rebuild changes.

    Silence that the build put before the file's start has negative times.
    """

    recording: str
    start: float
    end: float

    def __post_init__(self) -> None:
        if not -math.inf < self.start < self.end < math.inf:
            raise VoiceError(
                f"{self.start:g} to {self.end:g} is not a span; give seconds, "
                "the start before the end"
            )

    def contains(self, other: "Exclusion") -> bool:
        """A span from 0 reaches back over added silence, so that `0 9999` contains every other."""
        return (
            self.recording == other.recording
            and (self.start == 0 or self.start - ROUNDING_SECONDS <= other.start)
            and other.end <= self.end + ROUNDING_SECONDS
        )


def _parse(row: object) -> Exclusion:
    match row:
        case {
            "recording": str(name),
            "start": int(start) | float(start),
            "end": int(end) | float(end),
        }:
            return Exclusion(name, float(start), float(end))
    raise ValueError(row)


def parse_exclusions(content: bytes | None, path: Path) -> list[Exclusion]:
    """From the content of the file at `path`, if there is one."""
    if content is None:
        return []
    try:
        stored = json.loads(content)
        version = stored["format_version"]
        if version == EXCLUSIONS_VERSION and isinstance(stored["excluded"], list):
            return [_parse(row) for row in stored["excluded"]]
        if not version > EXCLUSIONS_VERSION:
            raise ValueError(version)
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError, VoiceError) as error:
        raise VoiceError(
            f"{path} is damaged; repair it, or delete it to allow every unit again"
        ) from error
    raise VoiceError(f"{path} has the newer format {version}; upgrade hybrid-tts")
