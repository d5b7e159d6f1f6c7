"""The aligner's features: 13 mel cepstra with their first and second differences."""

from functools import cache

import numpy as np
import scipy.fft
import soxr
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import binary_opening

from hybrid_tts.text.utterance import LABEL_RATE

CEPSTRA = 13
DIMENSIONS = 3 * CEPSTRA
_RATE = 16000  # everything is analysed at one rate, so that a corpus may mix them
_HOP = _RATE // LABEL_RATE
_WINDOW = 320
_FFT_SIZE = 512
_BANDS = 26
_PRE_EMPHASIS = 0.97
_FLOOR = 1e-7  # band power, relative to a loud frame's
_QUIET_DB = 30
_MAX_CLOSURE = 32  # frames
_DELTA_REACH = 3  # frames either side


def mfcc(samples: np.ndarray, rate: int) -> np.ndarray:
    """Mono samples (N,) to float32 (N * 200 // rate, 39); frame t is centred on (t + 0.5) * 5 ms.

    Column 0 is the mean band level in dB relative to the recording's loud frames, so gain has no
    effect, and digital silence is -70.
    """
    count = len(samples) * LABEL_RATE // rate
    if count == 0:
        return np.zeros((0, DIMENSIONS), np.float32)
    power = _band_power(np.asarray(samples, np.float32), rate, count)
    total = power.sum(axis=1)
    # Only frames near the peak set the level, so that long silences do not shift it.
    loud = float(np.percentile(total[total >= 1e-3 * total.max()], 75)) or 1.0
    levels = 10 * np.log10(power / loud + _FLOOR)
    cepstra = scipy.fft.dct(levels, axis=1)[:, :CEPSTRA] / (2 * _BANDS)
    deltas = _slope(cepstra)
    return np.hstack([cepstra, deltas, _slope(deltas)], dtype=np.float32)


def is_blank(features: np.ndarray) -> np.ndarray:
    """Which of the (T, 39) frames are digital silence, as an editor or a noise gate leaves."""
    blank: np.ndarray = features[:, 0] < 10 * np.log10(_FLOOR) + 0.01
    return blank


def is_long_quiet(features: np.ndarray) -> np.ndarray:
    """Which of the (T, 39) frames are far below the speech for longer than a stop's closure."""
    level = features[:, 0]
    quiet = level < np.percentile(level, 90) - _QUIET_DB
    long_quiet: np.ndarray = binary_opening(quiet, np.ones(_MAX_CLOSURE))
    return long_quiet


def _band_power(samples: np.ndarray, rate: int, count: int) -> np.ndarray:
    signal = samples - samples.mean()
    if rate != _RATE:
        signal = soxr.resample(signal, rate, _RATE, quality="MQ")
    signal = signal - _PRE_EMPHASIS * np.concatenate([signal[:1], signal[:-1]])
    padded = np.pad(signal, ((_WINDOW - _HOP) // 2, _WINDOW), mode="reflect")
    frames = sliding_window_view(padded, _WINDOW)[::_HOP][:count]
    spectra = scipy.fft.rfft(frames * np.hamming(_WINDOW).astype(np.float32), _FFT_SIZE)
    power: np.ndarray = np.abs(spectra) ** 2 @ _mel_filters()
    return power


@cache
def _mel_filters() -> np.ndarray:
    """Triangles (bins, bands), evenly spaced in mels from 60 to 7,600 Hz."""
    bins = np.log1p(np.fft.rfftfreq(_FFT_SIZE, 1 / _RATE) / 700)
    edges, step = np.linspace(np.log1p(60 / 700), np.log1p(7600 / 700), _BANDS + 2, retstep=True)
    filters: np.ndarray = np.maximum(0, 1 - np.abs(bins[:, None] - edges[1:-1]) / step)
    return filters.astype(np.float32)


def _slope(values: np.ndarray) -> np.ndarray:
    """The least-squares slope of each column of (T, D), per frame."""
    padded = np.pad(values, ((_DELTA_REACH, _DELTA_REACH), (0, 0)), mode="edge")
    lags = range(-_DELTA_REACH, _DELTA_REACH + 1)
    slope = np.zeros_like(values)
    for start, lag in enumerate(lags):
        slope += lag * padded[start : start + len(values)]
    return slope / sum(lag * lag for lag in lags)
