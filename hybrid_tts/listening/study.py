"""A listening test's design: its `test.json` and clips, and what each listener hears when."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import combinations
from pathlib import Path
from random import Random
from typing import Annotated, Any, TypeVar

from hybrid_tts.errors import HybridTTSError, SettingsError
from hybrid_tts.settings.schema import between, from_dict

FORMAT_VERSION = 1
MANIFEST = "test.json"
KINDS = ("mushra", "mos", "preference", "ranking", "transcription", "artefacts")
T = TypeVar("T")


class ListeningError(HybridTTSError):
    """A listening test that cannot be made, opened or answered."""


@dataclass(frozen=True)
class Phone:
    phone: str
    start: float  # seconds
    end: float
    outliers: tuple[str, ...]  # the costs that lie above their outlier thresholds here


@dataclass(frozen=True)
class Word:
    text: str
    phones: tuple[Phone, ...]


@dataclass(frozen=True)
class Timing:
    """One system's reading of a sentence."""

    words: tuple[Word, ...]
    costs: tuple[str, ...]

    @property
    def phones(self) -> list[Phone]:
        return [phone for word in self.words for phone in word.phones]


@dataclass(frozen=True)
class Item:
    id: str
    text: str  # empty where it is not known
    timings: tuple[Timing, ...] = ()  # one for each system, when artefacts are marked


@dataclass(frozen=True, kw_only=True)
class Study:
    id: str  # random; it seeds the orders, and never reaches a browser
    kind: str
    systems: tuple[str, ...]
    sentences: tuple[Item, ...]
    reference: str | None = None
    practice: Annotated[int, between(0, 10_000)] = 0  # this many of the first sentences


def clip_path(folder: Path, sentence: int, system: int) -> Path:
    return folder / "audio" / f"{sentence}-{system}.flac"


def read_versioned(path: Path, version: int, remedy: str) -> dict[str, Any]:
    """A JSON object, without its `format_version`, which may be no later than `version`."""
    try:
        data = json.loads(path.read_bytes())
        is_newer = data.pop("format_version") > version
    except OSError as error:
        raise ListeningError(f"cannot read {path}: {error.strerror}; {remedy}") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ListeningError(f"{path} is damaged or of another kind; {remedy}") from error
    if is_newer:
        raise ListeningError(f"{path} is of a newer format; upgrade hybrid-tts")
    return data


def save_study(study: Study, folder: Path) -> None:
    data = {"format_version": FORMAT_VERSION, **asdict(study)}
    (folder / MANIFEST).write_text(json.dumps(data, indent=1), encoding="utf-8", newline="\n")


def _is_consistent(study: Study) -> bool:
    timings = len(study.systems) if study.kind == "artefacts" else 0
    return (
        study.kind in KINDS
        and len(set(study.systems))
        == len(study.systems)
        >= (2 if study.kind == "preference" else 1)
        and study.practice < len(study.sentences)
        and (study.kind != "mushra" or study.reference in study.systems)
        and all(len(item.timings) == timings for item in study.sentences)
    )


def load_study(folder: Path) -> Study:
    path, remedy = folder / MANIFEST, "give a folder as `hybrid-tts listen create` made it"
    try:
        study = from_dict(Study, read_versioned(path, FORMAT_VERSION, remedy))
    except SettingsError as error:
        raise ListeningError(f"{path} is damaged ({error!s:.100}); {remedy}") from error
    if not _is_consistent(study):
        raise ListeningError(f"{path} contradicts itself; {remedy}")
    return study


@dataclass(frozen=True)
class Screen:
    sentence: int
    systems: tuple[int, ...]  # in the order shown


def _shuffled(items: Sequence[T], seed: str) -> list[T]:
    return Random(seed).sample(items, len(items))


def _balanced(items: Sequence[T], listener: int, seed: str) -> list[T]:
    """A row of a random Williams square: over n listeners, each item takes each place once."""
    count = len(items)
    block, row = divmod(listener, count)
    order = _shuffled(items, f"{seed} {block}")
    steps = ((place + 1) // 2 if place % 2 else -(place // 2) for place in range(count))
    return [order[(row + step) % count] for step in steps]


def _latin(
    sentences: range, choices: Sequence[tuple[int, ...]], listener: int, seed: str
) -> list[Screen]:
    """Each sentence once. Over n listeners, it comes once with each of n choices."""
    order = _shuffled(sentences, f"{seed} square {listener // len(choices)}")
    return [Screen(s, choices[(listener + n) % len(choices)]) for n, s in enumerate(order)]


def _screens(study: Study, sentences: range, listener: int) -> list[Screen]:
    systems = range(len(study.systems))
    if study.kind in ("mushra", "ranking"):
        return [
            Screen(s, tuple(_balanced(systems, listener, f"{study.id} {s}"))) for s in sentences
        ]
    if study.kind == "artefacts":
        return [Screen(sentence, (system,)) for sentence in sentences for system in systems]
    if study.kind == "preference":
        pairs = _shuffled(list(combinations(systems, 2)), study.id)
        return _latin(sentences, [*pairs, *(pair[::-1] for pair in pairs)], listener, study.id)
    return _latin(sentences, [(system,) for system in systems], listener, study.id)


def schedule(study: Study, listener: int) -> list[Screen]:
    """The practice screens, then the rest. Listeners are numbered from 0 as they start."""
    tested = _screens(study, range(study.practice, len(study.sentences)), listener)
    tested.sort(key=lambda screen: screen.sentence)
    return _screens(study, range(study.practice), listener) + _balanced(tested, listener, study.id)
