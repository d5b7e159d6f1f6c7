"""Moving the aligner's features from one speaker's range to another's."""

from collections.abc import Sequence

import numpy as np

from hybrid_tts.build.align.mfcc import CEPSTRA, DIMENSIONS, is_blank

SPEECH_DB = -25.0  # frames above this, relative to the loud ones, describe a speaker


def speech_moments(features: Sequence[np.ndarray]) -> np.ndarray:
    """The mean and the spread (2, 39) of the speech in one speaker's (T, 39) features."""
    speech = np.concatenate([frames[frames[:, 0] > SPEECH_DB] for frames in features])
    if len(speech) < 2:
        return np.array([np.zeros(DIMENSIONS), np.ones(DIMENSIONS)])
    return np.array([speech.mean(0, dtype=np.float64), speech.std(0, dtype=np.float64) + 1e-6])


def scale_and_shift(source: np.ndarray, target: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each (39,), from one speaker's moments to another's. The level is relative already."""
    scale = target[1] / source[1]
    shift = target[0] - source[0] * scale
    scale[::CEPSTRA], shift[::CEPSTRA] = 1, 0
    return scale, shift


def match_speaker(features: Sequence[np.ndarray], own: Sequence[np.ndarray]) -> list[np.ndarray]:
    """One speaker's (T, 39) features, moved to the range of `own`. Digital silence is kept."""
    scale, shift = scale_and_shift(speech_moments(features), speech_moments(own))
    return [
        np.where(is_blank(frames)[:, None], frames, frames * scale + shift).astype(np.float32)
        for frames in features
    ]
