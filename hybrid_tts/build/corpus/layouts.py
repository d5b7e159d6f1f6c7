"""Recognise how a folder of recordings is laid out, and pair its audio with its text."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from operator import eq
from pathlib import Path

from hybrid_tts.build.corpus.messages import read_message_lines
from hybrid_tts.build.corpus.praat import read_transcript
from hybrid_tts.build.corpus.transcripts import read_listing
from hybrid_tts.build.corpus.types import (
    AUDIO_SUFFIXES,
    MESSAGE_TABLE,
    TABLE_SUFFIXES,
    TEXT_SUFFIXES,
    TEXTGRID_SUFFIX,
    USUAL_FOLDERS,
    USUAL_LISTINGS,
    Corpus,
    Entry,
    Problem,
    Recording,
)
from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.user_lexicon import LEXICON_NAME
from hybrid_tts.textio.decoding import read_text_file
from hybrid_tts.textio.tables import without_padding

_EXTENSION = re.compile(f"({'|'.join(map(re.escape, AUDIO_SUFFIXES))})$", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"'?0*([0-9]+)(?:[.,]0+)?")
MAX_TRANSCRIPT_BYTES = 64 * 2**10
_NO_ROWS = "no row has both an audio file's name and text; check the names, and save it as UTF-8"
_REMEDY = (
    "give a folder of WAV, FLAC, Ogg or MP3 files with a .txt or .TextGrid beside each, "
    "a CSV or TSV table of file names and text, or Festvox's etc/txt.done.data"
)
Found = Recording | Problem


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
            place = USUAL_FOLDERS.index(own) if own in USUAL_FOLDERS else len(USUAL_FOLDERS)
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


def load_corpus(path: Path | str, language: str = DEFAULT_LANGUAGE) -> Corpus:
    """Pair recordings with transcripts, without opening the audio. `path` is a folder or a table.

    What cannot be paired is listed in `problems`, for the caller to report.
    """
    corpus = survey_corpus(path, language)
    if not corpus.recordings:
        first = min(corpus.problems, key=lambda problem: problem.kind == "no_transcript")
        raise CorpusError(
            f"the corpus {path} has no transcribed recordings ({first.id}: {first.reason}); "
            + _REMEDY
        )
    return corpus


def survey_corpus(path: Path | str, language: str = DEFAULT_LANGUAGE) -> Corpus:
    """As `load_corpus`, but a corpus of nothing but problems is returned too."""
    path = Path(path)
    try:
        table = path if path.is_file() and path.suffix.lower() not in AUDIO_SUFFIXES else None
        if not table and not path.is_dir():
            fault = "is not a folder or a table" if path.exists() else "does not exist"
            raise CorpusError(f"the corpus {path} {fault}; {_REMEDY}")
        files = list(walk(root := corpus_root(path)))
        lexicon, messages = _lexicon(root, files), message_table(root)
        others = [file for file in files if file not in (lexicon, messages)]
        is_listing = table is not None and table.name.lower() == MESSAGE_TABLE
        banked = set() if is_listing else _banked_ids(root, language)
        found = (
            item
            for item in _pair(root, others, table, language)
            if not (
                isinstance(item, Problem) and item.kind == "no_transcript" and item.id in banked
            )
        )
        corpus = _corpus(root, found, lexicon)
    except OSError as error:
        raise unreadable(error) from error
    if not corpus.recordings and not corpus.problems:
        raise CorpusError(f"the corpus {path} has no transcribed recordings; {_REMEDY}")
    return corpus


def corpus_root(path: Path) -> Path:
    """The folder of a corpus that is given as a folder or as its table."""
    if not path.is_file():
        return path
    folder = path.absolute().parent
    return folder.parent if folder.name == "etc" else folder


def message_table(root: Path) -> Path | None:
    return next((p for p in sorted(root.glob("*")) if p.name.lower() == MESSAGE_TABLE), None)


def list_messages(root: Path, language: str = DEFAULT_LANGUAGE) -> list[tuple[Recording, str]]:
    """Each row of the corpus's messages.csv with its tone, the oldest first."""
    if (table := message_table(root)) is None:
        return []
    audio, found = AudioFiles(root, by_stem(walk(root), AUDIO_SUFFIXES).values()), []
    for row in read_message_lines(table, language):
        # A take may have the same name as a message in a folder of its own.
        files = audio.find(row.name if split_name(row.name)[0] else f"messages/{row.name}")
        if len(files) != 1:
            fault = f"could be {files[0]} or {files[1]}" if files else "has no audio file"
            raise CorpusError(
                f"{table}, line {row.line}: the message {row.name!r:.60} {fault}; "
                "correct its name, or remove the row"
            )
        found.append((Recording(composed(files[0].stem), files[0], row.text), row.tone))
    return found


