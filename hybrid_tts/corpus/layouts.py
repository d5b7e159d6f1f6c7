"""Recognise how a folder of recordings is laid out, and pair its audio with its text."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from hybrid_tts.corpus.transcripts import Entry, parse_festvox, parse_lj_speech
from hybrid_tts.corpus.types import Corpus, Problem, Recording
from hybrid_tts.errors import CorpusError, TextError
from hybrid_tts.text.reading import read_text_file

AUDIO_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3")  # the earlier wins where a take has several
TEXT_SUFFIXES = (".txt", ".lab")
_LISTINGS = (
    ("etc/txt.done.data", parse_festvox),
    ("txt.done.data", parse_festvox),
    ("metadata.csv", parse_lj_speech),
)
_AUDIO_FOLDERS = ("wav", "wavs", ".")
_REMEDY = (
    "give a folder of WAV, FLAC, Ogg or MP3 files with a .txt beside each, "
    "a metadata.csv of id|text lines, or Festvox's etc/txt.done.data"
)


def load_corpus(path: Path | str) -> Corpus:
    """Pair recordings with transcripts, without opening the audio.

    What cannot be paired is listed in `problems`, for the caller to report.
    """
    root = Path(path)
    try:
        if not root.is_dir():
            fault = "is not a folder" if root.exists() else "does not exist"
            raise CorpusError(f"the corpus {root} {fault}; {_REMEDY}")
        found = sorted(_pair(root), key=lambda item: item.id)
    except OSError as error:
        raise CorpusError(
            f"cannot read {error.filename or root}: {error.strerror}; check its permissions"
        ) from error
    recordings = tuple(item for item in found if isinstance(item, Recording))
    problems = tuple(item for item in found if isinstance(item, Problem))
    if not recordings:
        example = f" ({problems[0].id}: {problems[0].reason})" if problems else ""
        raise CorpusError(f"the corpus {root} has no transcribed recordings{example}; {_REMEDY}")
    return Corpus(root, recordings, problems)


def _pair(root: Path) -> Iterator[Recording | Problem]:
    for name, parse in _LISTINGS:
        if (root / name).is_file():
            try:
                content = read_text_file(root / name)
            except TextError as error:
                raise CorpusError(str(error)) from error
            return _pair_listed(root, parse(content))
    return _pair_beside(root)


def _pair_listed(root: Path, entries: Iterable[Entry]) -> Iterator[Recording | Problem]:
    audio: dict[str, Path] = {}
    for folder in (root / name for name in _AUDIO_FOLDERS):
        if folder.is_dir():
            audio = _by_stem(folder.iterdir(), AUDIO_SUFFIXES) | audio
    texts = defaultdict(set)
    for entry in entries:
        if isinstance(entry, Problem):
            yield entry
        else:
            texts[entry[0]].add(entry[1])
    for name in audio.keys() - texts.keys():
        yield Problem(name, "no transcript")
    for name, versions in texts.items():
        if name not in audio:
            yield Problem(name, "no audio file")
        elif len(versions) > 1:
            yield Problem(name, "listed more than once, with different texts")
        else:
            yield _recording(name, audio[name], versions.pop())


def _pair_beside(root: Path) -> Iterator[Recording | Problem]:
    taken = set()
    for folder, files in _walk(root):
        audio, texts = _by_stem(files, AUDIO_SUFFIXES), _by_stem(files, TEXT_SUFFIXES)
        for stem in sorted(audio.keys() | texts.keys()):
            name = "-".join((*folder.relative_to(root).parts, stem))
            if stem not in audio:
                yield Problem(name, "no audio file")
            elif stem not in texts:
                yield Problem(name, "no transcript")
            elif name in taken:
                yield Problem(name, f"{audio[stem]} has the same id as another recording")
            else:
                taken.add(name)
                try:
                    yield _recording(name, audio[stem], read_text_file(texts[stem]))
                except TextError as error:
                    yield Problem(name, str(error))


def _walk(root: Path) -> Iterator[tuple[Path, list[Path]]]:
    def fail(error: OSError) -> None:
        raise error

    for folder, children, names in os.walk(root, onerror=fail):
        children[:] = sorted(child for child in children if not child.startswith("."))
        yield Path(folder), [Path(folder, name) for name in names]


def _by_stem(files: Iterable[Path], suffixes: tuple[str, ...]) -> dict[str, Path]:
    # Hidden files include the "._take.wav" that macOS leaves beside each real one.
    wanted = [f for f in files if f.suffix.lower() in suffixes and not f.name.startswith(".")]
    wanted.sort(key=lambda file: (suffixes.index(file.suffix.lower()), file.name), reverse=True)
    return {file.stem: file for file in wanted}


def _recording(name: str, audio: Path, text: str) -> Recording | Problem:
    text = " ".join(text.split())
    return Recording(name, audio, text) if text else Problem(name, "empty transcript")


def list_audio(folder: Path | str) -> Corpus:
    """Every audio file in and below a folder, with empty text."""
    root = Path(folder)
    if not root.is_dir():
        raise CorpusError(f"{root} is not a folder; give a folder of WAV, FLAC, Ogg or MP3 files")
    found: dict[str, Recording] = {}
    problems = []
    for place, files in _walk(root):
        for stem, file in _by_stem(files, AUDIO_SUFFIXES).items():
            name = "-".join((*place.relative_to(root).parts, stem))
            if found.setdefault(name, Recording(name, file, "")).path != file:
                problems.append(Problem(name, f"{file} has the same id as another recording"))
    if not found:
        raise CorpusError(f"{root} holds no audio; give a folder of WAV, FLAC, Ogg or MP3 files")
    return Corpus(root, tuple(found[name] for name in sorted(found)), tuple(problems))
