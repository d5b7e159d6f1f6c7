"""Finding the pauses at which another person begins to speak."""

from collections.abc import Sequence

import numpy as np

from hybrid_tts.analysis import speaker_encoder as encoder
from hybrid_tts.audio.files import resample

# In frames of the encoder:
MIN_TURN = 100
_COMPARED = 300  # of speech, on each side of a pause
_HOP = 100
# The cosine under which two sides are two people, by the shorter one's frames of speech.
# It leans toward cutting, which costs little, while a piece with two people in it is lost.
_LIMITS = {60: 0.62, 160: 0.72}


def _margin(before: np.ndarray, after: np.ndarray) -> float:
    """Of two runs of speech (T, BANDS). It is negative if they are two people's."""
    if not (frames := min(len(before), len(after))):
        return np.inf
    first, second = (
        encoder.unit(encoder.embed(side, _HOP).mean(axis=0))
        for side in (before[-_COMPARED:], after[:_COMPARED])
    )
    return float(first @ second - np.interp(frames, list(_LIMITS), list(_LIMITS.values())))


def speaker_changes(samples: np.ndarray, rate: int, pauses: Sequence[int]) -> list[int]:
    """Those of the ordered `pauses` in samples (N,), in frames, that lie between two people.

    The clearest change is taken first, so that it does not blur the comparisons beside it.
    """
    if not pauses:
        return []
    mels = encoder.mel_power(resample(samples - samples.mean(), rate, encoder.RATE))
    is_speech = encoder.is_speech(mels)

    def speech(start: int, end: int) -> np.ndarray:
        return np.asarray(mels[start:end][is_speech[start:end]])

    def within(start: int, end: int) -> list[int]:
        inner = [at for at in pauses if start + MIN_TURN <= at <= end - MIN_TURN]
        margins = [(_margin(speech(start, at), speech(at, end)), at) for at in inner]
        margin, at = min(margins, default=(0, 0))
        return [*within(start, at), at, *within(at, end)] if margin < 0 else []

    return within(0, len(mels))
