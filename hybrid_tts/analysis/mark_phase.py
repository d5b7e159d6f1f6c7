"""Keeping pitch marks at one place in the cycle, by the phase of the fundamental.

Echo blurs the glottal pulses, so marks that follow them wander through the cycle, and the two
sides of a join are out of step.
"""

import numpy as np

from hybrid_tts.analysis.filters import convolve
from hybrid_tts.audio.files import resample

_RATE = 4000
_WINDOW_PERIODS = 3
_SMOOTHING = np.hanning(11)  # marks; a quicker change would bend the F0


def _runs(opens: np.ndarray) -> list[np.ndarray]:
    runs = np.split(np.arange(len(opens)), np.flatnonzero(opens))
    return [run for run in runs if len(run) > 1]


def _periods(seconds: np.ndarray, opens: np.ndarray) -> np.ndarray:
    periods = np.full(len(seconds), 0.005)
    for run in _runs(opens):
        periods[run] = convolve(np.gradient(seconds[run]), np.ones(3) / 3)
    return periods.clip(0.001, 0.02)


def fundamentals(
    samples: np.ndarray, rate: int, seconds: np.ndarray, opens: np.ndarray
) -> np.ndarray:
    """Complex (M,): the fundamental's phase at each mark, times its share of the amplitude.

    The marks lie at `seconds` (M,), and `opens` (M,) is true at the first of each voiced run.
    """
    if not len(seconds):
        return np.zeros(0, complex)
    periods = _periods(seconds, opens)[:, None]
    reach = int(_WINDOW_PERIODS / 2 * periods.max() * _RATE) + 1
    signal = np.pad(resample(samples, rate, _RATE), reach + 2)
    near = np.rint(seconds * _RATE).astype(int)[:, None] + np.arange(-reach, reach + 1)
    cycles = ((near / _RATE - seconds[:, None]) / periods).astype(np.float32)
    window = np.cos(np.pi * np.clip(cycles / _WINDOW_PERIODS, -0.5, 0.5)) ** 2
    around = signal.take(near + reach + 2, mode="clip")
    turns = np.float32(2 * np.pi) * cycles
    weighted = window * around
    amplitude = (weighted * np.cos(turns)).sum(axis=1) - 1j * (weighted * np.sin(turns)).sum(axis=1)
    return amplitude / np.sqrt((weighted * around).sum(axis=1) * window.sum(axis=1) / 2 + 1e-20)


def move_to_phase(
    samples: np.ndarray, rate: int, seconds: np.ndarray, opens: np.ndarray, phase: float
) -> np.ndarray:
    """The marks (M,) in seconds, each moved to where the fundamental has `phase` in cycles."""
    errors = fundamentals(samples, rate, seconds, opens) * np.exp(-2j * np.pi * phase)
    moved, periods = seconds.copy(), _periods(seconds, opens)
    for run in _runs(opens):
        smooth = convolve(errors[run], _SMOOTHING, mirror=False)
        cycles = np.unwrap(np.angle(smooth)) / (2 * np.pi)
        # A cycle is as long as the periods beside the mark; past a run's ends, as the outer ones.
        places = np.arange(len(run)) - cycles
        inside = places.clip(0, len(run) - 1)
        moved[run] = np.interp(inside, np.arange(len(run)), seconds[run])
        moved[run] += (places - inside) * periods[run]
    return moved
