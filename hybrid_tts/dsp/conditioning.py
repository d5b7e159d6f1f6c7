"""Bringing recordings to one level, so that pieces of different ones can be joined."""

import numpy as np

from hybrid_tts.dsp.audio import remove_rumble, speech_level

SPEECH_LEVEL = 0.08  # RMS, -22 dB from full scale
HIGHEST_PEAK = 0.95
SILENT_LEVEL = 1e-4


def condition(samples: np.ndarray, rate: int) -> np.ndarray:
    """Float32 samples without DC or rumble, at the common level. Silence stays silent."""
    samples = remove_rumble(samples, rate)
    level = speech_level(samples, rate)
    if level < SILENT_LEVEL:
        return samples
    return samples * np.float32(min(SPEECH_LEVEL / level, HIGHEST_PEAK / np.abs(samples).max()))