def _banked_ids(root: Path, language: str) -> set[str]:
    """Both of the ids that a layout may give each message's audio."""
    banked = [recording for recording, _ in list_messages(root, language)]
    return {name for each in banked for name in (each.id, long_id(root, each.path))}


def without_messages(root: Path, files: Iterable[Path], language: str) -> list[Path]:
    """A message is no material for new speech, in any of the formats that it is saved in."""
    banked = {recording.path.with_suffix("") for recording, _ in list_messages(root, language)}
    return [file for file in files if file.with_suffix("") not in banked]


def list_audio(folder: Path | str, language: str = DEFAULT_LANGUAGE) -> Corpus:
    """Every audio file in and below a folder but its messages, with empty text."""
    root, remedy = Path(folder), "give a folder of WAV, FLAC, Ogg or MP3 files"
    if not os.path.isdir(root):
        raise CorpusError(f"{root} is not a folder; {remedy}")
    files = without_messages(root, by_stem(walk(root), AUDIO_SUFFIXES).values(), language)
    if not files and not message_table(root):
        raise CorpusError(f"{root} holds no audio; {remedy}")
    return _corpus(root, (Recording(long_id(root, file), file, "") for file in files))


def _lexicon(root: Path, files: list[Path]) -> Path | None:
    """The corpus's pronunciations, unless that file is the transcript of audio with its name."""
    path = root / LEXICON_NAME
    named = (file for file in files if file.parent == root and folded(file.stem) == path.stem)
    return path if path.is_file() and not by_stem(named, AUDIO_SUFFIXES) else None


def _corpus(root: Path, found: Iterable[Found], lexicon: Path | None = None) -> Corpus:
    recordings: dict[str, Recording] = {}
    problems = []
    for item in sorted(found, key=lambda item: item.id):
        if isinstance(item, Problem):
            problems.append(item)
        elif recordings.setdefault(item.id, item) is not item:
            reason = f"{item.path} has the same id as another recording"
            problems.append(Problem(item.id, reason, "ambiguous"))
    return Corpus(root, tuple(recordings.values()), tuple(problems), lexicon)


def _pair(root: Path, files: list[Path], table: Path | None, language: str) -> Iterable[Found]:
    audio = AudioFiles(root, by_stem(files, AUDIO_SUFFIXES).values())
    named = {file.relative_to(root).as_posix().lower(): file for file in files}
    usual = next((named[name] for name in USUAL_LISTINGS if name in named), None)
    if listing := table or usual:
        if entries := read_listing(listing, audio.name_match, language, is_certain=True):
            return _pair_listed(entries, audio)
        unpaired = (
            _pair_listed([], audio) if table else _pair_with_text_files(root, files, language)
        )
        return [Problem(listing.name, _NO_ROWS, "bad_row"), *unpaired]
    beside = list(_pair_with_text_files(root, files, language))
    paired = sum(isinstance(item, Recording) for item in beside)
    if 2 * paired <= len(list(audio)):
        entries = _other_tables(named.values(), audio, language)
        if len(entries) > paired:
            return _pair_listed(entries, audio)
    found = list(_with_textgrids(root, beside, files, audio, language))
    if not any(isinstance(item, Recording) for item in found):
        tables = [file for file in named.values() if file.suffix.lower() in (".csv", ".tsv")]
        found += [Problem(file.name, _NO_ROWS, "bad_row") for file in tables]
    return found


