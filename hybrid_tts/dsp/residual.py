"""The linear-prediction residual, in which glottal closures stand out as pulses."""

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.ndimage import convolve1d, uniform_filter1d
from scipy.signal import lfilter

_WINDOW_SECONDS = 0.025
_HOP_SECONDS = 0.005
_PULSE_SECONDS = 0.0003
_LEAK_SECONDS = 0.001
_GAIN_SECONDS = 0.03


@njit(cache=True, fastmath=True)
def _predictor(frame: np.ndarray, order: int) -> np.ndarray:
    """(order + 1,) inverse filter of a windowed frame, by Levinson's recursion."""
    correlation = np.zeros(order + 1)
    for lag in range(order + 1):
        shifted = frame[lag:]
        total = 0.0
        for n in range(len(shifted)):
            total += frame[n] * shifted[n]
        correlation[lag] = total
    taps = np.zeros(order + 1)
    taps[0] = 1.0
    # A little white noise keeps the filter from amplifying empty bands.
    error = correlation[0] * (1 + 1e-6) + 1e-20
    for step in range(1, order + 1):
        reflection = 0.0
        for n in range(step):
            reflection -= taps[n] * correlation[step - n] / error
        for n in range(step // 2 + 1):
            low, high = taps[n], taps[step - n]
            taps[n], taps[step - n] = low + reflection * high, high + reflection * low
        error *= 1 - reflection * reflection
    return taps


@njit(cache=True, fastmath=True)
def _inverse_filter(signal: np.ndarray, window: np.ndarray, hop: int, order: int) -> np.ndarray:
    width = len(window)
    padded = np.zeros(len(signal) + 2 * width)
    padded[width : width + len(signal)] = signal
    residual = np.zeros(len(signal))
    for start in range(0, len(signal), hop):
        first = width + start + (hop - width) // 2
        taps = _predictor(padded[first : first + width] * window, order)
        block = residual[start : start + hop]
        for lag in range(order + 1):
            past = padded[width + start - lag :]
            for n in range(len(block)):
                block[n] += taps[lag] * past[n]
    return residual


def smooth(signal: np.ndarray, seconds: float, rate: int) -> NDArray[np.float64]:
    """The signal averaged under a centred Hann window about `seconds` long."""
    window = np.hanning(2 * round(seconds * rate / 2) + 3)[1:-1]
    return convolve1d(signal, window / window.sum())


def local_power(signal: np.ndarray, seconds: float, rate: int) -> NDArray[np.float64]:
    """The mean square under a centred triangular window `seconds` long."""
    half = round(seconds * rate / 2) | 1
    power = np.square(signal, dtype=np.float64)
    return np.maximum(uniform_filter1d(uniform_filter1d(power, half), half), 0)


def glottal_pulses(samples: np.ndarray, rate: int) -> NDArray[np.float64]:
    """The residual, as long as `samples`, as one-sided pulses with a local RMS of 1.

    A closure leaves a swing up and then down in the plain residual, whose skew can take either
    sign. Leaky integration turns the swing into a single peak.
    """
    residual = _inverse_filter(
        np.ascontiguousarray(samples, dtype=np.float64),
        np.hanning(round(_WINDOW_SECONDS * rate)),
        round(_HOP_SECONDS * rate),
        rate // 1000 + 2,
    )
    integrated = lfilter([1.0], [1.0, -np.exp(-1 / (_LEAK_SECONDS * rate))], residual)
    pulses = smooth(integrated, _PULSE_SECONDS, rate)
    return pulses / np.sqrt(local_power(pulses, _GAIN_SECONDS, rate) + 1e-20)
