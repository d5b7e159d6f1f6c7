"""One mode of one voice, ready to turn targets into speech."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from msgspec.structs import replace

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.engines import make_search
from hybrid_tts.prepare.contrast import Contrast, voice_contrast
from hybrid_tts.prepare.store import Blocks
from hybrid_tts.prepare.thresholds import THRESHOLD_VERSION, measure_outlier_thresholds
from hybrid_tts.settings.modes import BeamMode, Mode, SelectionMode
from hybrid_tts.settings.schema import suggestion
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.render.renderer import render
from hybrid_tts.speak.selection import Targets
from hybrid_tts.speak.speech import Chunk

# Chosen so that the speech, after selection and correction, has about the recordings' contrast.
MELODY_SHARE, MIN_INTONATION = 0.95, 1.2
FORMANT_SHARE = 1.65
TRANSITION_POWER = 1.8


class Engine(Protocol):
    @property
    def mode(self) -> Mode: ...

    @property
    def outlier_thresholds(self) -> dict[str, float]:
        """The value above which each of the units' costs is an outlier."""

    def speak(self, targets: Targets, start: float) -> Iterator[Chunk]:
        """The chunks of one sentence that begins `start` seconds into the whole text."""


class SelectionEngine:
    def __init__(self, inventory: Inventory, mode: SelectionMode, natural_targets: bool) -> None:
        self._inventory, self.mode, self._natural = inventory, mode, natural_targets
        self.search = make_search(inventory, mode, natural_targets=natural_targets)
        for name in mode.limits:
            if name not in self.outlier_thresholds:
                raise SettingsError(
                    f"mode.limits names no cost of {mode.name} in {name!r}; "
                    f"{suggestion(name, self.outlier_thresholds)}"
                )
        self._limits = {name: self.outlier_thresholds[name] for name in mode.limits}

    @property  # a cached_property would hold one lock for every engine
    def outlier_thresholds(self) -> dict[str, float]:
        def make() -> Blocks:
            measured = measure_outlier_thresholds(self._inventory, self.mode, self.search.select)
            yield {name: np.array([value]) for name, value in measured.items()}

        shape = (THRESHOLD_VERSION, replace(self.mode, limits=()), self._natural)
        arrays = self._inventory.derived.get(f"{self.mode.name}_thresholds", shape, make)
        return {name: float(values[0]) for name, values in arrays.items()}

    def speak(self, targets: Targets, start: float) -> Iterator[Chunk]:
        pieces = self.search.select(targets, self._limits)
        return render(self._inventory, pieces, targets, self.mode.render, start)


def make_engine(inventory: Inventory, mode: Mode, *, natural_targets: bool) -> Engine:
    """Open the tables that `mode` needs, making those that are missing."""
    if not natural_targets and inventory.manifest.files.labels:
        mode = fit_mode(mode, inventory)
    if isinstance(mode, SelectionMode):
        return SelectionEngine(inventory, mode, natural_targets)
    from hybrid_tts.modes.vocoders import make_vocoder

    return make_vocoder(inventory, mode, natural_targets=natural_targets)


def _given_or(given: float | None, fitted: float) -> float:
    return round(fitted, 2) if given is None else given


def _sharpening(given: float | None, contrast: Contrast) -> float:
    return _given_or(given, FORMANT_SHARE * contrast.formants - 1)


def fit_mode(mode: Mode, inventory: Inventory) -> Mode:
    """`mode` for predicted targets, with a value for each null that it reads."""
    if not isinstance(mode, SelectionMode):
        from hybrid_tts.settings.modes import VocoderMode

        assert isinstance(mode, VocoderMode)
        return replace(mode, postfilter=_sharpening(mode.postfilter, voice_contrast(inventory)))
    if not (isinstance(mode, BeamMode) or mode.render.envelope):
        return mode
    contrast = voice_contrast(inventory)
    sharpening = _sharpening(mode.render.sharpening, contrast)
    mode = replace(mode, render=replace(mode.render, sharpening=sharpening))
    if not isinstance(mode, BeamMode):
        return mode
    return replace(
        mode,
        intonation=_given_or(mode.intonation, max(MELODY_SHARE * contrast.melody, MIN_INTONATION)),
        transitions=_given_or(mode.transitions, contrast.transitions**TRANSITION_POWER),
    )
