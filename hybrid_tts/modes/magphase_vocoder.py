"""Speech from compact MagPhase streams: a pulse at each voiced mark, and shaped noise."""

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.speak.envelope import minimum_phase, noise_share
from hybrid_tts.speak.magphase import fft_size, frame_spectra, overlap_add
from hybrid_tts.speak.streams import HANN_MEAN_SQUARE, Streams, expand_magnitude, expand_phase

_BLOCK_FRAMES = 128
_MIN_COHERENCE = 0.05  # a shorter phasor says too little, and gives way to minimum phase


def _phasors(streams: Streams, rows: np.ndarray, envelope: np.ndarray, rate: int) -> np.ndarray:
    """Unit phasors (R, bins): the streams' own where they have them, or else minimum phase."""
    angles = minimum_phase(envelope)
    minimum = np.cos(angles) + 1j * np.sin(angles)
    if not streams.real.shape[1]:
        return minimum
    given = expand_phase(streams.real[rows], streams.imaginary[rows], rate, fft_size(rate))
    mixed = given + _MIN_COHERENCE * minimum
    return mixed / (np.abs(mixed) + np.float32(1e-12))


def magphase_speech(
    times: np.ndarray, streams: Streams, rate: int, voiced_hz: float
) -> NDArray[np.float32]:
    """Samples from 0 to the last of the marks at `times` (N,) seconds. The noise is seeded."""
    size = fft_size(rate)
    half = size // 2
    exact = np.asarray(times, np.float64) * rate
    marks = np.rint(exact).astype(np.int64)
    gaps = np.pad(np.diff(marks), 1, constant_values=1)
    spans = np.pad(np.diff(exact), 1, constant_values=1)
    pulse_gains = np.sqrt(HANN_MEAN_SQUARE * (spans[:-1] + spans[1:]), dtype=np.float32)
    radians = np.linspace(0, np.pi, half + 1, dtype=np.float32)
    share = noise_share(rate, size, voiced_hz)
    noise = np.random.default_rng(0).standard_normal(marks[-1] + 1, np.float32)
    padded = np.zeros(len(noise) + size, np.float32)
    for first in range(0, len(marks), _BLOCK_FRAMES):
        rows = np.arange(first, min(first + _BLOCK_FRAMES, len(marks)))
        voiced = streams.voiced[rows]
        envelope = expand_magnitude(streams.magnitude[rows], rate, size)
        source = frame_spectra(noise, marks[rows], gaps[rows], gaps[rows + 1], size)
        if len(pulsed := rows[voiced]):
            # Whole-sample marks would be heard as jitter, so each pulse is delayed by the rest.
            delay = (exact - marks)[pulsed, None].astype(np.float32) * radians
            pulses = _phasors(streams, pulsed, envelope[voiced], rate)
            pulses *= (np.cos(delay) - 1j * np.sin(delay)) * pulse_gains[pulsed, None]
            source[voiced] = source[voiced] * np.sqrt(share) + pulses * np.sqrt(1 - share)
        low, high = marks[first], marks[rows[-1]] + size
        padded[low:high] += overlap_add(
            source * np.exp(envelope), marks[rows] - low + half, high - low
        )
    return padded[half : half + len(noise)]
