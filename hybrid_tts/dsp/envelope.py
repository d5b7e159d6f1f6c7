"""Spectral envelopes, as the vocoders need them."""

import numpy as np

from hybrid_tts.dsp.streams import MAGNITUDE_SIZE, band_centres

_REACH_HZ, _REACH_AT_HZ = 250.0, 1300.0  # the smoothing is even in mels; its deviation at one place
_UNTOUCHED_HZ, _SHARPENED_HZ = 200.0, 700.0
_NOISE_ORDER = 8  # of the crossover from pulses to noise


def sharpen(magnitude: np.ndarray, strength: float, rate: int) -> np.ndarray:
    """Log magnitudes (N, 60) with deeper peaks and valleys, and each frame's power as it was.

    A network predicts the mean of many spectra, which is flatter than any of them.
    """
    centres = band_centres(MAGNITUDE_SIZE, rate / 2)
    widths = np.gradient(centres)
    reach = _REACH_HZ / np.interp(_REACH_AT_HZ, centres, widths)  # bands
    bands = np.arange(MAGNITUDE_SIZE)
    smoothing = np.exp(-0.5 * ((bands[:, None] - bands) / reach) ** 2)
    detail = magnitude - magnitude @ (smoothing / smoothing.sum(axis=0))
    # The lowest peak is the fundamental, not a formant.
    sharp = magnitude + detail * np.interp(centres, [_UNTOUCHED_HZ, _SHARPENED_HZ], [0, strength])
    gain = 0.5 * np.log((np.exp(2 * magnitude) @ widths) / (np.exp(2 * sharp) @ widths))
    return (sharp + gain[:, None]).astype(np.float32)


def minimum_phase(log_magnitude: np.ndarray) -> np.ndarray:
    """Radians (N, bins) of the most compact causal filters with `log_magnitude` (N, bins)."""
    cepstra = np.fft.irfft(log_magnitude)
    size = cepstra.shape[1]
    return 2 * np.fft.rfft(cepstra[:, : size // 2], size).imag


def noise_share(rate: int, size: int, voiced_hz: float) -> np.ndarray:
    """(size // 2 + 1,) the share of a voiced frame's power that is noise: half at `voiced_hz`."""
    ratio = (np.fft.rfftfreq(size, 1 / rate) / voiced_hz) ** _NOISE_ORDER
    return (ratio / (1 + ratio)).astype(np.float32)
