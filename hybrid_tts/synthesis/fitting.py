"""Filling in the settings that a mode leaves to the voice."""

from msgspec.structs import replace

from hybrid_tts.inventory.contrast import Contrast, voice_contrast
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.settings.modes import BeamMode, Mode, SelectionMode

# Chosen so that the speech, after selection and correction, has about the recordings' contrast.
MELODY_SHARE, MIN_INTONATION = 0.95, 1.2
FORMANT_SHARE = 1.65
TRANSITION_POWER = 1.8


def _given_or(given: float | None, fitted: float) -> float:
    return round(fitted, 2) if given is None else given


def _sharpening(given: float | None, contrast: Contrast) -> float:
    return _given_or(given, FORMANT_SHARE * contrast.formants - 1)


def fit_mode(mode: Mode, inventory: Inventory) -> Mode:
    """`mode` for predicted targets, with a value for each null that it reads."""
    if not isinstance(mode, SelectionMode):
        from hybrid_tts.settings.vocoder import VocoderMode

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
