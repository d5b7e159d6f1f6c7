"""Who is speaking, as a unit vector for each 1.6 s of speech.

The network is Resemblyzer's, after Wan, Wang, Papir and Lopez Moreno, "Generalized end-to-end loss
for speaker verification", ICASSP 2018.
"""

from functools import cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from hybrid_tts.bundled import SPEAKER_ENCODER
from hybrid_tts.speak.networks import Network, open_network

RATE, FRAME_RATE = 16000, 100
BANDS, WIDTH = 40, 256
WINDOW = 160  # frames
_FFT_SIZE = 400
_SPEECH_DB = 22  # under the loud frames
_NOISE_MARGIN_DB = 5  # over the quiet ones
_KEPT_AROUND = 6  # frames either side of speech
_POWER = 1.5  # of a mean frame; speech at about -24 dB from full scale


@cache
def _network() -> Network:
    return open_network(SPEAKER_ENCODER.read_bytes())


@cache
def _mel_filters() -> np.ndarray:
    """Slaney's triangles of equal area (bins, BANDS): even in Hz up to 1 kHz, then in octaves."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(RATE / 2000) / step, BANDS + 2)
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp((mels - 15) * step))
    hertz = np.fft.rfftfreq(_FFT_SIZE, 1 / RATE)
    triangles = [
        np.interp(hertz, corners, [0, 2 / (corners[2] - corners[0]), 0])
        for corners in sliding_window_view(edges, 3)
    ]
    return np.array(triangles, np.float32).T


def mel_power(samples: np.ndarray) -> np.ndarray:
    """Samples (N,) at RATE to the power (T, BANDS) of frames at FRAME_RATE."""
    padded = np.pad(samples.astype(np.float32), _FFT_SIZE // 2)
    frames = sliding_window_view(padded, _FFT_SIZE)[:: RATE // FRAME_RATE]
    spectra = scipy.fft.rfft(frames * np.hanning(_FFT_SIZE + 1)[:-1].astype(np.float32))
    power: np.ndarray = np.abs(spectra) ** 2 @ _mel_filters()
    return power


def is_speech(mels: np.ndarray) -> np.ndarray:
    """Which of the frames (T, BANDS) lie outside the pauses. Some always do."""
    power = mels.sum(axis=1)
    quiet, loud = np.percentile(power, [5, 95])
    above_noise = min(quiet * 10 ** (_NOISE_MARGIN_DB / 10), loud / 10)
    is_loud = power >= max(loud / 10 ** (_SPEECH_DB / 10), above_noise)
    spoken: np.ndarray = maximum_filter1d(is_loud, 2 * _KEPT_AROUND + 1)
    return spoken


def unit(vectors: np.ndarray) -> np.ndarray:
    scaled: np.ndarray = vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-9)
    return scaled


def window_starts(frames: int, hop: int) -> np.ndarray:
    """About `hop` frames apart, so that the windows reach both ends."""
    last = max(frames - WINDOW, 0)
    return np.linspace(0, last, 1 + round(last / hop + 0.25)).astype(int)


def embed(mels: np.ndarray, hop: int) -> np.ndarray:
    """Frames of speech (T, BANDS) to unit vectors (W, WIDTH). Under one window is repeated."""
    windows = mels[(window_starts(len(mels), hop) + np.arange(WINDOW)[:, None]) % len(mels)]
    windows *= _POWER / (windows.sum(axis=2).mean(axis=0)[:, None] + 1e-20)
    return unit(_network()({"mels": windows.astype(np.float32)}))


def periodicity(samples: np.ndarray) -> float:
    """How well the loudest frames of (N,) repeat: near 0.9 in a voice, and 0.4 in a whisper."""
    size, (shortest, longest) = RATE // 25, (RATE // 300, RATE // 60)
    frames = np.pad(samples, (0, -len(samples) % size)).reshape(-1, size)
    frames = frames[np.argsort(-frames.var(axis=1))[: len(frames) // 4 + 1]]
    products = scipy.fft.irfft(np.abs(scipy.fft.rfft(frames, 2 * size)) ** 2)
    overlaps = 1 - np.arange(shortest, longest) / size
    peaks = (products[:, shortest:longest] / overlaps).max(axis=1) / (products[:, 0] + 1e-20)
    return float(np.median(peaks))
