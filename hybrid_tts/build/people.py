"""Who speaks in each take."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from hybrid_tts.analysis import speaker_encoder as encoder
from hybrid_tts.analysis.conditioning import SILENT_LEVEL
from hybrid_tts.analysis.filters import remove_rumble
from hybrid_tts.analysis.grouping import find_centres, spread
from hybrid_tts.analysis.likeness import likeness, similarity
from hybrid_tts.audio.files import read_audio, speech_level
from hybrid_tts.build.corpus.types import Problem
from hybrid_tts.build.runtime.stage_cache import StageCache
from hybrid_tts.build.takes import Take
from hybrid_tts.errors import AudioError
from hybrid_tts.system.files import save_arrays

PEOPLE_VERSION = 2  # raise it when the encoder or `likeness` would give other results
SAME_PERSON = 0.915  # of likeness
HOP = 100  # frames between windows
MIN_SECONDS = 1.0  # of speech; in less, the encoder hears the words more than the person
SAMPLE_SECONDS = 16  # of each side's speech are compared
_MAX_COMPARED = 30 * encoder.RATE  # samples of one recording
_STRETCH = 3  # windows
_GROUP_SECONDS = 3
_UNRELATED = 0.5  # no microphone brings one person's groups to so low a cosine
_STRAY_DISTANCES = {50: 2.2, 85: 2.0}  # times these percentiles of the group's distances
_STRAY_LIKENESS = 0.9
_SLACK = 0.12  # of likeness, over the seconds of speech
_OTHER_MICROPHONE, _DOUBT = 0.78, 0.25
_WHISPER = 0.58  # of the usual periodicity


class Heard(Struct, frozen=True, eq=False):
    """A take, or one person's turn in it."""

    take: Take
    windows: np.ndarray  # (W, WIDTH), in order
    spans: np.ndarray  # (W, 2): the samples of the take, at the encoder's rate, that each covers
    seconds: float  # of speech
    periodicity: float

    @property
    def vector(self) -> np.ndarray:
        return encoder.unit(self.windows.mean(axis=0))

    def samples(self) -> np.ndarray:
        return _samples(self.take.path)[self.spans[0, 0] : self.spans[-1, 1]][:_MAX_COMPARED]


Group = list[Heard]  # takes that sound alike, the most typical first


class Person(Struct, frozen=True, eq=False):
    groups: list[Group]  # one for each room or microphone, the largest first

    @property
    def takes(self) -> list[Take]:
        return [heard.take for group in self.groups for heard in group]

    @property
    def seconds(self) -> float:
        return sum(take.seconds for take in self.takes)


class People(Struct, frozen=True):
    found: list[Person]  # those with the most takes first
    mixed: list[Take]  # more than one of them speaks
    strays: list[Take]  # like none of them


def _samples(path: Path) -> np.ndarray:
    return remove_rumble(read_audio(path, encoder.RATE)[0], encoder.RATE)


