"""What every search is asked, and what every search answers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np
from msgspec import Struct

from hybrid_tts.speak.streams import Streams
from hybrid_tts.text.utterance import Utterance

Limits = Mapping[str, float]  # the highest value allowed, by the name of a cost
NO_LIMITS: Limits = {}


class Shaping(Struct, frozen=True):
    """What is done to the speech after selection, a row (N,) for each target."""

    rate: np.ndarray
    shift: np.ndarray  # added to log F0
    gain: np.ndarray
    melody: np.ndarray  # a log F0 to follow, before the shift
    hold: np.ndarray  # how firmly to follow it, from 0 to 1


class RecordedSpan(Struct, frozen=True):
    """Rows of the targets that are spoken by given frames, one each, as they were recorded."""

    start: int
    length: int
    frame: int  # the first

    @property
    def target_rows(self) -> slice:
        return slice(self.start, self.start + self.length)


class Targets(Struct, frozen=True):
    """What one sentence should sound like, a row (N,) for each pitch mark."""

    times: np.ndarray  # (N,) seconds
    streams: Streams
    natural: bool  # analysed from speech rather than predicted from text
    utterance: Utterance | None = None
    state_ends: np.ndarray | None = None  # (P, 5) seconds, for utterance.segments()
    samples: np.ndarray | None = None  # the speech that natural targets were analysed from
    shaping: Shaping | None = None
    recorded: tuple[RecordedSpan, ...] = ()  # in order; only the beam search is given any
    strict: bool = False  # their F0 and timing are imposed on the units, whatever the mode

    def __len__(self) -> int:
        return len(self.times)

    def is_recorded(self, rows: np.ndarray) -> np.ndarray:
        """Which of the `rows` (F,) lie in a recorded phrase."""
        found = np.zeros(len(rows), bool)
        for span in self.recorded:
            found |= (rows >= span.start) & (rows < span.start + span.length)
        return found


class Selection(Struct, frozen=True):
    """Spans (U,) of the inventory's frames, each standing for a span of the targets' rows."""

    starts: np.ndarray
    lengths: np.ndarray  # at least one frame
    target_starts: np.ndarray
    target_lengths: np.ndarray
    # Each (U,). "target" and "join" (into the unit) are totals; "join.f0" and the like are parts.
    costs: dict[str, np.ndarray]
    notes: tuple[str, ...] = ()  # compromises that the user should hear of

    def __len__(self) -> int:
        return len(self.starts)

    @classmethod
    def joined(cls, parts: Sequence["Selection"]) -> "Selection":
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.starts for part in parts]),
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.target_starts for part in parts]),
            np.concatenate([part.target_lengths for part in parts]),
            {name: np.concatenate([part.costs[name] for part in parts]) for name in parts[0].costs},
            tuple(note for part in parts for note in part.notes),
        )


class Search(Protocol):
    def select(self, targets: Targets, limits: Limits = NO_LIMITS) -> Iterator[Selection]:
        """Consecutive pieces of the answer, each as soon as it is certain. Thread-safe.

        No cost passes its limit, unless no path would remain; a note then says so.
        """


def piece_ends(steps: int, first: int, growth: int) -> list[int]:
    """After which steps to hand units over: soon at first, then ever more rarely.

    Playback never waits on a computer that speaks `growth` times faster than real time.
    """
    ends = []
    while first < steps * 0.7:
        ends.append(first)
        first *= growth
    return [*ends, steps]


def past_limits(costs: Mapping[str, np.ndarray], limits: Limits) -> np.ndarray:
    """How many limits each candidate breaks. The costs' shapes must broadcast together."""
    broken = np.zeros((), np.int8)
    for name, limit in limits.items():
        if name in costs:
            broken = broken + (costs[name] > limit)
    return broken


def relaxation_notes(selection: Selection, limits: Limits) -> tuple[str, ...]:
    counts = {name: int(np.sum(selection.costs[name] > limit)) for name, limit in limits.items()}
    return tuple(
        f"no candidate kept {name} under its limit, so it was relaxed for {count} unit(s)"
        for name, count in counts.items()
        if count
    )
