"""The modes that speak from the targets alone, with no recorded frames."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from msgspec.structs import asdict, replace
from numpy.typing import NDArray

from hybrid_tts.settings.modes import ParametricMode, VocoderMode
from hybrid_tts.speak.envelope import minimum_phase, noise_share, sharpen
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.magphase import (
    MAX_PERIOD_SECONDS,
    UNVOICED_PERIOD_SECONDS,
    fft_size,
    frame_spectra,
    overlap_add,
)
from hybrid_tts.speak.render.renderer import fade_edges, limit
from hybrid_tts.speak.render.shaping import pitch_shifts, respace
from hybrid_tts.speak.render.timings import word_timings
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Chunk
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


def _shaped(targets: Targets) -> tuple[Targets, np.ndarray, np.ndarray | None]:
    """Targets at the rate and pitch asked for; each row's time in the plain ones, and its gain."""
    if not (shaping := targets.shaping):
        return targets, targets.times, None
    streams = targets.streams
    shifts = pitch_shifts(shaping, np.arange(len(targets)), streams.log_f0)
    periods = np.diff(targets.times, prepend=-UNVOICED_PERIOD_SECONDS)
    rows, periods = respace(periods, shifts * streams.voiced, shaping.rate)
    streams = replace(streams, log_f0=(streams.log_f0 + shifts).astype(np.float32))
    streams = Streams(**{name: values[rows] for name, values in asdict(streams).items()})
    times = np.cumsum(np.minimum(periods, MAX_PERIOD_SECONDS))
    return Targets(times - times[0], streams, False), targets.times[rows], shaping.gain[rows]


class Vocoder(ABC):
    def __init__(self, inventory: Inventory, mode: VocoderMode, natural_targets: bool) -> None:
        self.mode, self.rate = mode, inventory.sample_rate
        self._postfilter = 0 if natural_targets else mode.postfilter  # natural spectra are sharp

    @property
    def outlier_thresholds(self) -> dict[str, float]:
        return {}

    def speak(self, targets: Targets, start: float) -> Iterator[Chunk]:
        shaped, wanted, gains = _shaped(targets)
        streams = shaped.streams
        if self._postfilter:
            sharp = sharpen(streams.magnitude, self._postfilter, self.rate)
            streams = replace(streams, magnitude=sharp)
        samples = self.samples(shaped, streams)
        if gains is not None:
            samples *= np.interp(np.arange(len(samples)) / self.rate, shaped.times, gains)
        audio = limit(fade_edges(samples, self.rate, opening=True, closing=True))
        words = word_timings(targets, wanted, start + shaped.times, 0, np.inf)
        yield Chunk(audio, self.rate, words, start=start)

    @abstractmethod
    def samples(self, targets: Targets, streams: Streams) -> np.ndarray:
        """Float32 (S,), from the targets' `streams` after the post-filter."""


class MagPhaseVocoder(Vocoder):
    mode: ParametricMode

    def samples(self, targets: Targets, streams: Streams) -> np.ndarray:
        if self.mode.phase == "minimum":
            nothing = streams.real[:, :0]
            streams = replace(streams, real=nothing, imaginary=nothing)
        return magphase_speech(targets.times, streams, self.rate, self.mode.voiced_hz)
