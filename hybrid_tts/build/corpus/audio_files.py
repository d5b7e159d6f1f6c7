"""The audio files of a corpus, and the ways in which a transcript may name one."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from operator import eq
from pathlib import Path

from hybrid_tts.errors import CorpusError

# The earlier wins where a take has several.
AUDIO_SUFFIXES = (
    ".wav", ".flac", ".ogg", ".mp3", ".aiff", ".aif", ".caf", ".opus", ".m4a", ".webm", ".aac",
    ".mp4", ".3gp", ".amr",
)  # fmt: skip
_USUAL_FOLDERS = (("wav",), ("wavs",), ())  # in order of preference
_EXTENSION = re.compile(f"({'|'.join(map(re.escape, AUDIO_SUFFIXES))})$", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"'?0*([0-9]+)(?:[.,]0+)?")


def composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def folded(name: str) -> str:
    return composed(name).casefold().strip()


def unreadable(error: OSError) -> CorpusError:
    return CorpusError(f"cannot read {error.filename}: {error.strerror}; check its permissions")


def walk(root: Path) -> Iterator[Path]:
    """Every file, folder by folder. Hidden ones, such as macOS's "._take.wav", are left out."""

    def fail(error: OSError) -> None:
        if Path(error.filename).name not in ("lost+found", "System Volume Information"):
            raise unreadable(error) from error

    seen = set(root.resolve().parents)
    for name, children, files in os.walk(root, onerror=fail, followlinks=True):
        folder = Path(name)
        if folder.resolve() in seen:
            children.clear()
            continue
        seen.add(folder.resolve())
        children[:] = sorted(child for child in children if not child.startswith("."))
        yield from (folder / file for file in sorted(files) if not file.startswith((".", "~$")))


def by_stem(files: Iterable[Path], suffixes: tuple[str, ...]) -> dict[tuple[Path, str], Path]:
    """One file for each folder and stem; the earliest of `suffixes` wins."""
    wanted = [file for file in files if file.suffix.lower() in suffixes]
    wanted.sort(key=lambda file: (suffixes.index(file.suffix.lower()), file.name), reverse=True)
    return {(file.parent, composed(file.stem)): file for file in wanted}


def long_id(root: Path, file: Path) -> str:
    """The file's folders and stem, joined by hyphens."""
    return composed("-".join((*file.parent.relative_to(root).parts, file.stem)))


def split_name(name: str) -> tuple[list[str], str]:
    """The folders and the stem of a name that may be a path of any system."""
    *folders, stem = re.split(r"[/\\]+", composed(name.strip()))
    return folders, _EXTENSION.sub("", stem)


def _loose_stem(stem: str) -> str:
    """The stem without what a spreadsheet may change: case, leading zeros and a final ".0"."""
    number = _WHOLE_NUMBER.fullmatch(stem.strip())
    return number[1] if number else folded(stem)


class AudioFiles:
    """Names are looked up among the files that were found, so none can lead out of the corpus."""

    def __init__(self, root: Path, files: Iterable[Path]) -> None:
        self._root = root
        self._folders = {
            file: tuple(map(folded, file.parent.relative_to(root).parts)) for file in files
        }
        self._stems = Counter(composed(file.stem) for file in self._folders)
        self._by_loose_stem: dict[str, list[Path]] = defaultdict(list)
        for file in self._folders:
            self._by_loose_stem[_loose_stem(file.stem)].append(file)

    def __iter__(self) -> Iterator[Path]:
        return iter(self._folders)

    def find(self, name: str) -> list[Path]:
        """The files that fit the name best: none, one, or several where it is ambiguous."""
        folders, stem = split_name(name)
        files = self._by_loose_stem.get(_loose_stem(stem), []) if stem else []
        if len(files) < 2:
            return files
        wanted = [folded(folder) for folder in reversed(folders)]

        def fit(file: Path) -> tuple[int, bool, int]:
            own = self._folders[file]
            shared = sum(takewhile(bool, map(eq, wanted, reversed(own))))
            place = _USUAL_FOLDERS.index(own) if own in _USUAL_FOLDERS else len(_USUAL_FOLDERS)
            return shared, composed(file.stem) == stem, -place

        best = max(map(fit, files))
        return [file for file in files if fit(file) == best]

    def name_match(self, name: str) -> int:
        """2 for a file's exact name, 1 if only case or leading zeros differ, otherwise 0."""
        stem = split_name(name)[1]
        return (
            2
            if stem in self._stems
            else int(bool(stem) and _loose_stem(stem) in self._by_loose_stem)
        )

    def id(self, file: Path) -> str:
        stem = composed(file.stem)
        return stem if self.find(file.name) == [file] else long_id(self._root, file)
