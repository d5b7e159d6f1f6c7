"""Bringing the two sides of a join into step."""

import numpy as np

from hybrid_tts.dsp.magphase import batch_scratch, fast_size, frame_spectra, transform_for
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.kernels import library
from hybrid_tts.synthesis.render.joins import find_joins

MAX_SECONDS = 0.011  # of each side of the compared stretch
COMPARED_PERIODS = 1.5
VOICED_REACH, UNVOICED_REACH = 0.25, 0.5  # periods


def join_lags(inventory: Inventory, frames: np.ndarray) -> np.ndarray:
    """Whole samples (F,) by which each of the output's `frames` is late; 0 but after a join.

    That is how far past the previous mark of its recording the sound is most like the frame that
    it follows. The answer for one join never depends on the others.
    """
    longest, lags = int(MAX_SECONDS * inventory.sample_rate), np.zeros(len(frames), np.int64)
    size = fast_size(5 * longest // 2)
    if kernels := library.compiled():
        voice, transform = inventory.for_kernels, transform_for(size)
        kernels.join_lags(
            voice, frames, len(lags), longest, transform, batch_scratch(size, 2), lags
        )
        return lags
    table, joins = inventory.frames, find_joins(frames)
    left, right = frames[joins - 1], frames[joins] - 1
    periods = np.minimum(table.before[left], table.after[right])
    widths = np.tile(np.minimum(periods * COMPARED_PERIODS, longest).astype(np.intp), 2)
    centres = table.position[np.concatenate([left, right])]
    spectra = frame_spectra(inventory.audio, centres, widths, widths, size)
    cross = spectra[: len(left)].conj() * spectra[len(left) :]
    cross /= np.sqrt(np.abs(cross)) + np.float32(1e-9)  # or the first formant alone would decide
    tried = np.fft.ifftshift(np.arange(size) - size // 2)
    reach = periods * np.where(table.voiced[left], VOICED_REACH, UNVOICED_REACH)
    likeness = np.where(np.abs(tried) <= reach[:, None], np.fft.irfft(cross, size), -np.inf)
    lags[joins] = tried[likeness.argmax(axis=1)]
    return lags
