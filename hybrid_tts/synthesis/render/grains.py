"""The spectra of planned frames: cut from the recordings, cross-faded and placed."""

from functools import lru_cache

import numpy as np

from hybrid_tts.dsp.audio import INT16_SCALE
from hybrid_tts.dsp.magphase import fast_size, fft_size, frame_spectra
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.kernels import library
from hybrid_tts.synthesis.render.plan import Plan

RINGING_SECONDS = 0.002  # room on each side of a frame for the envelope correction to ring
DELAY_STEPS = 16  # a sample


def size_for(gaps: np.ndarray, rate: int) -> int:
    """The shortest FFT that holds frames with these `gaps` in samples. High voices are cheaper."""
    return min(fast_size(2 * (int(gaps.max()) + int(RINGING_SECONDS * rate))), fft_size(rate))


@lru_cache(maxsize=32)
def _delays(size: int) -> np.ndarray:
    """(17, bins) factors that delay a frame by -0.5 to 0.5 samples, and bring int16 to ±1."""
    turns = np.outer(np.linspace(-0.5, 0.5, DELAY_STEPS + 1), np.fft.rfftfreq(size))
    return (np.exp(-2j * np.pi * turns) / INT16_SCALE).astype(np.complex64)


def cross_fade(first: np.ndarray, second: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Mix spectra (F, bins) as MagPhase does: magnitudes and phases apart, so nothing cancels."""
    share = share[:, None]
    magnitude = np.abs(first) * (1 - share) + np.abs(second) * share
    mixed = first * (1 - share) + second * share
    return mixed * (magnitude / (np.abs(mixed) + np.float32(1e-6)))


def planned_spectra(
    inventory: Inventory, plan: Plan, rows: slice, gaps: np.ndarray, late: np.ndarray, size: int
) -> np.ndarray:
    """(F, size // 2 + 1) for `rows` of the plan.

    `gaps` (F + 1,) are the whole samples around their marks, and each mark truly falls `late` (F,)
    of a sample after its own. Rounding that away would roughen a smoothed F0.
    """
    table, mix = inventory.frames, plan.mix[rows]
    mixed = np.flatnonzero(mix)
    frames = np.concatenate([plan.frames[rows], plan.partners[rows][mixed]])
    places = np.concatenate([np.arange(len(mix)), mixed])
    before, after, voiced = gaps[places], gaps[places + 1], table.voiced[frames]
    # A longer window than the recorded period would take in the next glottal pulse.
    np.minimum(before, table.before[frames], out=before, where=voiced)
    np.minimum(after, table.after[frames], out=after, where=voiced)
    centres = table.position[frames]
    centres[len(mix) :] += plan.partner_lags[rows][mixed]
    cut = frame_spectra(inventory.audio, centres, before, after, size)
    spectra, mirrored, delays = cut[: len(mix)], plan.mirrored[rows], _delays(size)
    steps = np.rint((late + 0.5) * DELAY_STEPS).astype(np.int64).clip(0, DELAY_STEPS)
    if kernels := library.compiled():
        kernels.place_spectra(cut, *spectra.shape, mix, mirrored, delays, steps)
        return spectra
    spectra[mixed] = cross_fade(spectra[mixed], cut[len(mix) :], mix[mixed])
    np.conjugate(spectra, out=spectra, where=mirrored[:, None])
    spectra *= delays[steps]
    return spectra
