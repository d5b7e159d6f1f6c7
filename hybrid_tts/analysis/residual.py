"""The linear-prediction residual, in which glottal closures stand out as pulses."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hybrid_tts.analysis.filters import convolve, filtered, moving_mean

_WINDOW_SECONDS = 0.025
_HOP_SECONDS = 0.005
_PULSE_SECONDS = 0.0003
_LEAK_SECONDS = 0.001
_GAIN_SECONDS = 0.03


def _predictors(frames: np.ndarray, order: int) -> np.ndarray:
    """(T, order + 1) inverse filters of windowed frames (T, W), by Levinson's recursion."""
    width = frames.shape[1]
    correlation = np.stack(
        [np.einsum("tw,tw->t", frames[:, : width - k], frames[:, k:]) for k in range(order + 1)]
    )
    taps = np.zeros_like(correlation)
    taps[0] = 1.0
    # A little white noise keeps the filter from amplifying empty bands.
    error = correlation[0] * (1 + 1e-6) + 1e-20
    for step in range(1, order + 1):
        reflection = -(taps[:step] * correlation[step:0:-1]).sum(axis=0) / error
        taps[: step + 1] += reflection * taps[step::-1]
        error *= 1 - reflection * reflection
    return taps.T


def _inverse_filter(signal: np.ndarray, window: np.ndarray, hop: int, order: int) -> np.ndarray:
    """(N,), with a filter for each `hop` samples."""
    width, count = len(window), -(-len(signal) // hop)
    padded = np.pad(signal, width)
    frames = sliding_window_view(padded[width + (hop - width) // 2 :], width)[::hop][:count]
    pasts = sliding_window_view(padded[width - order :], order + 1)[: count * hop, ::-1]
    taps = _predictors(frames * window, order)
    return np.einsum("thk,tk->th", pasts.reshape(count, hop, order + 1), taps).ravel()[
        : len(signal)
    ]


def smooth(signal: np.ndarray, seconds: float, rate: int) -> NDArray[np.float64]:
    """The signal averaged under a centred Hann window about `seconds` long."""
    window = np.hanning(2 * round(seconds * rate / 2) + 3)[1:-1]
    return convolve(signal, window / window.sum())


def local_power(signal: np.ndarray, seconds: float, rate: int) -> NDArray[np.float64]:
    """The mean square under a centred triangular window `seconds` long."""
    half = round(seconds * rate / 2) | 1
    power = np.square(signal, dtype=np.float64)
    return np.maximum(moving_mean(moving_mean(power, half), half), 0)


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
    leak = _LEAK_SECONDS * rate  # samples
    integrated = filtered(
        residual, lambda radians: 1 / (1 - np.exp(-1 / leak - 1j * radians)), round(30 * leak)
    )
    pulses = smooth(integrated, _PULSE_SECONDS, rate)
    return pulses / np.sqrt(local_power(pulses, _GAIN_SECONDS, rate) + 1e-20)
