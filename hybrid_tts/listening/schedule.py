"""What each listener hears, and in which order. Listeners are numbered from 0 as they start."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from random import Random
from typing import TypeVar

from hybrid_tts.listening.study import Study

T = TypeVar("T")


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
    """The practice screens, then the rest."""
    tested = _screens(study, range(study.practice, len(study.sentences)), listener)
    tested.sort(key=lambda screen: screen.sentence)
    return _screens(study, range(study.practice), listener) + _balanced(tested, listener, study.id)
