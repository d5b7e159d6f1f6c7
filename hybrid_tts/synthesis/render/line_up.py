"""Bringing the two sides of a join into step."""

import numpy as np

from hybrid_tts.dsp.magphase import fast_size, frame_spectra
from hybrid_tts.inventory.inventory import Inventory

MAX_SECONDS = 0.011  # of each side of the compared stretch
COMPARED_PERIODS = 1.5
VOICED_REACH, UNVOICED_REACH = 0.25, 0.5  # periods


def join_lags(inventory: Inventory, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Whole samples (J,) after each mark `right` at which the sound is most like that at `left`.

    Both are frames (J,). The answer for one pair never depends on the others.
    """
    table, longest = inventory.frames, int(MAX_SECONDS * inventory.sample_rate)
    periods = np.minimum(table.before[left], table.after[right])
    widths = np.tile(np.minimum(periods * COMPARED_PERIODS, longest).astype(np.intp), 2)
    size, centres = fast_size(5 * longest // 2), table.position[np.concatenate([left, right])]
    spectra = frame_spectra(inventory.audio, centres, widths, widths, size)
    cross = spectra[: len(left)].conj() * spectra[len(left) :]
    cross /= np.sqrt(np.abs(cross)) + np.float32(1e-9)  # or the first formant alone would decide
    lags = np.fft.ifftshift(np.arange(size) - size // 2)
    reach = periods * np.where(table.voiced[left], VOICED_REACH, UNVOICED_REACH)
    likeness = np.where(np.abs(lags) <= reach[:, None], np.fft.irfft(cross, size), -np.inf)
    return lags[likeness.argmax(axis=1)]
