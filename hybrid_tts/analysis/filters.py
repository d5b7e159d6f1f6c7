"""Linear filters in NumPy, so that a base install needs no SciPy. They are tested against it."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.speak.magphase import fast_size

_RUMBLE_HZ = 40.0

# Complex gains (F,) at frequencies (F,) in radians a sample.
Response = Callable[[np.ndarray], np.ndarray]


def moving_mean(signal: np.ndarray, size: int) -> NDArray[np.float64]:
    """(N,) under a centred window of `size` samples, with the signal mirrored at its ends."""
    padded = np.pad(signal, (size // 2 + 1, (size - 1) // 2), "symmetric")
    sums = np.cumsum(padded, dtype=np.float64)
    return (sums[size:] - sums[:-size]) / size


def convolve(signal: np.ndarray, window: np.ndarray, *, mirror: bool = True) -> np.ndarray:
    """(N,) under a centred window of odd length. Past its ends the signal is mirrored, or 0."""
    padded = np.pad(signal, len(window) // 2, "symmetric" if mirror else "constant")
    return np.convolve(padded, window, "valid")


@cache
def butterworth(order: int, rate: int, low: float, high: float | None = None) -> Response:
    """A digital high-pass filter from `low` Hz, or a band-pass one up to `high`."""
    poles = -np.exp(1j * np.pi * np.arange(1 - order, order, 2) / (2 * order))
    lower = np.tan(np.pi * low / rate)

    def response(radians: np.ndarray) -> np.ndarray:
        s = 1j * np.maximum(np.tan(radians / 2), 1e-12)  # the bilinear transform
        if high is None:
            prototype = lower / s
        else:
            upper = np.tan(np.pi * high / rate)
            prototype = (s + lower * upper / s) / (upper - lower)
        return 1 / np.polyval(np.poly(poles), prototype)

    return response


@lru_cache(maxsize=32)
def _gains(response: Response, size: int) -> np.ndarray:
    return response(2 * np.pi * np.fft.rfftfreq(size))


@cache
def _rumble_both_ways(rate: int) -> Response:
    return lambda radians: np.abs(butterworth(4, rate, _RUMBLE_HZ)(radians)) ** 2


def filtered(signal: np.ndarray, response: Response, ringing: int) -> NDArray[np.float64]:
    """(N,) through a filter whose impulse response dies away within `ringing` samples."""
    size = fast_size(2 * ringing + min(len(signal), max(4 * ringing, 1 << 13)) + 1)
    gains, hop = _gains(response, size), size - 2 * ringing
    padded, output = np.pad(signal, ringing), np.empty(len(signal))
    for start in range(0, len(signal), hop):  # overlap-save
        spectrum = np.fft.rfft(padded[start : start + size].astype(np.float64), size)
        block = output[start : start + hop]
        block[:] = np.fft.irfft(spectrum * gains, size)[ringing : ringing + len(block)]
    return output


def remove_rumble(samples: np.ndarray, rate: int) -> NDArray[np.float32]:
    """Remove DC and what lies below about 40 Hz, keeping the phase and so the pulse shapes."""
    if len(samples) == 0:
        return np.zeros(0, np.float32)
    ringing = round(8 * rate / _RUMBLE_HZ)
    mirrored = min(len(samples) - 1, ringing // 4)
    padded = np.pad(np.pad(samples, mirrored, "reflect"), ringing, "edge")
    both_ways = filtered(padded, _rumble_both_ways(rate), ringing)
    return both_ways[mirrored + ringing :][: len(samples)].astype(np.float32)
