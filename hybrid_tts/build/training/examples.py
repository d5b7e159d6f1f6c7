"""Training examples, read from disk as they are needed, and the batches made of them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hybrid_tts.speak.networks import MAGNITUDE, VOICING, frame_positions
from hybrid_tts.text.utterance import LABEL_RATE

MEMORY_BYTES = 600_000_000  # examples beyond this are read again each epoch
SHUFFLED_TOGETHER = 128  # sentences whose rows are mixed for a feed-forward network
F0_WEIGHT, VOICING_WEIGHT = 3.0, 3.0  # in the loss, against 1 for each magnitude
PAD_TO = 64  # few distinct shapes let the CPU's matrix kernels be reused


@dataclass(frozen=True)
class Example:
    linguistic: np.ndarray  # (P, D)
    durations: np.ndarray  # (P, 5) frames of 5 ms
    phone: np.ndarray  # (T,) each frame's row in `linguistic`
    position: np.ndarray  # (T, 12)
    acoustic: np.ndarray  # (T, C), the values of a Trajectory


@dataclass(frozen=True)
class Batch:
    linguistic: np.ndarray  # (P, D)
    keep: np.ndarray  # (P, 1); zero on rows that only part sentences
    phone: np.ndarray | None  # (T,)
    position: np.ndarray | None  # (T, 12)
    wanted: np.ndarray  # (P, 5) or (T, C)
    weight: np.ndarray  # (P,) or (T,); zero on padding


class Examples:
    def __init__(self, paths: Sequence[Path], frame_ms: int) -> None:
        self._paths, self._frame_ms = paths, frame_ms
        self._held: dict[int, Example] = {}
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._paths)

    def minutes(self) -> float:
        return sum(int(example.durations.sum()) for example in self) / LABEL_RATE / 60

    def __iter__(self) -> Iterator[Example]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> Example:
        if index in self._held:
            return self._held[index]
        with np.load(self._paths[index]) as stored:
            durations = stored["durations"]
            example = Example(
                stored["linguistic"].astype(np.float32),
                durations,
                *frame_positions(durations, self._frame_ms),
                stored["acoustic"].astype(np.float32),
            )
        if self._bytes < MEMORY_BYTES:
            self._held[index] = example
            self._bytes += sum(np.asarray(array).nbytes for array in vars(example).values())
        return example


def wanted_rows(example: Example, framed: bool) -> np.ndarray:
    """What a network should give: acoustic frames (T, C), or state durations (P, 5)."""
    if framed:
        return example.acoustic
    # A long silence says nothing about speech, and would swamp the squared error.
    return np.minimum(example.durations, 30).astype(np.float32)


@dataclass(frozen=True)
class Standardisation:
    mean: np.ndarray  # (C,)
    scale: np.ndarray  # (C,); the magnitudes share one, as do the states' durations
    rows: int  # that were measured

    @classmethod
    def of(cls, examples: Iterable[Example], framed: bool) -> "Standardisation":
        count, total, squares = 0, np.zeros(1), np.zeros(1)
        for example in examples:
            rows = wanted_rows(example, framed).astype(np.float64)
            count += len(rows)
            total, squares = total + rows.sum(0), squares + (rows**2).sum(0)
        mean = total / count
        scale = np.sqrt(np.maximum(squares / count - mean**2, 1e-6))
        shared = MAGNITUDE if framed else slice(None)
        scale[shared] = scale[shared].mean()
        if framed:
            mean[VOICING], scale[VOICING] = 0, 1
        return cls(mean.astype(np.float32), scale.astype(np.float32), count)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return (rows - self.mean) / self.scale


def _padded(parts: list[np.ndarray]) -> np.ndarray:
    short = -sum(map(len, parts)) % PAD_TO
    return np.concatenate([*parts, np.zeros((short, *parts[0].shape[1:]), parts[0].dtype)])


def pack(group: Sequence[Example], framed: bool) -> Batch:
    """Sentences end to end, with one blank phone after each."""

    def parted(parts: list[np.ndarray]) -> np.ndarray:
        return _padded([piece for part in parts for piece in (part, np.zeros_like(part[:1]))])

    linguistic = parted([example.linguistic for example in group])
    keep = parted([np.ones((len(example.linguistic), 1), np.float32) for example in group])
    wanted = [wanted_rows(example, framed) for example in group]
    if not framed:
        return Batch(linguistic, keep, None, None, parted(wanted), keep[:, 0])
    firsts = np.cumsum([0] + [len(example.linguistic) + 1 for example in group[:-1]])
    return Batch(
        linguistic,
        keep,
        _padded([example.phone + first for example, first in zip(group, firsts, strict=True)]),
        _padded([example.position for example in group]),
        _padded(wanted),
        _padded([np.ones(len(rows), np.float32) for rows in wanted]),
    )


def sentence_batches(
    examples: Examples, size: int, framed: bool, random: np.random.Generator
) -> Iterator[Batch]:
    """One epoch of whole sentences, in batches of at least `size` rows."""
    group: list[Example] = []
    rows = 0
    for index in random.permutation(len(examples)):
        group.append(examples[index])
        rows += len(wanted_rows(group[-1], framed))
        if rows >= size:
            yield pack(group, framed)
            group, rows = [], 0
    if group:
        yield pack(group, framed)


def row_batches(
    examples: Examples, size: int, framed: bool, random: np.random.Generator
) -> Iterator[Batch]:
    """One epoch of shuffled rows, `size` at a time."""
    order = random.permutation(len(examples))
    for first in range(0, len(order), SHUFFLED_TOGETHER):
        pool = pack([examples[index] for index in order[first : first + SHUFFLED_TOGETHER]], framed)
        shuffled = random.permutation(np.flatnonzero(pool.weight))
        for start in range(0, len(shuffled), size):
            rows = shuffled[start : start + size]
            phones = rows if pool.phone is None else pool.phone[rows]
            yield Batch(
                pool.linguistic[phones],
                pool.keep[phones],
                np.arange(len(rows)) if framed else None,
                None if pool.position is None else pool.position[rows],
                pool.wanted[rows],
                pool.weight[rows],
            )