def _hear(path: Path) -> dict[str, np.ndarray] | Problem:
    try:
        samples = _samples(path)
    except AudioError as error:
        return Problem("", str(error), "unreadable")
    if speech_level(samples, encoder.RATE) < SILENT_LEVEL:
        return Problem("", "the audio is silent", "silent")
    mels = encoder.mel_power(samples)
    speech = np.flatnonzero(encoder.is_speech(mels))
    starts = encoder.window_starts(len(speech), HOP)
    edges = np.minimum(starts[:, None] + [0, encoder.WINDOW], len(speech) - 1)
    spans = speech[edges] * (encoder.RATE // encoder.FRAME_RATE)
    spans[0, 0], spans[-1, 1] = 0, len(samples)
    return {
        "windows": encoder.embed(mels[speech], HOP).astype(np.float16),
        "spans": spans,
        "seconds": np.array(len(speech) / encoder.FRAME_RATE),
        "periodicity": np.array(encoder.periodicity(samples)),
    }


def hear_takes(takes: Sequence[Take], cache: StageCache) -> list[Heard]:
    """Those that can be read and are not silent, in an order that their names do not change."""
    takes = sorted(takes, key=lambda take: (take.digest, take.text))
    paths = [cache.path("voices", ".npz", PEOPLE_VERSION, take.digest) for take in takes]
    calls = {path: (take.path,) for path, take in zip(paths, takes, strict=True)}
    failed, heard = cache.fill(_hear, calls, "listening for other people"), []
    for path, take in zip(paths, takes, strict=True):
        if path not in failed:
            with np.load(path) as stored:
                windows, spans = stored["windows"].astype(np.float32), stored["spans"]
                measures = float(stored["seconds"]), float(stored["periodicity"])
            heard.append(Heard(take, windows, spans, *measures))
    return heard


def whispered(heard: Sequence[Heard], usual: Sequence[Heard]) -> list[Heard]:
    """Those with far less voice than the `usual` takes, so someone who always whispers has none."""
    least = _WHISPER * np.median([each.periodicity for each in usual] or [0])
    return [each for each in heard if each.seconds >= MIN_SECONDS and each.periodicity < least]


def sample_of(group: Group) -> Group:
    """Its first takes, up to SAMPLE_SECONDS."""
    return group[: np.searchsorted(np.cumsum([each.seconds for each in group]), SAMPLE_SECONDS) + 1]


def compare(first: Group, second: Group, cache: StageCache) -> float:
    """Their likeness, raised where there is little speech, and lowered where they differ by more
    than two microphones usually do.
    """
    sides = [sample_of(first), sample_of(second)]
    content = [[(each.take.digest, each.spans.tolist()) for each in side] for side in sides]
    path = cache.path("likeness", ".npz", PEOPLE_VERSION, content)
    if not path.exists():
        recordings = ([each.samples() for each in side] for side in sides)
        save_arrays(path, {"likeness": np.array(likeness(*recordings))})
    seconds = min(sum(each.seconds for each in side) for side in sides)
    as_heard = similarity(*(np.vstack([each.windows for each in side]) for side in sides))
    doubt = _DOUBT * max(_OTHER_MICROPHONE - as_heard, 0)
    with np.load(path) as stored:
        return float(stored["likeness"]) + _SLACK / max(seconds, 1.5) - doubt


def _centre(group: Group) -> np.ndarray:
    return encoder.unit(np.sum([each.seconds * each.vector for each in group], axis=0))


def _typical_first(group: Group) -> Group:
    if not group:
        return []
    centre = _centre(group)
    return sorted(group, key=lambda each: -each.vector @ centre)


def _turns(heard: Heard, centres: np.ndarray) -> Iterator[tuple[int, Heard]]:
    """Its runs of windows that lie nearest one centre (G, WIDTH), with that centre's index.

    The window on each side of a change may hold both people, and is dropped.
    """
    labels = np.argmax(heard.windows @ centres.T, axis=1)
    changes = np.flatnonzero(np.diff(labels))
    for first, end in zip([0, *changes + 2], [*changes, len(labels)], strict=True):
        if first < end:
            windows, spans = heard.windows[first:end], heard.spans[first:end]
            seconds = heard.seconds - (len(labels) - len(windows)) * HOP / encoder.FRAME_RATE
            seconds = max(seconds, min(heard.seconds, encoder.WINDOW / encoder.FRAME_RATE))
            yield labels[first], replace(heard, windows=windows, spans=spans, seconds=seconds)


def _sorted_turns(heard: Sequence[Heard], centres: np.ndarray) -> list[Group]:
    groups: list[Group] = [[] for _ in centres]
    for each in heard:
        for label, turn in _turns(each, centres):
            groups[label].append(turn)
    return groups


def _says_enough(group: Group) -> bool:
    """Two takes of one short phrase sound alike for their words, so each text counts once."""
    texts = {each.take.text or each.take.digest: each.seconds for each in group}
    return sum(texts.values()) >= _GROUP_SECONDS


def _groups(heard: Sequence[Heard]) -> list[Group]:
    """Of turns, the largest first."""
    stretches = [
        part.mean(axis=0)
        for each in heard
        if each.seconds >= MIN_SECONDS
        for part in np.array_split(each.windows, -(-len(each.windows) // _STRETCH))
    ]
    groups = (
        _sorted_turns(heard, find_centres(encoder.unit(np.array(stretches)))) if stretches else []
    )
    if centres := [_centre(group) for group in groups if _says_enough(group)]:
        groups = _sorted_turns(heard, np.array(centres))
    groups = list(filter(_says_enough, groups)) or [list(heard)]
    return sorted(map(_typical_first, groups), key=len, reverse=True)


def _persons(groups: Sequence[Group], cache: StageCache) -> list[Person]:
    persons: list[Person] = []
    for group in groups:
        likenesses = [
            max(
                compare(own, group, cache) if _centre(own) @ _centre(group) > _UNRELATED else 0
                for own in person.groups
            )
            for person in persons
        ]
        if max(likenesses, default=0) >= SAME_PERSON:
            persons[np.argmax(likenesses)].groups.append(group)
        else:
            persons.append(Person([group]))
    return persons


def _mixed(takes: Group, turns: Group, others: np.ndarray) -> list[Heard]:
    """Takes with a window that leans more than the turns' do to other people (G, WIDTH)."""
    centre = _centre(turns)

    def margins(heard: Heard) -> np.ndarray:
        return np.asarray(heard.windows @ centre - (heard.windows @ others.T).max(axis=1))

    own = np.concatenate(list(map(margins, turns)))
    least = np.clip(np.median(own) - 4 * spread(own), 0, np.median(own) / 2)
    return [each for each in takes if margins(each).min() < least]


def _strays(group: Group, cache: StageCache) -> list[Heard]:
    """Takes of someone who says too little to make a group. A lively speaker is given more room."""
    long = [each for each in group if each.seconds >= MIN_SECONDS]
    if len(long) < 3:
        return []
    total = sum(each.seconds * each.vector for each in long)
    distances = [
        (1 - each.vector @ encoder.unit(total - each.seconds * each.vector))
        * np.sqrt(min(each.seconds, 6))
        for each in long
    ]
    limit = max(
        times * np.percentile(distances, percent, method="lower")
        for percent, times in _STRAY_DISTANCES.items()
    )
    far = [each for each, distance in zip(long, distances, strict=True) if distance > limit]
    rest = [each for each in group if each not in far]
    return [each for each in far if compare(rest, [each], cache) < _STRAY_LIKENESS]


def find_people(heard: Sequence[Heard], cache: StageCache) -> People:
    if not heard:
        return People([], [], [])
    persons = _persons(_groups(heard), cache)
    turns = [group for person in persons for group in person.groups]
    owners = np.array([index for index, person in enumerate(persons) for _ in person.groups])
    centres = np.array(list(map(_centre, turns)))
    nearest = [np.argmax(centres @ each.vector) for each in heard]
    found, mixed, strays = [Person([]) for _ in persons], [], []
    for index, owner in enumerate(owners):
        group = [each for each, own in zip(heard, nearest, strict=True) if own == index]
        others = centres[owners != owner]
        shared = set(_mixed(group, turns[index], others) if len(others) else ())
        mixed += [each.take for each in group if each in shared]
        group = _typical_first([each for each in group if each not in shared])
        odd = _strays(group, cache)
        strays += [each.take for each in odd]
        if group := [each for each in group if each not in odd]:
            found[owner].groups.append(group)
    speaking = [person for person in found if person.groups]
    return People(sorted(speaking, key=lambda each: -len(each.takes)), mixed, strays)
