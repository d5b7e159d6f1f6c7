"""Finding pitch marks.

Peaks of the linear-prediction residual are the candidates, and `choose_periods` links them into
voiced runs. The peaks fix the phase of the marks, but noise moves each one, so their spacing is
then drawn toward the lag at which the waveform repeats.
"""

import math
from collections.abc import Iterable
from itertools import starmap

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.analysis.f0 import ANALYSIS_RATE, F0_STEP_SECONDS, StarMap, track_f0
from hybrid_tts.analysis.filters import remove_rumble
from hybrid_tts.analysis.mark_phase import fundamentals, move_to_phase
from hybrid_tts.analysis.peaks import spaced_peaks
from hybrid_tts.analysis.periods import choose_periods
from hybrid_tts.analysis.residual import glottal_pulses, local_power, smooth
from hybrid_tts.audio.files import resample, speech_level
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS, UNVOICED_PERIOD_SECONDS, PitchMarks

_CANDIDATE_SPACING_SECONDS = 0.0008
_LOW_BAND_SECONDS = 0.0008
_POWER_SECONDS = 0.015
_QUIET_DB = -20.0
_HISSY_DB = -10.0
_PENALTY_PER_DB = 0.025
_MIN_GAP_SECONDS = 0.001
_EDGE_SECONDS = 0.0025
_HIGH_FLOOR = 170.0  # Hz; a higher voice is slowed down, as the scores suit longer periods
_FAINT_FUNDAMENTAL = 0.15  # of the amplitude
_STEADY_MARKS = 0.9  # the length of the mean phasor; dry rooms give 0.95, and echo under 0.8


def _voicing_penalties(
    signal: np.ndarray, low_band: np.ndarray, at: np.ndarray
) -> NDArray[np.float64]:
    """Evidence against voicing in a signal of level 1: a faint low band, or a dominant high one."""
    low, whole = (
        10 * np.log10(local_power(band, _POWER_SECONDS, ANALYSIS_RATE)[at] + 1e-12)
        for band in (low_band, signal)
    )
    shortfall = np.maximum(_QUIET_DB - low, 0) + np.maximum(_HISSY_DB - (low - whole), 0)
    return _PENALTY_PER_DB * shortfall


def _smoothed_positions(
    peaks: np.ndarray, heights: np.ndarray, lags: np.ndarray, correlations: np.ndarray
) -> NDArray[np.float64]:
    """Positions x that minimise Σ a (x[k] - peaks[k])² + Σ b (x[k] - x[k-1] - lags[k])².

    A tall pulse has a large a, and a closely repeated cycle a large b.
    """
    peak_weights = 0.02 + (np.maximum(heights, 0) / 3) ** 4
    lag_weights = np.where(lags > 0, 0.5 / (1.03 - correlations), 0)[1:]
    pull = lag_weights * (lags[1:] - np.diff(peaks))
    diagonal = peak_weights + np.pad(lag_weights, (1, 0)) + np.pad(lag_weights, (0, 1))
    forces = np.pad(pull, (1, 0)) - np.pad(pull, (0, 1))
    return peaks + _solve_tridiagonal(diagonal.tolist(), (-lag_weights).tolist(), forces.tolist())


def _solve_tridiagonal(
    diagonal: list[float], beside: list[float], right: list[float]
) -> np.ndarray:
    """Thomas's algorithm for a symmetric matrix. It overwrites its arguments."""
    for row, value in enumerate(beside):
        diagonal[row + 1] -= value * value / diagonal[row]
        right[row + 1] -= value * right[row] / diagonal[row]
    right[-1] /= diagonal[-1]
    for row in reversed(range(len(beside))):
        right[row] = (right[row] - beside[row] * right[row + 1]) / diagonal[row]
    return np.array(right)


