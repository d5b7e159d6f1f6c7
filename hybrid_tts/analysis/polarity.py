"""Which way up a recording is. Microphones and amplifiers differ, and pitch marks depend on it."""

import numpy as np

from hybrid_tts.analysis.f0 import ANALYSIS_RATE
from hybrid_tts.analysis.filters import remove_rumble
from hybrid_tts.analysis.residual import glottal_pulses, local_power, smooth
from hybrid_tts.audio.files import resample

_SHAPE_RATE, _SHAPE_WINDOW, _SHAPE_HOP = 4000, 200, 40
_SHAPE_BINS = np.arange(6, 50)  # of 10 Hz: where a fundamental may lie
SHAPE_SIZE = 6 * len(_SHAPE_BINS)
_CLEAR_SKEW = 0.01  # a dry recording has 0.02 to 0.06, and one with echo under 0.01
_CLEAR_LIKENESS = 0.1  # takes of one sitting have 0.4 to 0.9


def pulse_skew(samples: np.ndarray, rate: int) -> float:
    """The third moment of a levelled recording's residual, weighted toward the vowels.

    It is positive if glottal closures point upward. Echo brings it near 0.
    """
    signal = remove_rumble(resample(samples, rate, ANALYSIS_RATE), ANALYSIS_RATE)
    if not np.any(signal):
        return 0.0
    pulses = glottal_pulses(signal, ANALYSIS_RATE)
    loudness = np.sqrt(local_power(smooth(signal, 0.001, ANALYSIS_RATE), 0.03, ANALYSIS_RATE))
    return float(np.mean(loudness * pulses * pulses * pulses))


def wave_shape(samples: np.ndarray, rate: int) -> np.ndarray:
    """A unit vector (SHAPE_SIZE,) that changes sign with the recording, or zeros for silence.

    It is the bispectrum Σ X(f) X(nf) X*((n + 1)f) for n = 1 to 3: the phases of the low harmonics
    against each other. One speaker, microphone and room give much the same in every take.
    """
    signal = np.pad(resample(samples, rate, _SHAPE_RATE), (0, _SHAPE_WINDOW))
    frames = np.lib.stride_tricks.sliding_window_view(signal, _SHAPE_WINDOW)[::_SHAPE_HOP]
    spectra = np.fft.rfft(frames * np.hanning(_SHAPE_WINDOW), 2 * _SHAPE_WINDOW)
    spectra /= np.sqrt(np.abs(spectra)) + 1e-9  # so that a few loud vowels do not decide
    f = _SHAPE_BINS
    sums = [(spectra[:, f] * spectra[:, n * f] * spectra[:, n * f + f].conj()) for n in (1, 2, 3)]
    shape = np.concatenate([part.sum(axis=0) for part in sums]).view(np.float64)
    return shape / (np.linalg.norm(shape) + 1e-20)


def find_polarities(skews: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """The factors (N,) of +1 or -1 that turn N takes upright, from (N,) skews and (N, S) shapes.

    Takes of like shape are turned alike, and their skews together say which way is up. A take
    that is like no other goes by its own skew.
    """
    signs, left = np.where(skews < 0, -1, 1), np.flatnonzero(shapes.any(axis=1))
    while len(left) > 1:
        usual = np.linalg.eigh(shapes[left].T @ shapes[left])[1][:, -1]
        likeness = shapes[left] @ usual
        likeness *= -1 if np.sign(likeness) @ skews[left] < 0 else 1
        # A take from another sitting may be a little like these by chance.
        contrary = np.maximum(-np.sign(likeness) * skews[left], 0) / _CLEAR_SKEW
        belongs = np.abs(likeness) / _CLEAR_LIKENESS > 1 + 2 * contrary
        if not belongs.any():
            break
        signs[left[belongs]] = np.sign(likeness[belongs])
        left = left[~belongs]
    return signs


def find_polarity(samples: np.ndarray, rate: int) -> int:
    """+1 or -1 for a recording on its own."""
    return -1 if pulse_skew(samples, rate) < 0 else 1
