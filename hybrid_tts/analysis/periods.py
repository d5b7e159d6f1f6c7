"""Choosing chains of pitch periods among candidate pulses, by dynamic programming.

A period joins two candidates. It earns a score for each second that it covers, and unvoiced time
earns nothing, so one search settles both the voicing and the marks. Lengths are in samples at the
analysis rate.
"""

import numpy as np

from hybrid_tts.analysis.f0 import ANALYSIS_RATE
from hybrid_tts.speak.kernels import library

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


def _best_lags(signal: np.ndarray, marks: np.ndarray, gaps: np.ndarray, found: np.ndarray) -> None:
    """Fills `found` (2, P) with the fractional lag near each gap at which the cycle at its mark
    repeats, and the correlation there. That is 0 if no peak of the correlation is near.
    """

    def correlation(start: int, lag: int, width: int) -> float:
        second = signal[start + lag : start + lag + width]
        first = signal[start : start + len(second)]
        energies = float(first @ first) * float(second @ second)
        return float(first @ second) / (energies + 1e-20) ** 0.5

    for period in range(len(gaps)):
        gap = lag = gaps[period]
        width = max(gap, _MIN_COMPARISON)
        start = max(0, marks[period] + gap // 4 - width // 2)
        below, here = correlation(start, lag - 1, width), correlation(start, lag, width)
        above = correlation(start, lag + 1, width)
        while max(below, above) > here and abs(lag - gap) <= _LAG_SLACK * gap:
            if above > below:
                lag += 1
                below, here, above = here, above, correlation(start, lag + 1, width)
            else:
                lag -= 1
                below, here, above = correlation(start, lag - 1, width), below, here
        if max(below, above) <= here:
            found[0, period] = lag + 0.5 * (above - below) / (2 * here - below - above + 1e-9)
            found[1, period] = here


def _chain(
    offsets: np.ndarray,
    starts: np.ndarray,
    clear: np.ndarray,
    log_lags: np.ndarray,
    totals: np.ndarray,
    previous: np.ndarray,
    closed_by: np.ndarray,
) -> None:
    """Adds to each period's own score in `totals` (P,) the best path that leads to it.

    Periods offsets[j] to offsets[j + 1] end at candidate j. One that opens a run at candidate j
    follows a path that ends before candidate clear[j]. Fills `previous` (P,), and `closed_by`
    (C + 1,) with the last period of the best path that ends before each candidate; -1 is none.
    """
    for end in range(len(clear)):
        last = closed_by[end]
        for period in range(offsets[end], offsets[end + 1]):
            start = starts[period]
            before = closed_by[clear[start]]
            best = (totals[before] if before >= 0 else 0.0) - _RUN_PENALTY
            for other in range(offsets[start], offsets[start + 1]):
                total = totals[other] - _CHANGE_PENALTY * abs(log_lags[period] - log_lags[other])
                if total > best:
                    best, before = total, other
            totals[period] += best
            previous[period] = before
            if totals[period] > (totals[last] if last >= 0 else 0.0):
                last = period
        closed_by[end + 1] = last


def _repeating_periods(
    signal: np.ndarray, candidates: np.ndarray, shortest: int, longest: int
) -> tuple[np.ndarray, ...]:
    """The first and last candidate, lag and correlation (P,) of each, in the order of the last."""
    earliest = candidates.searchsorted(candidates - longest)
    counts = np.maximum(candidates.searchsorted(candidates - shortest, "right") - earliest, 0)
    ends = np.repeat(np.arange(len(candidates)), counts)
    starts = np.arange(len(ends)) + (earliest + counts - counts.cumsum())[ends]
    marks, found = candidates[starts], np.zeros((2, len(ends)))
    gaps = candidates[ends] - marks
    if kernels := library.compiled():
        limits = (_MIN_COMPARISON, _LAG_SLACK)
        kernels.best_lags(signal, len(signal), marks, gaps, len(gaps), *limits, found)
    else:
        _best_lags(signal, marks, gaps, found)
    kept = found[1] >= _MIN_CORRELATION
    return starts[kept], ends[kept], *found[:, kept]


def _best_path(
    candidates: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    lags: np.ndarray,
    gains: np.ndarray,
) -> list[int]:
    """The periods of the chain with the highest score. `gains` (P,) is overwritten."""
    offsets = ends.searchsorted(np.arange(len(candidates) + 1))
    clear = candidates.searchsorted(candidates - _RUN_GAP)
    previous, closed_by = np.full(len(ends), -1), np.full(len(offsets), -1)
    tables = (offsets, starts, clear, np.log(lags), gains, previous, closed_by)
    if kernels := library.compiled():
        kernels.chain_periods(*tables, len(candidates), _RUN_PENALTY, _CHANGE_PENALTY)
    else:
        _chain(*tables)
    path = [closed_by[-1]]
    while path[-1] >= 0:
        path.append(previous[path[-1]])
    return path[:-1]


def _track_agreement(lags: np.ndarray, expected: np.ndarray) -> np.ndarray:
    errors = np.log(lags / np.maximum(expected, 1)) / _TRACK_TOLERANCE
    return np.maximum(_TRACK_REWARD * (1 - errors**2), -_TRACK_PENALTY) * (expected > 0)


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
    starts, ends, lags, correlations = _repeating_periods(signal, candidates, shortest, longest)
    gaps = candidates[ends] - candidates[starts]
    merits = correlations - _VOICING_THRESHOLD - _SLIP_PENALTY * np.abs(lags - gaps) / gaps
    merits -= _CREAK_PENALTY * (gaps > usual_longest)
    for side in (starts, ends):
        evidence = _PULSE_REWARD * heights[side] - penalties[side]
        merits += (_track_agreement(lags, expected[side]) + evidence) / 2
    path = _best_path(candidates, starts, ends, lags, merits * gaps / _MILLISECOND)
    chosen = np.union1d(starts[path], ends[path])
    closing = np.zeros((2, len(candidates)))
    closing[:, ends[path]] = lags[path], correlations[path]
    return chosen, closing[0, chosen], closing[1, chosen]
