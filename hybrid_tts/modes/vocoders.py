"""The modes that speak from the targets alone, with no recorded frames."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from msgspec.structs import asdict, replace

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.magphase_vocoder import magphase_speech
from hybrid_tts.settings.modes import Mode, ParametricMode, VocoderMode
from hybrid_tts.speak.envelope import sharpen
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.magphase import MAX_PERIOD_SECONDS, UNVOICED_PERIOD_SECONDS
from hybrid_tts.speak.render.renderer import fade_edges, limit
from hybrid_tts.speak.render.shaping import pitch_shifts, respace
from hybrid_tts.speak.render.timings import word_timings
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Chunk
from hybrid_tts.speak.streams import Streams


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


@dataclass(frozen=True)
class Vocoder:
    mode: VocoderMode
    rate: int
    natural: bool  # natural spectra are not over-smooth, so they get no post-filter

    @property
    def outlier_thresholds(self) -> dict[str, float]:
        return {}

    def speak(self, targets: Targets, start: float) -> Iterator[Chunk]:
        shaped, wanted, gains = _shaped(targets)
        samples = self._samples(shaped)
        if gains is not None:
            samples *= np.interp(np.arange(len(samples)) / self.rate, shaped.times, gains)
        audio = limit(fade_edges(samples, self.rate, opening=True, closing=True))
        words = word_timings(targets, wanted, start + shaped.times, 0, np.inf)
        yield Chunk(audio, self.rate, words, start=start)

    def _samples(self, targets: Targets) -> np.ndarray:
        mode, rate, streams = self.mode, self.rate, targets.streams
        if mode.postfilter and not self.natural:
            streams = replace(streams, magnitude=sharpen(streams.magnitude, mode.postfilter, rate))
        if isinstance(mode, ParametricMode):
            if mode.phase == "minimum":
                nothing = streams.real[:, :0]
                streams = replace(streams, real=nothing, imaginary=nothing)
            return magphase_speech(targets.times, streams, rate, mode.voiced_hz)
        from hybrid_tts.modes.world import world_copy, world_speech

        if targets.samples is not None:
            return world_copy(targets.samples, targets.times, streams, rate)
        return world_speech(targets.times, streams, rate, mode.voiced_hz)


def make_vocoder(inventory: Inventory, mode: Mode, *, natural_targets: bool) -> Vocoder:
    if not isinstance(mode, VocoderMode):
        raise SettingsError(f"{mode.name} is not a vocoder; choose parametric or world")
    return Vocoder(mode, inventory.sample_rate, natural_targets)
