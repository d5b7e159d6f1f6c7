"""Moving the selected frames' spectral envelopes toward the predicted ones."""

from functools import lru_cache

import numpy as np

from hybrid_tts.dsp.envelope import sharpen
from hybrid_tts.dsp.streams import expand_magnitude
from hybrid_tts.inventory.compact_frames import NATURAL, STEPS, TO_CEPSTRUM, cepstra
from hybrid_tts.search.selection import Targets
from hybrid_tts.synthesis.render.plan import ENVELOPE_REACH, Plan

MAX_CORRECTION = 2.0  # nepers; 17 dB
SHARPENING = 1.0  # predictions are flatter than speech, and pulling toward them would muffle it
_WINDOW = np.hanning(2 * ENVELOPE_REACH + 3)[1:-1].astype(np.float32) / (ENVELOPE_REACH + 1)


@lru_cache(maxsize=32)
def _to_bins(rate: int, size: int) -> np.ndarray:
    return expand_magnitude(TO_CEPSTRUM.T, rate, size)


def envelope_errors(
    table: np.ndarray, plan: Plan, rows: slice, targets: Targets, rate: int
) -> np.ndarray:
    """Cepstra (F, 24) that would bring `rows` of the plan to their targets.

    `table` holds the voice's compact frames. The errors are averaged over neighbouring frames,
    so that the recording's quick changes stay its own.
    """
    near = np.clip(
        np.arange(rows.start - ENVELOPE_REACH, rows.stop + ENVELOPE_REACH), 0, len(plan.frames) - 1
    )
    magnitude = targets.streams.magnitude[plan.target_rows[near].astype(np.intp)]
    if not targets.natural:
        magnitude = sharpen(magnitude, SHARPENING, rate)
    mix = plan.mix[near, None]
    codes = (
        table[plan.frames[near], NATURAL] * (1 - mix) + table[plan.partners[near], NATURAL] * mix
    )
    errors = cepstra(magnitude) - codes * STEPS[NATURAL]
    return np.lib.stride_tricks.sliding_window_view(errors, len(_WINDOW), axis=0) @ _WINDOW


def gains(corrections: np.ndarray, rate: int, size: int) -> np.ndarray:
    """Factors (F, size // 2 + 1) for the FFT's bins, from cepstra (F, 24)."""
    nepers = corrections @ _to_bins(rate, size)
    return np.exp(nepers.clip(-MAX_CORRECTION, MAX_CORRECTION, out=nepers), out=nepers)
