"""Planned frames to samples: cut from the recordings, cross-faded, corrected and added."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.magphase import (
    INT16_SCALE,
    batch_scratch,
    fast_size,
    fft_size,
    frame_spectra,
    overlap_add,
    transform_for,
)
from hybrid_tts.speak.render.correction import gains, to_bins

RINGING_SECONDS = 0.002  # room on each side of a frame for the envelope correction to ring
DELAY_STEPS = 16  # a sample
BLOCK_FRAMES = 256  # that share an FFT size


class Grains(NamedTuple):
    """A row (F,) for each frame to be added; the first five columns are the plan's."""

    frames: np.ndarray
    partners: np.ndarray
    partner_lags: np.ndarray
    mix: np.ndarray
    mirrored: np.ndarray
    marks: np.ndarray  # whole samples into the output
    before: np.ndarray  # samples since the previous mark
    after: np.ndarray
    late: np.ndarray  # how far the true mark is past that; rounding would roughen a smoothed F0
    volumes: np.ndarray | None
    corrections: np.ndarray | None  # cepstra (F, 24)

    def block(self, rows: slice) -> "Grains":
        return Grains._make(None if column is None else column[rows] for column in self)


def _size_for(grains: Grains, rate: int) -> int:
    """The shortest FFT that holds these frames. High voices are cheaper."""
    longest = int(max(grains.before[0], grains.after.max()))
    return min(fast_size(2 * (longest + int(RINGING_SECONDS * rate))), fft_size(rate))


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


def _spectra(inventory: Inventory, grains: Grains, size: int) -> np.ndarray:
    """(F, size // 2 + 1), ready to be added."""
    table, count, mixed = inventory.frames, len(grains.frames), np.flatnonzero(grains.mix)
    frames = np.concatenate([grains.frames, grains.partners[mixed]])
    places = np.concatenate([np.arange(count), mixed])
    before, after, voiced = grains.before[places], grains.after[places], table.voiced[frames]
    # A longer window than the recorded period would take in the next glottal pulse.
    np.minimum(before, table.before[frames], out=before, where=voiced)
    np.minimum(after, table.after[frames], out=after, where=voiced)
    centres = table.position[frames]
    centres[count:] += grains.partner_lags[mixed]
    spectra, others = np.split(
        frame_spectra(inventory.audio, centres, before, after, size), [count]
    )
    spectra[mixed] = cross_fade(spectra[mixed], others, grains.mix[mixed])
    np.conjugate(spectra, out=spectra, where=grains.mirrored[:, None])
    spectra *= _delays(size)[np.rint((grains.late + 0.5) * DELAY_STEPS).astype(np.intp)]
    if grains.corrections is not None:
        hertz = inventory.manifest.speaker.middle_f0
        spectra *= gains(grains.corrections, inventory.sample_rate, size, hertz)
    if grains.volumes is not None:
        spectra *= grains.volumes[:, None]
    return spectra


def add_grains(inventory: Inventory, grains: Grains, output: np.ndarray) -> None:
    """Add to the float32 `output`. Whatever falls outside it is dropped."""
    rate, hertz = inventory.sample_rate, inventory.manifest.speaker.middle_f0
    for first in range(0, len(grains.frames), BLOCK_FRAMES):
        block = grains.block(slice(first, first + BLOCK_FRAMES))
        size = _size_for(block, rate)
        if kernels := library.compiled():
            kernels.add_grains(
                voice=inventory.kernel_struct,
                transform=transform_for(size),
                count=len(block.frames),
                **block._asdict(),
                to_bins=to_bins(rate, size, hertz),
                scratch=batch_scratch(size, 2),
                output=output,
                length=len(output),
            )
        else:
            low = max(block.marks[0] - size // 2, 0)
            part = output[low : block.marks[-1] + size // 2]
            part += overlap_add(_spectra(inventory, block, size), block.marks - low, len(part))
