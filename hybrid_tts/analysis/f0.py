"""F0 tracks, by WORLD's DIO and StoneMask, and a speaker's F0 range."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import starmap
from typing import Any

import numpy as np
import pyworld
from numpy.typing import NDArray

from hybrid_tts.audio.files import resample
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS

F0_STEP_SECONDS = 0.005
ANALYSIS_RATE = 16000
_WIDEST_RANGE = (1 / MAX_PERIOD_SECONDS, 800.0)
_DIO_DECIMATION = 4
_MIN_SECONDS = 0.05
_MIN_VOICED_FRAMES = 10
_CONFIDENCES = (0.8, 0.5)  # the second is for a voice too rough or breathy to reach the first
_FLOOR_SHARE, _CEILING_FACTOR = 0.8, 1.5  # of the 5th and the 95th percentile
_MAX_FLOOR, _MAX_CEILING = 400, 1000

# Like itertools.starmap. A build gives one that shares the calls among its workers.
StarMap = Callable[[Callable[..., Any], Sequence[tuple[Any, ...]]], Iterable[Any]]


def track_f0(
    samples: np.ndarray, rate: int, *, floor: float, ceiling: float
) -> NDArray[np.float32]:
    """(T,) Hz at 0, 5, 10, ... ms up to the end of the recording; 0 where unvoiced."""
    track = np.zeros(len(samples) * round(1 / F0_STEP_SECONDS) // rate + 1, np.float32)
    if len(samples) < _MIN_SECONDS * rate or not np.any(samples):
        return track
    signal = resample(samples, rate, ANALYSIS_RATE).astype(np.float64)
    rough, times = pyworld.dio(
        signal,
        ANALYSIS_RATE,
        f0_floor=floor,
        f0_ceil=ceiling,
        frame_period=1000 * F0_STEP_SECONDS,
        speed=_DIO_DECIMATION,
    )
    refined = pyworld.stonemask(signal, rough, times, ANALYSIS_RATE)[: len(track)]
    track[: len(refined)] = refined
    return track


@cache
def _detector() -> Any:
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)


def _detect(samples: np.ndarray, rate: int) -> np.ndarray:
    """(2, T): each frame's F0 in Hz, and the confidence in it."""
    signal = resample(samples, rate, ANALYSIS_RATE) if np.any(samples) else samples[:0]
    if not len(signal):
        return np.zeros((2, 0))
    found = _detector().detect(signal, ANALYSIS_RATE)
    return np.array([found.pitch_hz, found.confidence])


def find_f0_range(
    recordings: Sequence[np.ndarray], rate: int, each: StarMap = starmap
) -> tuple[float, float]:
    """A floor and a ceiling in Hz for one speaker; 50 and 800 if too little is voiced to tell.

    SwiftF0 needs no range of its own. Given a wide one, DIO takes a room's echo for a low voice.
    """
    found = list(each(_detect, [(samples, rate) for samples in recordings]))
    for confidence in _CONFIDENCES:
        pooled = np.concatenate([[], *(hertz[sure > confidence] for hertz, sure in found)])
        if len(pooled) >= _MIN_VOICED_FRAMES:
            low, high = np.percentile(pooled, [5, 95])
            floor = np.clip(_FLOOR_SHARE * low, _WIDEST_RANGE[0], _MAX_FLOOR)
            ceiling = np.clip(_CEILING_FACTOR * high, 2 * floor, _MAX_CEILING)
            return float(round(floor)), float(round(ceiling))
    return _WIDEST_RANGE