def _closures(
    signal: np.ndarray, floor: float, ceiling: float
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Glottal closures in seconds, and whether each opens a voiced run."""
    rate = ANALYSIS_RATE
    if floor > _HIGH_FLOOR:
        slower = floor / _HIGH_FLOOR
        slowed = resample(signal, rate, round(rate * slower))
        seconds, opens = _closures(slowed, _HIGH_FLOOR, ceiling / slower)
        return seconds * rate / round(rate * slower), opens
    nothing = np.zeros(0), np.zeros(0, bool)
    level = speech_level(signal, rate)
    if level < 1e-6:
        return nothing
    signal = signal / level
    pulses = glottal_pulses(signal, rate)
    candidates = spaced_peaks(pulses, round(_CANDIDATE_SPACING_SECONDS * rate))
    low_band = smooth(signal, _LOW_BAND_SECONDS, rate)
    track = track_f0(signal, rate, floor=floor, ceiling=ceiling)
    f0 = track[
        np.minimum(np.rint(candidates / (F0_STEP_SECONDS * rate)), len(track) - 1).astype(int)
    ]
    chosen, lags, correlations = choose_periods(
        low_band.astype(np.float32),
        candidates,
        np.minimum(pulses[candidates], 4),
        np.divide(rate, f0, out=np.zeros(len(f0)), where=f0 > 0),
        _voicing_penalties(signal, low_band, candidates),
        round(rate / ceiling),
        round(rate / floor),
        round(rate * min(2 / floor, 0.95 * MAX_PERIOD_SECONDS)),
    )
    if len(chosen) == 0:
        return nothing
    peaks = candidates[chosen]
    return _smoothed_positions(peaks, pulses[peaks], lags, correlations) / rate, lags == 0


def fill_unvoiced(closures: np.ndarray, opens: np.ndarray, length: int, rate: int) -> PitchMarks:
    """Marks at `closures` (samples), with unvoiced ones spread evenly between the runs."""
    positions, voiced = [0], [False]

    def spread_until(end: int) -> None:
        start = positions[-1]
        count = max(round((end - start) / (UNVOICED_PERIOD_SECONDS * rate)), 1)
        positions.extend(start + (end - start) * step // count for step in range(1, count))
        voiced.extend([False] * (count - 1))

    edge = math.ceil(_EDGE_SECONDS * rate)
    for closure, opens_run in zip(closures.tolist(), opens.tolist(), strict=True):
        gap = closure - positions[-1]
        if not edge <= closure < length - edge or gap < _MIN_GAP_SECONDS * rate:
            continue
        # Runs that nearly touch are joined, as a mark between them would leave two tiny gaps.
        if not voiced[-1] or (opens_run and gap >= 3 * edge) or gap > MAX_PERIOD_SECONDS * rate:
            spread_until(closure)
        positions.append(closure)
        voiced.append(True)
    if length > 1:
        if length - 1 - positions[-1] >= 3 * edge:
            spread_until(length - 1)
        positions.append(length - 1)
        voiced.append(False)
    return PitchMarks(np.array(positions[:length], np.int32), np.array(voiced[:length], bool))


def _for_analysis(samples: np.ndarray, rate: int) -> np.ndarray:
    return remove_rumble(resample(samples, rate, ANALYSIS_RATE), ANALYSIS_RATE)


def _fundamentals(samples: np.ndarray, rate: int, floor: float, ceiling: float) -> np.ndarray:
    signal = _for_analysis(samples, rate)
    return fundamentals(signal, ANALYSIS_RATE, *_closures(signal, floor, ceiling))


def find_mark_phase(
    recordings: Iterable[np.ndarray],
    rate: int,
    *,
    floor: float,
    ceiling: float,
    each: StarMap = starmap,
) -> float | None:
    """The fundamental's usual phase in cycles at the marks of one speaker's upright recordings.

    None if the marks keep their place without it, or if the fundamental is too faint to follow.
    """
    found = each(_fundamentals, [(samples, rate, floor, ceiling) for samples in recordings])
    pooled = np.concatenate([[], *found])
    total = np.abs(pooled).sum()
    if total <= _FAINT_FUNDAMENTAL * len(pooled) or abs(pooled.sum()) > _STEADY_MARKS * total:
        return None
    return float(np.angle(pooled.sum()) / (2 * np.pi))


def find_marks(
    samples: np.ndarray, rate: int, *, floor: float, ceiling: float, phase: float | None = None
) -> PitchMarks:
    """The pitch marks of a recording whose polarity has been corrected.

    `floor` and `ceiling` are the speaker's F0 range in Hz. Clear creak is followed to an octave
    below the floor. `phase` is from `find_mark_phase`.
    """
    signal = _for_analysis(samples, rate)
    seconds, opens = _closures(signal, floor, ceiling)
    if phase is not None:
        seconds = move_to_phase(signal, ANALYSIS_RATE, seconds, opens, phase)
    return fill_unvoiced(np.rint(seconds * rate).astype(int), opens, len(samples), rate)
