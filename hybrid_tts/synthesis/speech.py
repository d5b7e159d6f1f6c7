"""Synthesised speech, and where it came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from hybrid_tts.dsp.audio import write_audio


@dataclass(frozen=True)
class PhoneTiming:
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
    """A piece of a recording, from `source_start` to `source_end` seconds of its file."""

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


def _made(units: Units) -> tuple[Unit, ...]:
    return units() if callable(units) else units


class _MadeWhenRead:
    """A field that may be given a function for its value. Few callers read the many units."""

    def __get__(self, speech: "Speech | None", owner: type | None = None) -> tuple[Unit, ...]:
        if speech is None:
            return ()  # the field's default
        units = vars(speech)["units"] = _made(vars(speech)["units"])
        return units

    def __set__(self, speech: "Speech", units: Units) -> None:
        vars(speech)["units"] = units


@dataclass(frozen=True, eq=False)
class Speech:
    """Float32 mono samples. All times are seconds from the start of the whole text.

    A chunk of a stream begins at `start`, and lists the words and units that were completed in it.
    """

    audio: np.ndarray
    sample_rate: int
    words: tuple[WordTiming, ...] = ()
    units: _MadeWhenRead = _MadeWhenRead()
    start: float = 0.0
    marks: tuple[Mark, ...] = ()

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"units": self.units}

    @property
    def duration(self) -> float:
        return len(self.audio) / self.sample_rate

    def save(self, path: str | PathLike[str], sample_rate: int | None = None) -> None:
        """Write WAV, FLAC, Ogg or MP3, by the extension, at the voice's rate or another."""
        write_audio(Path(path), self.audio, self.sample_rate, sample_rate)


def join_speech(chunks: Sequence[Speech]) -> Speech:
    units = [vars(chunk)["units"] for chunk in chunks]  # without making them
    return Speech(
        np.concatenate([chunk.audio for chunk in chunks]),
        chunks[0].sample_rate,
        tuple(word for chunk in chunks for word in chunk.words),
        lambda: tuple(unit for each in units for unit in _made(each)),
        chunks[0].start,
        tuple(mark for chunk in chunks for mark in chunk.marks),
    )
