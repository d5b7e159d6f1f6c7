"""Where a test's speech comes from: ablations, folders of audio, or a voice."""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from hybrid_tts.build.corpus.layouts import AUDIO_SUFFIXES
from hybrid_tts.compose.groups import is_file_name
from hybrid_tts.errors import SettingsError
from hybrid_tts.evaluation.sentences import Sentence, find_audio, load_sentences
from hybrid_tts.explain.explanation import explain
from hybrid_tts.listening.study import ListeningError, read_versioned
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.system.progress import track
from hybrid_tts.voice import Voice, voice_language

CONDITIONS = "conditions.json"
CONDITIONS_VERSION = 1

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stimuli:
    sentences: Sequence[Sentence]
    audio: Mapping[str, Sequence[Path]]  # by system, in the order of the sentences
    natural: str | None


@dataclass(frozen=True)
class _System:
    name: str
    folder: Path
    is_natural: bool = False


def _read_ablation(folder: Path) -> tuple[list[_System], list[Sentence]]:
    remedy = "run `hybrid-tts ablate` again"
    data = read_versioned(folder / CONDITIONS, CONDITIONS_VERSION, remedy)
    try:
        return [
            _System(str(item["name"]), folder / item["audio"], item["speech"] == "natural")
            for item in data["conditions"]
        ], [Sentence(str(item["id"]), str(item["text"])) for item in data["sentences"]]
    except (KeyError, TypeError) as error:
        raise ListeningError(f"{folder / CONDITIONS} is damaged; {remedy}") from error


def _shared_sentences(folders: Sequence[Path]) -> list[Sentence]:
    for folder in folders:
        if (folder / "sentences.txt").is_file():
            return load_sentences(folder / "sentences.txt")
    stems = [
        {path.stem for path in folder.glob("[!.]*") if path.suffix in AUDIO_SUFFIXES}
        for folder in folders
    ]
    shared = set.intersection(*stems)
    if not shared:
        raise ListeningError("no audio file is in every folder; give each one ID.wav a sentence")
    if others := sorted(set.union(*stems) - shared):
        log.warning("left out, as not in every folder: %s (%d)", ", ".join(others[:5]), len(others))
    return [Sentence(stem, "") for stem in sorted(shared)]


def read_sources(
    sources: Sequence[Path],
    sentences: Sequence[Sentence] | None = None,
    only: Sequence[str] = (),
    first: int | None = None,
) -> Stimuli:
    """An ablation gives a system for each condition; any other folder is a system of its name."""
    systems: list[_System] = []
    for source in sources:
        if not source.is_dir():
            raise ListeningError(f"{source} is no folder; give an ablation's, or one of audio")
        if (source / CONDITIONS).exists():
            conditions, spoken = _read_ablation(source)
            systems += conditions
            sentences = sentences or spoken
        else:
            systems.append(_System(source.resolve().name, source))
    for name in only:
        if name not in (names := [system.name for system in systems]):
            raise ListeningError(f"there is no system {name}; {suggestion(name, names)}")
    systems = [system for system in systems if not only or system.name in only]
    if not systems:
        raise ListeningError("there is no system to hear; give a folder of audio")
    names = [system.name for system in systems]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ListeningError(f"two systems are called {twice[0]}; rename a folder, or drop one")
    sentences = (sentences or _shared_sentences([system.folder for system in systems]))[:first]
    return Stimuli(
        sentences,
        {system.name: find_audio(system.folder, sentences) for system in systems},
        next((system.name for system in systems if system.is_natural), None),
    )


def _speak(
    voice: Path | None,
    modes: Sequence[str],
    overrides: Sequence[str],
    sentences: Sequence[Sentence],
    scratch: Path,
) -> list[Path]:
    """Make a folder for each mode, with `ID.wav` and its explanation `ID.json`."""
    speaker, folders = Voice.load(voice), []
    wanted: Sequence[str | None] = modes or [None]
    for mode in {repr(speaker.mode(mode, overrides)): mode for mode in wanted}.values():
        name = (
            Path(mode).stem if mode and is_file_name(mode) else speaker.mode(mode, overrides).name
        )
        if (folder := scratch / name).exists():
            raise SettingsError(f"two different modes are named {name}; rename a file")
        folders.append(folder)
        folder.mkdir()
        for sentence in track(sentences, f"speaking in {name}"):
            explanation = explain(speaker, sentence.text, mode, overrides)
            explanation.speech.save(folder / f"{sentence.id}.wav")
            (folder / f"{sentence.id}.json").write_text(
                json.dumps(explanation.to_dict()), "utf-8", newline="\n"
            )
    return folders


@contextmanager
def open_stimuli(
    sources: Sequence[Path],
    sentence_file: Path | None,
    only: Sequence[str],
    first: int | None,
    voice: Path | None,
    modes: Sequence[str],
    overrides: Sequence[str],
) -> Iterator[Stimuli]:
    """The sources' audio. With no source, the voice speaks into files that last for the block."""
    language = voice_language(voice)
    sentences = load_sentences(sentence_file, first, language) if sentence_file else None
    with TemporaryDirectory() as scratch:
        if not sources:
            if not sentences:
                raise ListeningError(
                    "there is nothing to hear; give SOURCE, or --sentences to speak"
                )
            sources = _speak(voice, modes, overrides, sentences, Path(scratch))
        yield read_sources(sources, sentences, only, first)
