"""Finding the pauses at which another person begins to speak."""

from collections.abc import Sequence
from functools import cache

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


def speaker_changes(samples: np.ndarray, rate: int, pauses: Sequence[int]) -> list[int]:
    """Those of the ordered `pauses` in samples (N,), in frames, that lie between two people.

    The clearest change is taken first, so that it does not blur the comparisons beside it.
    """
    if not pauses:
        return []
    mels = encoder.mel_power(resample(samples - samples.mean(), rate, encoder.RATE))
    speech = np.flatnonzero(encoder.is_speech(mels))

    @cache  # most sides stay the same when the piece is cut elsewhere
    def voice(first: int, last: int) -> np.ndarray:
        return encoder.unit(encoder.embed(mels[speech[first:last]], _HOP).mean(axis=0))

    def margin(start: int, at: int, end: int) -> float:
        """Negative if the speech before and after `at` is two people's."""
        first, middle, last = np.searchsorted(speech, [start, at, end]).tolist()
        if not (frames := min(middle - first, last - middle)):
            return np.inf
        before = voice(max(first, middle - _COMPARED), middle)
        after = voice(middle, min(last, middle + _COMPARED))
        return float(before @ after - np.interp(frames, list(_LIMITS), list(_LIMITS.values())))

    def within(start: int, end: int) -> list[int]:
        inner = [at for at in pauses if start + MIN_TURN <= at <= end - MIN_TURN]
        least, at = min(((margin(start, at, end), at) for at in inner), default=(0, 0))
        return [*within(start, at), at, *within(at, end)] if least < 0 else []

    return within(0, len(mels))
