"""Choosing chains of pitch periods among candidate pulses, by dynamic programming.

A period joins two candidates. It earns a score for each second that it covers, and unvoiced time
earns nothing, so one search settles both the voicing and the marks. Lengths are in samples at the
analysis rate.
"""

import numpy as np
from numba import njit

from hybrid_tts.dsp.f0 import ANALYSIS_RATE

_MILLISECOND = ANALYSIS_RATE // 1000
_MIN_COMPARISON = 6 * _MILLISECOND
_RUN_GAP = 8 * _MILLISECOND
_LAG_SLACK = 0.1
_MIN_CORRELATION = 0.2

# Scores for each millisecond, beside a correlation of at most 1.
_VOICING_THRESHOLD = 0.68
_TRACK_REWARD = 0.22
_TRACK_PENALTY = 0.15
_TRACK_TOLERANCE = 0.25
_PULSE_REWARD = 0.1
_SLIP_PENALTY = 2.0
_CREAK_PENALTY = 0.15
# Scores for each event.
_RUN_PENALTY = 5.5
_CHANGE_PENALTY = 11.0


@njit(cache=True, fastmath=True)
def _correlation(signal: np.ndarray, start: int, lag: int, width: int) -> float:
    """Normalised correlation of `width` samples from `start` with those `lag` later."""
    first, second = signal[start : start + width], signal[start + lag : start + lag + width]
    product = first_energy = second_energy = np.float32(0)
    for n in range(len(second)):
        product += first[n] * second[n]
        first_energy += first[n] * first[n]
        second_energy += second[n] * second[n]
    return product / np.sqrt(float(first_energy) * float(second_energy) + 1e-20)


@njit(cache=True)
def _best_lag(signal: np.ndarray, mark: int, gap: int) -> tuple[float, float]:
    """The fractional lag near `gap` at which the cycle at `mark` repeats, and its correlation.

    The correlation is 0 if no peak of the correlation is near.
    """
    width = max(gap, _MIN_COMPARISON)
    start = max(0, mark + gap // 4 - width // 2)
    lag = gap
    below = _correlation(signal, start, lag - 1, width)
    here = _correlation(signal, start, lag, width)
    above = _correlation(signal, start, lag + 1, width)
    while max(below, above) > here:
        if abs(lag - gap) > _LAG_SLACK * gap:
            return float(gap), 0.0
        if above > below:
            lag += 1
            below, here, above = here, above, _correlation(signal, start, lag + 1, width)
        else:
            lag -= 1
            below, here, above = _correlation(signal, start, lag - 1, width), below, here
    return lag + 0.5 * (above - below) / (2 * here - below - above + 1e-9), here


@njit(cache=True)
def _track_agreement(lag: float, expected: float) -> float:
    if expected == 0:
        return 0.0
    error = np.log(lag / expected) / _TRACK_TOLERANCE
    return max(_TRACK_REWARD * (1 - error * error), -_TRACK_PENALTY)


@njit(cache=True)
def choose_periods(
    signal: np.ndarray,
    candidates: np.ndarray,
    heights: np.ndarray,
    expected: np.ndarray,
    penalties: np.ndarray,
    shortest: int,
    usual_longest: int,
    longest: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The best marks (M,), as indices into `candidates`, with the lag and correlation of the period
    that ends at each. The lag is 0 at the first mark of a voiced run.

    For each of the ascending `candidates`: `heights` is the height of its pulse, `expected` the
    F0 track's period or 0, and `penalties` the evidence against voicing. Periods longer than
    `usual_longest` are creak, and must be clearer to be accepted.
    """
    count = len(candidates)
    earliest = np.searchsorted(candidates, candidates - longest)
    # Period k that ends at candidate j is entry offsets[j] + k and starts at earliest[j] + k.
    offsets = np.zeros(count + 1, np.int64)
    offsets[1:] = np.cumsum(np.arange(count) - earliest)
    totals = np.full(offsets[-1], -1.0e30)
    lags, correlations = np.zeros(offsets[-1]), np.zeros(offsets[-1])
    previous = np.full(offsets[-1], -1)
    # The best path that ends by candidate j - 1: its score and its last period.
    closed, closed_by = np.zeros(count + 1), np.full(count + 1, -1)
    clear = np.searchsorted(candidates, candidates - _RUN_GAP)

    for end in range(count):
        closed[end + 1], closed_by[end + 1] = closed[end], closed_by[end]
        for start in range(earliest[end], end):
            gap = candidates[end] - candidates[start]
            if gap < shortest:
                break
            lag, correlation = _best_lag(signal, candidates[start], gap)
            if correlation < _MIN_CORRELATION:
                continue
            merit = (
                correlation
                - _VOICING_THRESHOLD
                + (_track_agreement(lag, expected[start]) + _track_agreement(lag, expected[end]))
                / 2
                + _PULSE_REWARD * (heights[start] + heights[end]) / 2
                - _SLIP_PENALTY * abs(lag - gap) / gap
                - (penalties[start] + penalties[end]) / 2
                - (_CREAK_PENALTY if gap > usual_longest else 0.0)
            )
            best, best_before = closed[clear[start]] - _RUN_PENALTY, closed_by[clear[start]]
            for other in range(offsets[start], offsets[start + 1]):
                if totals[other] > best:
                    total = totals[other] - _CHANGE_PENALTY * abs(np.log(lag / lags[other]))
                    if total > best:
                        best, best_before = total, other
            period = offsets[end] + start - earliest[end]
            totals[period], previous[period] = best + merit * gap / _MILLISECOND, best_before
            lags[period], correlations[period] = lag, correlation
            if totals[period] > closed[end + 1]:
                closed[end + 1], closed_by[end + 1] = totals[period], period

    chosen = np.zeros(count, np.bool_)
    chosen_lags, chosen_correlations = np.zeros(count), np.zeros(count)
    period, end = closed_by[count], count - 1
    while period >= 0:
        while offsets[end] > period:
            end -= 1
        chosen[end] = chosen[earliest[end] + period - offsets[end]] = True
        chosen_lags[end], chosen_correlations[end] = lags[period], correlations[period]
        period = previous[period]
    return np.flatnonzero(chosen), chosen_lags[chosen], chosen_correlations[chosen]
