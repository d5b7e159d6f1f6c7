"""Spectral envelopes: their detail, and what a vocoder needs to speak them."""

from functools import lru_cache

import numpy as np

from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.streams import MAGNITUDE_SIZE, band_centres

_REACH_HZ, _REACH_AT_HZ = 250.0, 1300.0  # the smoothing is even in mels; its deviation at one place
_UNTOUCHED_HZ, _SHARPENED_HZ = 200.0, 700.0
_NOISE_ORDER = 8  # of the crossover from pulses to noise


@lru_cache(maxsize=8)
def detail_and_widths(rate: int) -> tuple[np.ndarray, np.ndarray]:
    """The matrix (60, 60) that takes out a spectrum's peaks and valleys, and each band's Hz."""
    centres = band_centres(MAGNITUDE_SIZE, rate / 2)
    widths = np.gradient(centres)
    reach = _REACH_HZ / np.interp(_REACH_AT_HZ, centres, widths)  # bands
    bands = np.arange(MAGNITUDE_SIZE)
    smoothing = np.exp(-0.5 * ((bands[:, None] - bands) / reach) ** 2)
    # The smallest weights would be denormal in single precision, and slow.
    detail = (np.eye(MAGNITUDE_SIZE) - smoothing / smoothing.sum(axis=0)).round(9)
    # The lowest peak is the fundamental, not a formant.
    detail *= np.interp(centres, [_UNTOUCHED_HZ, _SHARPENED_HZ], [0, 1])
    return detail.astype(np.float32), widths.astype(np.float32)


def spectral_detail(magnitude: np.ndarray, rate: int) -> np.ndarray:
    """The peaks and valleys (N, 60) of log magnitudes (N, 60)."""
    return magnitude @ detail_and_widths(rate)[0]


def moving_average(rows: np.ndarray, window: np.ndarray) -> np.ndarray:
    """(T - W + 1, C): each run of W float32 rows (T, C), weighted by `window` (W,)."""
    count, columns = len(rows) - len(window) + 1, rows.shape[1]
    averages = np.zeros((count, columns), np.float32)
    if kernels := library.compiled():
        kernels.moving_average(rows, columns, window, len(window), averages, averages.size)
    else:
        for first, weight in enumerate(window):
            averages += weight * rows[first : first + count]
    return averages


@lru_cache(maxsize=8)
def _gaussian(frame_ms: int, reach_ms: float) -> np.ndarray:
    half = round(3 * reach_ms / frame_ms)
    times = np.arange(-half, half + 1, dtype=np.float32) * frame_ms
    window = np.exp(-0.5 * (times / reach_ms) ** 2)
    return window / window.sum()


def temporal_detail(magnitude: np.ndarray, frame_ms: int, reach_ms: float = 30) -> np.ndarray:
    """Log magnitudes (T, 60) less their mean under a Gaussian of deviation `reach_ms`."""
    window = _gaussian(frame_ms, reach_ms)
    half = len(window) // 2
    padded = magnitude.take(np.arange(-half, len(magnitude) + half), axis=0, mode="clip")
    return magnitude - moving_average(padded, window)


def sharpen(magnitude: np.ndarray, strength: float, rate: int) -> np.ndarray:
    """Log magnitudes (N, 60) with deeper peaks and valleys, and each frame's power as it was.

    A network predicts the mean of many spectra, which is flatter than any of them.
    """
    widths = detail_and_widths(rate)[1]
    sharp = magnitude + spectral_detail(magnitude, rate) * np.float32(strength)
    gain = 0.5 * np.log((np.exp(2 * magnitude) @ widths) / (np.exp(2 * sharp) @ widths))
    return (sharp + gain[:, None]).astype(np.float32, copy=False)


def minimum_phase(log_magnitude: np.ndarray) -> np.ndarray:
    """Radians (N, bins) of the most compact causal filters with `log_magnitude` (N, bins)."""
    cepstra = np.fft.irfft(log_magnitude)
    size = cepstra.shape[1]
    return 2 * np.fft.rfft(cepstra[:, : size // 2], size).imag


def noise_share(rate: int, size: int, voiced_hz: float) -> np.ndarray:
    """(size // 2 + 1,) the share of a voiced frame's power that is noise: half at `voiced_hz`."""
    ratio = (np.fft.rfftfreq(size, 1 / rate) / voiced_hz) ** _NOISE_ORDER
    return (ratio / (1 + ratio)).astype(np.float32)


def dct_basis(size: int, count: int) -> np.ndarray:
    """(size, count): the first vectors of the orthonormal DCT."""
    basis = np.cos(np.pi / size * np.outer(np.arange(size) + 0.5, np.arange(count)))
    return basis / np.linalg.norm(basis, axis=0)
