"""The names that a corpus's files have, and what every layout becomes."""

from dataclasses import dataclass
from pathlib import Path

from msgspec import Struct

# In each of these, the earlier wins where a corpus has several.
AUDIO_SUFFIXES = (
    ".wav", ".flac", ".ogg", ".mp3", ".aiff", ".aif", ".caf", ".opus", ".m4a", ".webm", ".aac",
    ".mp4", ".3gp", ".amr", ".mov", ".m4v", ".3gpp", ".3g2", ".mkv",
)  # fmt: skip
TEXT_SUFFIXES = (".txt", ".lab")
TEXTGRID_SUFFIX = ".textgrid"
TABLE_SUFFIXES = (".csv", ".tsv", ".psv", ".tab", ".txt", ".data")
USUAL_FOLDERS = (("wav",), ("wavs",), ())
USUAL_LISTINGS = ("etc/txt.done.data", "txt.done.data", "metadata.csv")
MESSAGE_TABLE = "messages.csv"
CHOSEN_SPEAKER = ".studio/speaker.wav"  # a clip of the person who was chosen in the studio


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
