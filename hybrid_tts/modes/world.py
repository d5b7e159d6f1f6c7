"""The WORLD vocoder (Morise, Yokomori and Ozawa), from compact streams or from speech."""

import threading
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pyworld
from numpy.typing import NDArray

from hybrid_tts.audio.files import resample
from hybrid_tts.modes.vocoders import Vocoder
from hybrid_tts.speak.envelope import noise_share
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.streams import Streams, expand_magnitude

_FRAME_RATE = 200
_MAX_PIECE = 20 * _FRAME_RATE  # WORLD holds all its spectra at once, at up to 7 MB a second
_MARGIN = 10  # frames of context on each side of a piece
_MIN_ANALYSIS_RATE = 16000  # D4C reads the spectrum up to 7.9 kHz
_LOCK = threading.Lock()  # some builds of WORLD keep their noise generator in a global

Spectra = Callable[[slice], tuple[np.ndarray, np.ndarray]]  # power and aperiodicity, (T, bins)


def _frames(times: np.ndarray, streams: Streams) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """WORLD's frames (T,): their seconds, F0 in Hz (0 where unvoiced) and log magnitudes."""
    seconds = np.arange(int(times[-1] * _FRAME_RATE) + 2) / _FRAME_RATE
    f0 = np.exp(np.interp(seconds, times, streams.log_f0))
    voiced = np.interp(seconds, times, streams.voiced) >= 0.5
    magnitude = np.column_stack([np.interp(seconds, times, band) for band in streams.magnitude.T])
    return seconds, f0 * voiced, magnitude


def _cuts(magnitude: np.ndarray) -> list[int]:
    """The frames that bound the pieces. Each piece ends at the quietest frame it can."""
    levels, cuts = magnitude.max(axis=1), [0]
    while len(levels) - cuts[-1] > _MAX_PIECE + _MARGIN:
        earliest = cuts[-1] + _MAX_PIECE // 2
        cuts.append(earliest + int(levels[earliest : cuts[-1] + _MAX_PIECE].argmin()))
    return [*cuts, len(levels)]


def _synthesise(f0: np.ndarray, spectra: Spectra, cuts: list[int], rate: int) -> np.ndarray:
    hop = rate / _FRAME_RATE
    samples = np.zeros(round(len(f0) * hop), np.float32)
    for first, last in pairwise(cuts):
        rows = slice(max(first - _MARGIN, 0), last + _MARGIN)
        with _LOCK:
            piece = pyworld.synthesize(f0[rows], *spectra(rows), rate, 1000 / _FRAME_RATE)
        offset = round(rows.start * hop)
        piece = piece[: len(samples) - offset]
        # It takes over from the piece before during its first frame.
        weight = np.clip(np.arange(len(piece)) / hop - (first - rows.start) + (first == 0), 0, 1)
        place = samples[offset : offset + len(piece)]
        place += weight * (piece - place)
    return samples


def world_speech(
    times: np.ndarray, streams: Streams, rate: int, voiced_hz: float
) -> NDArray[np.float32]:
    """Samples from 0 to the last of the marks at `times` (N,) seconds."""
    _, f0, magnitude = _frames(times, streams)
    size = pyworld.get_cheaptrick_fft_size(rate)
    aperiodicity = np.sqrt(noise_share(rate, size, voiced_hz), dtype=np.float64)

    def spectra(rows: slice) -> tuple[np.ndarray, np.ndarray]:
        power = np.exp(2 * expand_magnitude(magnitude[rows], rate, size), dtype=np.float64)
        return power, np.where(f0[rows, None] > 0, aperiodicity, 1.0)

    return _synthesise(f0, spectra, _cuts(magnitude), rate)[: round(times[-1] * rate) + 1]


def world_copy(
    samples: np.ndarray, times: np.ndarray, streams: Streams, rate: int
) -> NDArray[np.float32]:
    """`samples` again, from CheapTrick's envelope, D4C's aperiodicity and the streams' F0."""
    seconds, f0, magnitude = _frames(times, streams)
    inner = max(rate, _MIN_ANALYSIS_RATE)
    signal = resample(samples, rate, inner).astype(np.float64)
    size = pyworld.get_cheaptrick_fft_size(inner, 1 / MAX_PERIOD_SECONDS)

    def spectra(rows: slice) -> tuple[np.ndarray, np.ndarray]:
        frames = (signal, f0[rows], seconds[rows], inner)
        # A threshold of 0 leaves the voicing decision to the marks.
        return (
            pyworld.cheaptrick(*frames, fft_size=size),
            pyworld.d4c(*frames, threshold=0.0, fft_size=size),
        )

    return resample(_synthesise(f0, spectra, _cuts(magnitude), inner), inner, rate)[: len(samples)]


class WorldVocoder(Vocoder):
    def samples(self, targets: Targets, streams: Streams) -> np.ndarray:
        if targets.samples is not None:
            return world_copy(targets.samples, targets.times, streams, self.rate)
        return world_speech(targets.times, streams, self.rate, self.mode.voiced_hz)
