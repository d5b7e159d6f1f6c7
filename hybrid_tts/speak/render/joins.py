"""Smoothing the joins between frames (F,) of the output: their lags, F0 steps and cross-fades."""

import numpy as np

from hybrid_tts.speak.inventory import Frames, Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.magphase import batch_scratch, fast_size, frame_spectra, transform_for

_AROUND = np.arange(-1, 3)  # the four periods nearest a mark, by the frame that ends each
_AROUND_WEIGHTS = np.array([0.5, 1, 1, 0.5])


def find_joins(frames: np.ndarray) -> np.ndarray:
    """The rows (J,) whose frame does not follow the one before in its recording."""
    return np.flatnonzero(np.diff(frames) != 1) + 1


def cross_fades(
    inventory: Inventory, frames: np.ndarray, lags: np.ndarray, reach: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Partners, their lags and mix (F,): around a join, each side runs on into the other."""
    partners, mix = frames.astype(np.int64), np.zeros(len(frames), np.float32)
    partner_lags = np.zeros(len(frames), np.int64)
    if kernels := library.compiled():
        voice = inventory.kernel_struct
        kernels.cross_fades(voice, frames, len(frames), lags, reach, partners, partner_lags, mix)
        return partners, partner_lags, mix
    table, joins = inventory.frames, find_joins(frames)
    for distance in reversed(range(reach)):  # the nearest join is written last, and wins
        for rows, others, late in (
            (joins - 1 - distance, frames[joins] - 1 - distance, lags[joins]),
            (joins + distance, frames[joins - 1] + 1 + distance, -lags[joins]),
        ):
            inside = (rows >= 0) & (rows < len(frames)) & (others >= 0) & (others < len(table))
            rows, others, late = rows[inside], others[inside], late[inside]
            alike = table.voiced[others] == table.voiced[frames[rows]]
            alike &= table.remaining[others] > 0
            partners[rows[alike]], partner_lags[rows[alike]] = others[alike], late[alike]
            mix[rows[alike]] = (reach - distance) / (2 * reach + 1)
    return partners, partner_lags, mix


def _local_period(table: Frames, frames: np.ndarray) -> np.ndarray:
    """The log of the period (J,) around voiced `frames`, without one period's jitter."""
    near = np.clip(frames[:, None] + _AROUND, 1, len(table) - 1)
    weights = (table.voiced[near] & table.voiced[near - 1]) * _AROUND_WEIGHTS
    logs = np.log(np.maximum(table.before[near], 1), dtype=np.float64)
    return (logs * weights).sum(axis=1) / weights.sum(axis=1)


def spread_steps(
    inventory: Inventory, frames: np.ndarray, periods: np.ndarray, own: np.ndarray, reach: int
) -> None:
    """In place: spread the F0 step at each voiced join over `reach` frames on each side.

    Only the `periods` (F,) that are their frames' `own` (F,) take part.
    """
    if kernels := library.compiled():
        kernels.spread_steps(inventory.kernel_struct, frames, len(frames), own, reach, periods)
        return
    joins, steps = find_joins(frames), np.zeros(len(frames))
    joins = joins[own[joins] & own[joins - 1]]
    sides = _local_period(inventory.frames, np.concatenate([frames[joins] - 1, frames[joins - 1]]))
    steps[joins] = sides[: len(joins)] - sides[len(joins) :]
    ramp = np.arange(1, reach + 1) / (2 * reach + 1)
    spread = np.convolve(steps, np.concatenate([ramp, -ramp[::-1]]))[reach:][: len(frames)]
    periods *= np.exp(spread * own)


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
        voice, transform = inventory.kernel_struct, transform_for(size)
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
