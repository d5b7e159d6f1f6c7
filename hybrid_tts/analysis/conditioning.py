"""Bringing recordings to one level, so that pieces of different ones can be joined."""

import numpy as np

from hybrid_tts.analysis.filters import remove_rumble
from hybrid_tts.audio.files import speech_level

SPEECH_LEVEL = 0.08  # RMS, -22 dB from full scale
MAX_PEAK = 0.95
SILENT_LEVEL = 1e-4
_DIGITAL_SILENCE = 1e-5  # under the last bit of 16
MIN_EDGE_SILENCE, MAX_EDGE_SILENCE = 0.05, 0.4  # seconds of silence


def heard_span(samples: np.ndarray, rate: int) -> slice:
    """All but the digital silence that an editor or a noise gate left at the ends.

    That says nothing of the room, and would hide its noise and hum.
    """
    heard = np.flatnonzero(np.abs(samples) > _DIGITAL_SILENCE)
    if not len(heard):
        return slice(0, len(samples))
    first, end, shortest = int(heard[0]), int(heard[-1]) + 1, rate // 50
    return slice(first * (first > shortest), end if len(samples) - end > shortest else len(samples))


def condition(samples: np.ndarray, rate: int) -> np.ndarray:
    """Float32 samples without DC or rumble, at the common level. Silence stays silent."""
    samples = remove_rumble(samples, rate)
    level = speech_level(samples, rate)
    if level < SILENT_LEVEL:
        return samples
    return samples * np.float32(min(SPEECH_LEVEL / level, MAX_PEAK / np.abs(samples).max()))


def fit_edges(samples: np.ndarray, rate: int) -> tuple[np.ndarray, int]:
    """Levelled samples with some silence at each end, but not much; and where they now start.

    That start, in samples of the original, is negative where silence was added.
    """
    block = rate // 100
    blocks = samples[: len(samples) // block * block].reshape(-1, block).std(axis=1)
    if not len(blocks) or not blocks.any():
        return samples, 0
    # Above the room's noise, unless there is too little silence to tell what that is.
    level = speech_level(samples, rate)
    threshold = np.clip(3 * np.percentile(blocks, 10), level * 0.02, level * 0.1)
    sound = np.flatnonzero(blocks > threshold)
    if not len(sound):
        return samples, 0
    first, last = int(sound[0]) * block, (int(sound[-1]) + 1) * block
    longest, shortest = int(MAX_EDGE_SILENCE * rate), int(MIN_EDGE_SILENCE * rate)
    start = max(0, first - longest)
    kept = samples[start : last + longest].copy()
    # Digital silence would leave the aligner nothing to learn silence from.
    padding = np.random.default_rng(0).normal(0, SILENT_LEVEL, 2 * shortest).astype(np.float32)
    fade = np.linspace(0, 1, block // 2, dtype=np.float32)
    if len(samples) - last < shortest:
        kept[-len(fade) :] *= fade[::-1]
        kept = np.concatenate([kept, padding])
    if first < shortest:
        kept[: len(fade)] *= fade
        kept, start = np.concatenate([padding, kept]), -len(padding)
    return kept, start
