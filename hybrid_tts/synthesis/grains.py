"""The spectra of planned frames: cut from the recordings, cross-faded and corrected."""

import numpy as np

from hybrid_tts.dsp.audio import INT16_SCALE
from hybrid_tts.dsp.magphase import fft_size, frame_spectra
from hybrid_tts.dsp.streams import MAGNITUDE_SIZE, compact_magnitude, expand_magnitude
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.search.selection import Targets
from hybrid_tts.settings.modes import RenderSettings
from hybrid_tts.synthesis.plan import Plan

LARGEST_CORRECTION = 2.0  # nepers; 17 dB
_BANDS = np.arange(MAGNITUDE_SIZE)
_SMOOTHING = np.exp(-0.5 * ((_BANDS[:, None] - _BANDS) / 1.5) ** 2).astype(np.float32)
_SMOOTHING /= _SMOOTHING.sum(axis=0)


def _cut(
    inventory: Inventory, frames: np.ndarray, before: np.ndarray, after: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Spectra (F, bins) under windows that fit the output's gaps, and the windows' halves."""
    table = inventory.frames
    # A longer window than the recorded period would take in the next glottal pulse.
    voiced = table.voiced[frames]
    before = np.where(voiced, np.minimum(before, table.before[frames]), before)
    after = np.where(voiced, np.minimum(after, table.after[frames]), after)
    size = fft_size(inventory.sample_rate)
    spectra = frame_spectra(inventory.audio, table.position[frames], before, after, size)
    spectra *= np.float32(1 / INT16_SCALE)
    return spectra, before, after


def cross_fade(first: np.ndarray, second: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Mix spectra (F, bins) as MagPhase does: magnitudes and phases apart, so nothing cancels."""
    share = share[:, None]
    magnitude = np.abs(first) * (1 - share) + np.abs(second) * share
    mixed = first * (1 - share) + second * share
    return mixed * (magnitude / (np.abs(mixed) + np.float32(1e-12)))


def planned_spectra(
    inventory: Inventory,
    plan: Plan,
    rows: slice,
    gaps: np.ndarray,
    targets: Targets,
    settings: RenderSettings,
) -> np.ndarray:
    """(F, bins) for `rows` of the plan. `gaps` (F + 1,) are the samples around their marks."""
    rate = inventory.sample_rate
    spectra, before, after = _cut(inventory, plan.frames[rows], gaps[:-1], gaps[1:])
    mixed = np.flatnonzero(plan.mix[rows])
    if len(mixed):
        others = _cut(inventory, plan.partners[rows][mixed], gaps[mixed], gaps[mixed + 1])[0]
        spectra[mixed] = cross_fade(spectra[mixed], others, plan.mix[rows][mixed])
    if settings.envelope:
        wanted = targets.streams.magnitude.take(
            plan.target_rows[rows].astype(np.intp), 0, mode="clip"
        )
        error = (wanted - compact_magnitude(spectra, before, after, rate)) @ _SMOOTHING
        gain = np.clip(settings.envelope * error, -LARGEST_CORRECTION, LARGEST_CORRECTION)
        spectra *= np.exp(expand_magnitude(gain, rate, fft_size(rate)))
    return spectra
