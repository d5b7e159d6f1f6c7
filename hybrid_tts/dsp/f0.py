"""F0 tracks and a speaker's F0 range, by WORLD's DIO and StoneMask."""

from collections.abc import Sequence

import numpy as np
import pyworld
from numpy.typing import NDArray

from hybrid_tts.dsp.audio import resample
from hybrid_tts.dsp.marks import MAX_PERIOD_SECONDS

F0_STEP_SECONDS = 0.005
ANALYSIS_RATE = 16000
_WIDEST_RANGE = (1 / MAX_PERIOD_SECONDS, 800.0)
_DIO_DECIMATION = 4
_MIN_SECONDS = 0.05
_MIN_VOICED_FRAMES = 20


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


def find_f0_range(recordings: Sequence[np.ndarray], rate: int) -> tuple[float, float]:
    """A floor and a ceiling in Hz for one speaker; 50 and 800 if too little is voiced to tell.

    They are set from the quartiles, which octave errors hardly move.
    """
    lowest, highest = _WIDEST_RANGE
    tracks = [track_f0(samples, rate, floor=lowest, ceiling=highest) for samples in recordings]
    pooled = np.concatenate([np.zeros(0), *tracks])
    if np.count_nonzero(pooled) < _MIN_VOICED_FRAMES:
        return _WIDEST_RANGE
    lower, upper = np.percentile(pooled[pooled > 0], [25, 75])
    return max(lowest, float(round(0.6 * lower))), min(highest, float(round(1.9 * upper)))
