"""The check that every output passes before it is written. Recordings may be all that is left
of someone's voice, so no output may be an input, or part of a corpus, a voice or a listening test.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from hybrid_tts.build.corpus.types import (
    AUDIO_SUFFIXES,
    MESSAGE_TABLE,
    TABLE_SUFFIXES,
    TEXT_SUFFIXES,
    USUAL_FOLDERS,
    USUAL_LISTINGS,
)
from hybrid_tts.errors import CorpusError, OutputError
from hybrid_tts.speak.exclusions import EXCLUSIONS_NAME
from hybrid_tts.speak.manifest import MANIFEST_NAME, VOICE_FILE
from hybrid_tts.speak.messages import MESSAGES_FOLDER, MESSAGES_NAME
from hybrid_tts.speak.storage import TABLES_NAME, is_packed_voice
from hybrid_tts.system.files import is_signed
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.user_lexicon import LEXICON_NAME

_LEVELS = 3  # of folders above a recording, in which its transcript table is looked for
_VOICE_PARTS = (
    MANIFEST_NAME,
    EXCLUSIONS_NAME,
    LEXICON_NAME,
    TABLES_NAME,
    MESSAGES_NAME,
    MESSAGES_FOLDER,
)
_TABLE_NAMES = (*USUAL_LISTINGS, MESSAGE_TABLE)


def _identity(path: Path | int) -> tuple[int, int | str] | None:
    """What every name of one file has in common; None for a folder, a pipe or nothing."""
    with suppress(OSError):
        if os.path.isfile(path):
            status = os.stat(path)  # some of Windows' network drives number no files
            name = "" if isinstance(path, int) else os.path.normcase(os.path.realpath(path))
            return status.st_dev, status.st_ino or name
    return None


def _files(folder: Path, suffixes: Collection[str]) -> list[Path]:
    with suppress(OSError):
        return sorted(p for p in folder.iterdir() if p.suffix.lower() in suffixes)
    return []


def _namesakes(path: Path, suffixes: Iterable[str]) -> list[Path]:
    names = (path.with_suffix(each) for suffix in suffixes for each in (suffix, suffix.upper()))
    return list(filter(os.path.isfile, names))


def _holds_a_test(folder: Path) -> bool:
    return any(os.path.exists(folder / name) for name in ("answers.sqlite", "audio/0-0.flac"))


def _keeper(path: Path) -> str | None:
    """The voice, listening test or studio that `path` is a part of, or would become one of."""
    for part in (path, *path.parents):
        folder, name = part.parent, part.name.lower()
        is_voice_part = name in _VOICE_PARTS or VOICE_FILE.fullmatch(name)
        if is_voice_part and any(VOICE_FILE.fullmatch(p.name) for p in _files(folder, [".npz"])):
            return f"the voice {folder}"
        is_test_part = name in ("test.json", "audio") or name.startswith("answers.sqlite")
        if is_test_part and os.path.isfile(folder / "test.json") and _holds_a_test(folder):
            return f"the listening test {folder}"
        if name == ".studio" and os.path.isfile(path):
            return f"the studio {folder}"
    return None


def _listed(table: Path, files: Iterable[Path]) -> set[Path]:
    """Those of the audio files that a build would take for the table's rows."""
    from hybrid_tts.build.corpus.layouts import AudioFiles, by_stem
    from hybrid_tts.build.corpus.transcripts import read_listing

    root = table.parents[table.parent.name == "etc"]
    audio = AudioFiles(root, by_stem(files, AUDIO_SUFFIXES).values())
    try:
        rows = read_listing(table, audio.name_match, DEFAULT_LANGUAGE)
    except CorpusError:  # if it is a corpus's table at all, it may list any of them
        return set(audio) if table.name in _TABLE_NAMES else set()
    found = (audio.find(row[0]) for row in rows if isinstance(row, tuple))
    return {files[0] for files in found if len(files) == 1}


