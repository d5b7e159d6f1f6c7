"""Moving the selected frames' spectral envelopes toward the predicted ones."""

from functools import lru_cache

import numpy as np

from hybrid_tts.speak.compact_frames import (
    MIDDLE_MAGNITUDE,
    NATURAL,
    ORDER,
    STEPS,
    TO_CEPSTRUM,
    cepstra,
)
from hybrid_tts.speak.envelope import detail_and_widths, moving_average, sharpen
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.render.plan import ENVELOPE_REACH, Plan
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, expand_magnitude

MAX_CUT, MAX_BOOST = 3.0, 2.0  # nepers; a boost raises the recording's noise too
# A filter that rings for longer has detail finer than the harmonics, and roughens the voice.
RINGING_PERIODS = 1.2
_BANDS, _SUMS = 64, 96  # as in kernels/correction.c
_PHASES = (np.arange(64) + 0.5) / 64  # where a period is sampled
_MAX_RESTORED = 2
_WINDOW = np.hanning(2 * ENVELOPE_REACH + 3)[1:-1].astype(np.float32) / (ENVELOPE_REACH + 1)


@lru_cache(maxsize=32)
def to_bins(rate: int, size: int, hertz: float) -> np.ndarray:
    """(24, size // 2 + 1) from cepstra to log gains, smoothed for a voice of F0 `hertz`."""
    delays = np.abs(np.fft.fftfreq(size)) * size / (RINGING_PERIODS * rate / hertz)
    taper = np.cos(np.pi / 2 * np.minimum(delays, 1))
    responses = np.fft.irfft(expand_magnitude(TO_CEPSTRUM.T, rate, size), size)
    return np.ascontiguousarray(np.fft.rfft(responses * taper).real, np.float32)


@lru_cache(maxsize=8)
def _sharpening_for_kernel(strength: float, rate: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The matrix, widths and flat cepstrum that kernels/correction.c describes."""
    detail, widths = detail_and_widths(rate)
    sharp = np.eye(len(detail), dtype=np.float32) + np.float32(strength) * detail
    matrix, padded_widths = np.zeros((len(sharp), _SUMS), np.float32), np.zeros(_BANDS, np.float32)
    matrix[:, : len(sharp)], matrix[:, _BANDS : _BANDS + ORDER] = sharp, sharp @ TO_CEPSTRUM
    padded_widths[: len(widths)] = widths
    return matrix, padded_widths, TO_CEPSTRUM.sum(axis=0)


def _frame_errors(
    magnitude: np.ndarray,
    strength: float,
    rate: int,
    table: np.ndarray,
    frames: np.ndarray,
    partners: np.ndarray,
    mix: np.ndarray,
) -> np.ndarray:
    """The cepstra (F, 24) of sharpened log magnitudes (F, 60), less those of the mixed frames."""
    if kernels := library.compiled():
        errors = np.empty((len(frames), ORDER), np.float32)
        magnitude = magnitude.reshape(len(frames), MAGNITUDE_SIZE)  # refuses any other width
        kernels.frame_errors(
            *(magnitude, len(frames), *_sharpening_for_kernel(strength, rate), MIDDLE_MAGNITUDE),
            *(table, len(table), frames, partners, mix, STEPS, errors),
        )
        return errors
    share = mix[:, None]
    codes = table[frames, NATURAL] * (1 - share) + table[partners, NATURAL] * share
    return cepstra(sharpen(magnitude, strength, rate)) - codes * STEPS[NATURAL]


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
    magnitude, strength = targets.streams.magnitude[target_rows], sharpening * (not targets.natural)
    errors = _frame_errors(magnitude, strength, rate, table, frames, partners, mix)
    if not targets.recorded:
        return moving_average(errors, _WINDOW)
    is_recorded = targets.is_recorded(target_rows)
    errors[is_recorded] = 0
    averaged = moving_average(errors, _WINDOW)
    averaged[is_recorded[ENVELOPE_REACH:-ENVELOPE_REACH]] = 0
    return averaged


def restored_levels(inventory: Inventory, plan: Plan, rows: slice) -> np.ndarray:
    """Factors (F,) that give `rows` of the plan the power of their recorded periods.

    Frames that are moved closer partly cancel, by up to 4 dB in a high voice.
    """
    near = np.arange(rows.start - ENVELOPE_REACH, rows.stop + ENVELOPE_REACH)
    frames, periods = (column.take(near, mode="clip") for column in (plan.frames, plan.periods))
    table, audio = inventory.frames, np.asarray(inventory.audio)
    marks, own, voiced = table.position[frames, None], table.before[frames], table.voiced[frames]
    periods = np.minimum(periods, own)

    def samples(offsets: np.ndarray) -> np.ndarray:
        return audio.take(marks + offsets.astype(np.intp), mode="clip").astype(np.float32)

    fading = np.cos(np.pi / 2 * _PHASES) ** 2
    recorded = samples(np.outer(own, np.where(_PHASES < 0.5, _PHASES, _PHASES - 1)))
    moved = fading * samples(np.outer(periods, _PHASES))
    moved += (1 - fading) * samples(np.outer(periods, _PHASES - 1))
    wanted, found = (
        np.convolve((each**2).mean(axis=1) * voiced + 1, np.ones(2 * ENVELOPE_REACH + 1), "valid")
        for each in (recorded, moved)
    )
    factors = np.clip(np.sqrt(wanted / found), 1, _MAX_RESTORED)
    return np.where(voiced[ENVELOPE_REACH:-ENVELOPE_REACH], factors, 1)


def gains(corrections: np.ndarray, rate: int, size: int, hertz: float) -> np.ndarray:
    """Factors (F, size // 2 + 1) for the FFT's bins, from cepstra (F, 24) and the usual F0."""
    nepers = corrections @ to_bins(rate, size, hertz)
    return np.exp(nepers.clip(-MAX_CUT, MAX_BOOST, out=nepers), out=nepers)
