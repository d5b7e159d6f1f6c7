"""Synthesised speech, and where it came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class PhoneTiming:
    """A phone as spoken, in seconds. A vowel ends in its stress digit."""

    phone: str
    start: float
    end: float


@dataclass(frozen=True)
class WordTiming:
    """A word as spoken. `text_start` and `text_end` are character offsets into the input."""

    text: str
    start: float
    end: float
    text_start: int
    text_end: int
    phones: tuple[PhoneTiming, ...]


@dataclass(frozen=True)
class Unit:
    """A piece of a recording, from `source_start` to `source_end` seconds of its file.

    It is heard from `start` to `end`. Of its `costs`, "target" and "join" are totals, and
    "join.f0" and the like are their parts. A banked message is one unit, of 0 frames.
    """

    recording: str
    source_start: float
    source_end: float
    start: float
    end: float
    frames: int
    joined: bool  # False where it follows the previous unit in the recording too
    costs: Mapping[str, float]


@dataclass(frozen=True)
class Mark:
    """When an SSML mark is reached."""

    name: str
    time: float


Units = tuple[Unit, ...] | Callable[[], tuple[Unit, ...]]


def made(units: Units) -> tuple[Unit, ...]:
    return units() if callable(units) else units


class _MadeWhenRead:
    """A field that may be given a function for its value. Few callers read the many units."""

    def __get__(self, speech: "Chunk | None", owner: type | None = None) -> tuple[Unit, ...]:
        if speech is None:
            return ()  # the field's default
        units = vars(speech)["units"] = made(vars(speech)["units"])
        return units

    def __set__(self, speech: "Chunk", units: Units) -> None:
        vars(speech)["units"] = units


@dataclass(frozen=True, eq=False, repr=False)
class Chunk:
    """Float32 mono samples. All times are seconds from the start of the whole text.

    A chunk of a stream begins at `start`, and lists the words and units that were completed in it.
    """

    audio: np.ndarray
    sample_rate: int
    words: tuple[WordTiming, ...] = ()
    units: _MadeWhenRead = _MadeWhenRead()
    start: float = 0.0
    marks: tuple[Mark, ...] = ()
    warnings: tuple[str, ...] = ()  # such as of characters that were left out

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"units": self.units}

    @property
    def duration(self) -> float:
        """Seconds."""
        return len(self.audio) / self.sample_rate
