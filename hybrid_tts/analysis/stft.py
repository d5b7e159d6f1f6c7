"""Spectra under a Hann window four hops long, as scipy.signal's, which is slow to import."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft


def _window(hop: int) -> np.ndarray:
    return (0.5 + 0.5 * np.cos(np.linspace(-np.pi, np.pi, 4 * hop + 1)[:-1])).astype(np.float32)


def stft(samples: np.ndarray, hop: int) -> np.ndarray:
    """Complex64 (T, 2 * hop + 1) from samples (N,). Frame t is centred on sample t * hop."""
    padded = np.pad(samples.astype(np.float64), (2 * hop, 2 * hop + -len(samples) % hop))
    window = _window(hop)
    spectra = fft.rfft(sliding_window_view(padded, 4 * hop)[::hop] * window)
    spectra *= np.sqrt(1 / window.sum() ** 2)  # rounded as SciPy rounds it
    return np.asarray(spectra, np.complex64)


def istft(spectra: np.ndarray, hop: int) -> np.ndarray:
    """Float32 ((T - 1) * hop,) from the spectra (T, 2 * hop + 1) of `stft`."""
    window, count = _window(hop), len(spectra)
    frames = (fft.irfft(spectra) * window.sum() * window).reshape(count, 4, hop)
    sums, weights = np.zeros((2, count + 3, hop), np.float32)
    for part in (3, 2, 1, 0):
        sums[part : part + count] += frames[:, part]
        weights[part : part + count] += window.reshape(4, hop)[part] ** 2
    return (sums[2:-2] / weights[2:-2]).ravel()
