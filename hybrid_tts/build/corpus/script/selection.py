"""Greedy choice of the sentences to record. Each strategy yields them best first."""

import heapq
import math
import random
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from hybrid_tts.errors import SettingsError
from hybrid_tts.text.utterance import Utterance

DEFAULT_SENTENCES = 600
SECONDS_PER_PHONE = 0.09
# A voice learns their tones only from examples. So a question and an exclamation each come at least
# once in this many sentences, from these places on, which twenty seconds of reading reach.
TONE_EVERY, FIRST_PLACES = 8, {"?": 1, "!": 3}


@dataclass(frozen=True)
class Prompt:
    text: str
    diphones: tuple[str, ...]  # each kind once
    phrases: tuple[str, ...]  # runs of two and three words, each once
    words: int
    seconds: float  # an estimate
    ending: str  # its closing mark


def make_prompt(text: str, utterance: Utterance) -> Prompt:
    phones = [segment.phone for segment in utterance.segments()]
    words = [word.text for word in utterance.words]
    diphones = (sys.intern(f"{left} {right}") for left, right in pairwise(phones))
    runs = (words[start : start + n] for n in (2, 3) for start in range(len(words) - n + 1))
    return Prompt(
        text,
        tuple(dict.fromkeys(diphones)),
        tuple(dict.fromkeys(sys.intern(" ".join(run)) for run in runs)),
        len(words),
        len(phones) * SECONDS_PER_PHONE,
        utterance.words[-1].punctuation,
    )


@dataclass(frozen=True)
class Budget:
    sentences: int | None = None
    minutes: float | None = None

    def __post_init__(self) -> None:
        if self.sentences is not None and self.minutes is not None:
            raise SettingsError("the budget is given twice; give --sentences or --minutes")
        for name, value in vars(self).items():
            if value is not None and not 0 < value <= 10_000_000:
                raise SettingsError(f"--{name} must be above 0 and at most 10,000,000, not {value}")

    def take(self, prompts: Iterable[Prompt]) -> list[Prompt]:
        if self.minutes is None:
            return list(islice(prompts, self.sentences or DEFAULT_SENTENCES))
        chosen: list[Prompt] = []
        seconds = 0.0
        for prompt in prompts:
            seconds += prompt.seconds
            if seconds > 60 * self.minutes and chosen:
                break
            chosen.append(prompt)
        return chosen


def _due(taken: Sequence[Prompt]) -> list[str]:
    """The closing marks that the latest sentences lack."""
    latest = {prompt.ending for prompt in taken[1 - TONE_EVERY :]}
    return [mark for mark, at in FIRST_PLACES.items() if len(taken) >= at and mark not in latest]


def _greedy(
    left: dict[int, Prompt], taken: list[Prompt], gain: Callable[[Prompt], float]
) -> Iterator[Prompt]:
    """Move the best of `left` to `taken` until none gains; the best of its kind, if one is due."""
    heaps: dict[str, list[tuple[float, int]]] = {}
    for index, prompt in left.items():
        heapq.heappush(heaps.setdefault(prompt.ending, []), (-gain(prompt), index))
    while left:
        for heap in heaps.values():  # gains only fall, so only the top is rescored
            while heap and (actual := -gain(left[heap[0][1]])) > heap[0][0]:
                heapq.heapreplace(heap, (actual, heap[0][1]))
        best = min(filter(None, heaps.values()), key=lambda heap: heap[0])
        if best[0][0] >= 0:
            return
        heap = next(filter(None, map(heaps.get, _due(taken))), best)
        taken.append(left.pop(heapq.heappop(heap)[1]))
        yield taken[-1]


def common_phrases(pool: Sequence[Prompt]) -> dict[str, int]:
    """The phrases that are in more than one sentence, and in how many."""
    counts = Counter(phrase for prompt in pool for phrase in prompt.phrases)
    return {phrase: count for phrase, count in counts.items() if count > 1}


def by_coverage(pool: Sequence[Prompt], recorded: Sequence[Prompt]) -> Iterator[Prompt]:
    """Every diphone once, then the common phrases, then more examples of the rarest diphones."""
    left, taken = dict(enumerate(pool)), list(recorded)
    missing = {diphone for prompt in pool for diphone in prompt.diphones}
    missing.difference_update(*(prompt.diphones for prompt in taken))
    for prompt in _greedy(
        left, taken, lambda p: len(missing.intersection(p.diphones)) / len(p.diphones)
    ):
        missing.difference_update(prompt.diphones)
        yield prompt
    value = {phrase: math.log(count) for phrase, count in common_phrases(pool).items()}
    value |= {phrase: 0.0 for prompt in taken for phrase in prompt.phrases}
    for prompt in _greedy(
        left, taken, lambda p: sum(value.get(x, 0.0) for x in p.phrases) / p.words
    ):
        value.update(dict.fromkeys(prompt.phrases, 0.0))
        yield prompt
    yield from by_rarity(list(left.values()), taken)


def by_rarity(pool: Sequence[Prompt], recorded: Sequence[Prompt]) -> Iterator[Prompt]:
    """A diphone is worth the inverse of its frequency, halved for each example already chosen."""
    counts = Counter(diphone for prompt in (*pool, *recorded) for diphone in prompt.diphones)
    value = {diphone: 1 / count for diphone, count in counts.items()}

    def take(prompt: Prompt) -> Prompt:
        for diphone in prompt.diphones:
            value[diphone] = max(value[diphone] / 2, 1e-300)  # _greedy stops at zero
        return prompt

    for prompt in recorded:
        take(prompt)
    left, taken = dict(enumerate(pool)), list(recorded)
    return map(take, _greedy(left, taken, lambda p: sum(value[x] for x in p.diphones) / p.seconds))


def at_random(pool: Sequence[Prompt]) -> list[Prompt]:
    return random.Random(0).sample(pool, len(pool))


STRATEGIES = {"coverage": by_coverage, "rarity": by_rarity}
