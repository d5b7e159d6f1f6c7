"""Which way up a recording is. Microphones and amplifiers differ, and pitch marks depend on it."""

from collections.abc import Sequence

import numpy as np

from hybrid_tts.dsp.audio import remove_rumble, resample
from hybrid_tts.dsp.f0 import ANALYSIS_RATE
from hybrid_tts.dsp.residual import glottal_pulses, local_power, smooth


def _pulse_skew(samples: np.ndarray, rate: int) -> float:
    """The residual's third moment, weighted toward loud low-frequency sound: the vowels."""
    signal = remove_rumble(resample(samples, rate, ANALYSIS_RATE), ANALYSIS_RATE)
    if not np.any(signal):
        return 0.0
    pulses = glottal_pulses(signal, ANALYSIS_RATE)
    loudness = np.sqrt(local_power(smooth(signal, 0.001, ANALYSIS_RATE), 0.03, ANALYSIS_RATE))
    return float(np.sum(loudness * pulses * pulses * pulses))


def find_polarity(recordings: Sequence[np.ndarray], rate: int) -> int:
    """+1 or -1: the factor that makes glottal closures point upward in the residual."""
    return -1 if sum(_pulse_skew(samples, rate) for samples in recordings) < 0 else 1
