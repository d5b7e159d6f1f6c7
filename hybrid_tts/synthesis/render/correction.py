"""Moving the selected frames' spectral envelopes toward the predicted ones."""

from functools import lru_cache

import numpy as np

from hybrid_tts.dsp.envelope import moving_average, sharpen
from hybrid_tts.dsp.streams import expand_magnitude
from hybrid_tts.inventory.compact_frames import NATURAL, STEPS, TO_CEPSTRUM, cepstra
from hybrid_tts.kernels import library
from hybrid_tts.search.selection import Targets
from hybrid_tts.synthesis.render.plan import ENVELOPE_REACH, Plan

MAX_CUT, MAX_BOOST = 3.0, 2.0  # nepers; a boost raises the recording's noise too
# A filter that rings for longer has detail finer than the harmonics, and roughens the voice.
RINGING_PERIODS = 1.2
_WINDOW = np.hanning(2 * ENVELOPE_REACH + 3)[1:-1].astype(np.float32) / (ENVELOPE_REACH + 1)


@lru_cache(maxsize=32)
def to_bins(rate: int, size: int, hertz: float) -> np.ndarray:
    """(24, size // 2 + 1) from cepstra to log gains, smoothed for a voice of F0 `hertz`."""
    delays = np.abs(np.fft.fftfreq(size)) * size / (RINGING_PERIODS * rate / hertz)
    taper = np.cos(np.pi / 2 * np.minimum(delays, 1))
    responses = np.fft.irfft(expand_magnitude(TO_CEPSTRUM.T, rate, size), size)
    return np.ascontiguousarray(np.fft.rfft(responses * taper).real, np.float32)


def envelope_errors(
    table: np.ndarray, plan: Plan, rows: slice, targets: Targets, rate: int, sharpening: float
) -> np.ndarray:
    """Cepstra (F, 24) that would bring `rows` of the plan to their targets.

    `table` holds the voice's compact frames. The errors are averaged over neighbouring frames,
    so that the recording's quick changes stay its own. Recorded phrases have none.
    """
    near = np.arange(rows.start - ENVELOPE_REACH, rows.stop + ENVELOPE_REACH)
    frames, partners, mix, target_rows = (
        column.take(near, mode="clip")
        for column in (plan.frames, plan.partners, plan.mix, plan.target_rows.astype(np.intp))
    )
    magnitude = targets.streams.magnitude[target_rows]
    errors = cepstra(magnitude if targets.natural else sharpen(magnitude, sharpening, rate))
    if kernels := library.compiled():
        kernels.subtract_cepstra(table, len(table), frames, partners, mix, len(near), STEPS, errors)
    else:
        share = mix[:, None]
        codes = table[frames, NATURAL] * (1 - share) + table[partners, NATURAL] * share
        errors -= codes * STEPS[NATURAL]
    if not targets.recorded:
        return moving_average(errors, _WINDOW)
    is_recorded = np.zeros(len(near), bool)
    for span in targets.recorded:
        is_recorded |= (target_rows >= span.start) & (target_rows < span.start + span.length)
    errors[is_recorded] = 0
    averaged = moving_average(errors, _WINDOW)
    averaged[is_recorded[ENVELOPE_REACH:-ENVELOPE_REACH]] = 0
    return averaged


def gains(corrections: np.ndarray, rate: int, size: int, hertz: float) -> np.ndarray:
    """Factors (F, size // 2 + 1) for the FFT's bins, from cepstra (F, 24) and the usual F0."""
    nepers = corrections @ to_bins(rate, size, hertz)
    return np.exp(nepers.clip(-MAX_CUT, MAX_BOOST, out=nepers), out=nepers)