def _with_textgrids(
    root: Path, found: list[Found], files: list[Path], audio: AudioFiles, language: str
) -> Iterator[Found]:
    """Only for audio with no other text, since an aligner's TextGrid has lost the punctuation."""
    grids = AudioFiles(root, by_stem(files, (TEXTGRID_SUFFIX,)).values())
    by_id = {long_id(root, file): file for file in audio}
    beside = {(grid.parent, folded(grid.stem)): grid for grid in grids}
    for item in found:
        if not (isinstance(item, Problem) and item.kind == "no_transcript" and item.id in by_id):
            yield item
            continue
        file = by_id[item.id]
        own = beside.get((file.parent, folded(file.stem)))
        # One in another folder must fit this recording better than any other.
        fitting = (
            [own]
            if own
            else [
                grid
                for grid in grids.find(file.relative_to(root).as_posix())
                if audio.find(grid.relative_to(root).with_suffix("").as_posix()) == [file]
            ]
        )
        if len(fitting) > 1:
            reason = f"its text could be {fitting[0]} or {fitting[1]}; put one beside it"
            yield Problem(item.id, reason, "ambiguous")
            continue
        try:
            yield (
                _recording(item.id, file, read_transcript(fitting[0], language))
                if fitting
                else item
            )
        except TextError as error:
            yield Problem(item.id, str(error), "bad_transcript")
    for grid in grids:
        if not audio.name_match(grid.stem) and grid.stem not in by_id:
            yield Problem(long_id(root, grid), "no audio file", "missing")


def _other_tables(files: Iterable[Path], audio: AudioFiles, language: str) -> list[Entry]:
    """The entries of every table that names audio, such as a train.csv and a test.csv."""
    entries: list[Entry] = []
    earlier: dict[Path, tuple[Path, list[str]]] = {}
    for table in files:
        is_text = table.suffix.lower() == ".txt"
        if table.suffix.lower() not in TABLE_SUFFIXES or (is_text and audio.find(table.stem)):
            continue
        own = read_listing(table, audio.name_match, language)
        for name, text in (entry for entry in own if not isinstance(entry, Problem)):
            for file in audio.find(name):
                other, words = earlier.setdefault(file, (table, text.split()))
                if other != table and words != text.split():
                    raise CorpusError(
                        f"{other} and {table} give {file.name} different texts; "
                        "name the table to use in place of the folder"
                    )
        entries += own
    return entries


def _pair_listed(entries: Iterable[Entry], audio: AudioFiles) -> Iterator[Found]:
    texts: dict[Path, set[str]] = defaultdict(set)
    for entry in dict.fromkeys(entries):
        if isinstance(entry, Problem):
            yield entry
            continue
        name, text = entry
        files, stem = audio.find(name), split_name(name)[1] or name
        if len(files) == 1:
            texts[files[0]].add(" ".join(text.split()))
        elif files:
            reason = f"could be {files[0]} or {files[1]}; write its folder and exact name"
            yield Problem(stem, reason, "ambiguous")
        else:
            yield Problem(stem, "no audio file", "missing")
    for file in audio:
        name, versions = audio.id(file), texts.get(file, set())
        if len(versions) > 1:
            yield Problem(name, "listed more than once, with different texts", "ambiguous")
        elif versions:
            yield _recording(name, file, versions.pop())
        else:
            yield Problem(name, "no transcript", "no_transcript")


def _pair_with_text_files(root: Path, files: list[Path], language: str) -> Iterator[Found]:
    audio, texts = by_stem(files, AUDIO_SUFFIXES), by_stem(files, TEXT_SUFFIXES)
    rest = {key: file for key, file in texts.items() if key not in audio}
    unmatched = {(folder, folded(split_name(stem)[1])): f for (folder, stem), f in rest.items()}
    for (folder, stem), file in audio.items():
        name = long_id(root, file)
        if not (text := texts.get((folder, stem)) or unmatched.pop((folder, folded(stem)), None)):
            yield Problem(name, "no transcript", "no_transcript")
            continue
        try:
            lines = read_text_file(text, MAX_TRANSCRIPT_BYTES, language=language).split("\n")
            yield _recording(name, file, " ".join(without_padding(lines)))
        except TextError as error:
            yield Problem(name, str(error), "bad_transcript")
    yield from (Problem(long_id(root, f), "no audio file", "missing") for f in unmatched.values())


def _recording(name: str, audio: Path, text: str) -> Found:
    if text := " ".join(text.split()):
        return Recording(name, audio, text)
    return Problem(name, "empty transcript", "no_transcript")
