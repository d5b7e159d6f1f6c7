"""What every corpus layout becomes."""

from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct


@dataclass(frozen=True)
class Recording:
    id: str  # unique in its corpus, and free of path separators
    path: Path
    text: str


@dataclass(frozen=True)
class Problem:
    """Why a recording or a line of a transcript file was left out."""

    id: str
    reason: str
    kind: str = "unusable"  # one of those that docs/corpora.md lists


class Corpus(Struct, frozen=True):
    path: Path
    recordings: tuple[Recording, ...]  # sorted by id
    problems: tuple[Problem, ...] = ()  # sorted by id
    lexicon: Path | None = None


Entry = tuple[str, str] | Problem  # a transcript file's line: the audio's name, and its text