def _spoiled_corpora(folder: Path, outputs: list[Path]) -> Iterator[Path]:
    """The corpora whose recordings these audio files, all in `folder`, would replace or hide."""
    rivals = {p for each in outputs for p in _namesakes(each, AUDIO_SUFFIXES) if not is_signed(p)}
    if any(_namesakes(path, (*TEXT_SUFFIXES, ".TextGrid", ".textgrid")) for path in rivals):
        yield folder
    for root in [folder, *folder.parents][:_LEVELS]:
        for table in filter(os.path.isfile, (root / name for name in _TABLE_NAMES)):
            from hybrid_tts.build.corpus.layouts import walk

            files = list(walk(root))
            spared = _listed(table, {*files, *outputs}).difference(outputs)
            for path in _listed(table, files) - spared:
                if not is_signed(path) or path.parent.relative_to(root).parts in USUAL_FOLDERS[:2]:
                    yield root
        for table in _files(root, TABLE_SUFFIXES) if rivals else ():
            is_table = table.is_file() and not _namesakes(table, AUDIO_SUFFIXES)
            if is_table and _listed(table, _files(folder, AUDIO_SUFFIXES)) & rivals:
                yield root


def _is_corpus_text(path: Path) -> bool:
    """Whether it is a corpus's table, transcript or lexicon, or would be taken for one."""
    name, suffix = path.name.lower(), path.suffix.lower()
    has_usual_name = name in (*_TABLE_NAMES, LEXICON_NAME)
    is_theirs = os.path.isfile(path) and not is_signed(path)
    if not (has_usual_name or (is_theirs and suffix in (*TABLE_SUFFIXES, *TEXT_SUFFIXES))):
        return False
    root = path.parents[path.parent.name == "etc"]
    nearby = (p for depth in range(_LEVELS) for p in root.glob("*/" * depth + "*.*"))
    audio = [p for p in nearby if p.suffix.lower() in AUDIO_SUFFIXES and not is_signed(p)]
    if has_usual_name:
        return is_theirs or bool(audio)
    is_transcript = suffix in TEXT_SUFFIXES and set(_namesakes(path, AUDIO_SUFFIXES)) & {*audio}
    return bool(is_transcript or _listed(path, audio))


def _refusal(path: Path, cause: str) -> OutputError:
    return OutputError(f"cannot write {path}: {cause}; choose another name or folder")


def _check_windows_name(path: Path) -> None:
    """There, aux.wav is a device, and a:b.wav is hidden inside the file a."""
    from hybrid_tts.textio.tables import is_reserved_on_windows

    if str(path).lower() != "nul":
        for name in path.parts[bool(path.anchor) :]:
            if name != ".." and is_reserved_on_windows(name):
                raise _refusal(path, f"Windows does not allow the name {name}")


def check_outputs(
    outputs: Iterable[Path], inputs: Iterable[Path] = (), *, packs: bool = False
) -> None:
    """For files that the user has named, which may otherwise replace what is there.

    A packed voice may be replaced only by a command that `packs` one.
    """
    read = {_identity(0), *map(_identity, inputs)} - {None}  # 0 is standard input
    audio: dict[Path, list[Path]] = defaultdict(list)
    for given in outputs:
        if sys.platform == "win32":
            _check_windows_name(given)
        # Resolved first, since "new/.." names nothing until the folder is made.
        places = {Path(os.path.realpath(given)), Path(os.path.realpath(given.parent), given.name)}
        for path in places:  # a corpus may be made of links, and a link may lead into one
            if _identity(path) in read:
                raise _refusal(given, "that would replace an input")
            if keeper := _keeper(path):
                raise _refusal(given, f"it is part of {keeper}")
            if not packs and is_packed_voice(path):
                raise _refusal(given, "it is a voice")
            if path.suffix.lower() in AUDIO_SUFFIXES:
                audio[path.parent].append(path)
            elif _is_corpus_text(path):
                raise _refusal(given, "it is part of a corpus")
    for folder, paths in audio.items():
        if corpus := next(_spoiled_corpora(folder, paths), None):
            place = paths[0] if len(paths) == 1 else folder
            raise _refusal(place, f"that would replace or hide recordings of the corpus {corpus}")


def check_own_outputs(
    outputs: Collection[Path], inputs: Iterable[Path] = (), *, signature: str = ""
) -> None:
    """For files that a command names itself. They replace only what it wrote under `signature`."""
    check_outputs(outputs, inputs)
    for path in outputs:
        if os.path.isfile(path) and path.stat().st_size and not is_signed(path, signature):
            raise OutputError(
                f"{path} exists, and is not this work's earlier output as it was written; "
                "move it away, or choose another folder"
            )
