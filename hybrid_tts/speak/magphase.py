"""Pitch marks, and the MagPhase frames that a recording is cut into at them."""

import math
from ctypes import Structure
from functools import lru_cache

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from hybrid_tts.speak.kernels import library

INT16_SCALE = 32768.0
MAX_PERIOD_SECONDS = 0.02
UNVOICED_PERIOD_SECONDS = 0.005


class PitchMarks(Struct, frozen=True):
    """Marks at glottal closures, and evenly spread where there are none.

    positions: (N,) samples, strictly increasing from 0 to the last sample, and never more than
        MAX_PERIOD_SECONDS apart.
    voiced: (N,) whether each mark is a glottal closure.
    """

    positions: NDArray[np.int32]
    voiced: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.positions)

    def gaps(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """(N,) samples back to the previous mark and on to the next; 0 where there is none."""
        before = np.diff(self.positions, prepend=self.positions[:1])
        after = np.diff(self.positions, append=self.positions[-1:])
        return before, after


def fast_size(needed: int) -> int:
    """The smallest length 2^k or 3 * 2^k of at least `needed`."""
    power = 1 << (needed - 1).bit_length()
    return power * 3 // 4 if power * 3 // 4 >= needed else power


def fft_size(rate: int) -> int:
    """The length that holds two of the longest periods."""
    return fast_size(2 * math.ceil(MAX_PERIOD_SECONDS * rate))


@lru_cache(maxsize=8)
def _falling_halves(longest: int) -> NDArray[np.float32]:
    """(longest + 1, longest): row n falls from 1 to reach 0 at column n, and stays there."""
    lengths = np.maximum(np.arange(longest + 1, dtype=np.float32), 1)[:, None]
    progress = np.minimum(np.arange(longest, dtype=np.float32) / lengths, 1)
    return (0.5 + 0.5 * np.cos(np.pi * progress)).astype(np.float32)


@lru_cache(maxsize=8)
def transform_for(size: int) -> Structure:
    """The kernels' tables for an FFT whose even `size` is one of `fast_size`'s."""
    if size % 2 or size != fast_size(size):
        raise ValueError(f"the kernels have no FFT of {size} points")
    turns = np.exp(-2j * np.pi / size * np.arange(size)).astype(np.complex64)
    return library.struct("Transform", size=size, turns=turns, halves=_falling_halves(size // 2))


def batch_scratch(size: int, batches: int) -> NDArray[np.float32]:
    """Room for that many of kernels/batch.h's batches of frames."""
    return np.empty((batches * (size + 2) + 1, 2, library.LANES), np.float32)


def _gather(samples: np.ndarray, starts: np.ndarray, width: int) -> np.ndarray:
    """(N, width) stretches of `samples`, with zeros beyond its ends."""
    if starts.min() >= 0 and starts.max() + width <= len(samples):
        return np.lib.stride_tricks.sliding_window_view(samples, width)[starts]
    indices = starts[:, None] + np.arange(width)
    inside = np.clip(indices, 0, len(samples) - 1)
    return samples[inside] * (inside == indices)


def _cut_frames(
    samples: np.ndarray, centres: np.ndarray, before: np.ndarray, after: np.ndarray, size: int
) -> NDArray[np.float32]:
    """(N, size) windowed frames, each with its centre at column 0."""
    half, count = size // 2, len(centres)
    halves = _falling_halves(half)
    before, after = np.clip(before, 1, half), np.clip(after, 1, half)
    left, right = int(before.max()) - 1, int(after.max())
    stretches = _gather(samples, np.asarray(centres, np.int64) - left, left + right)
    frames = np.zeros((count, size), np.float32)
    np.multiply(stretches[:, left:], halves[after, :right], out=frames[:, :right])
    np.multiply(stretches[:, :left], halves[before, left:0:-1], out=frames[:, size - left :])
    return frames


def frame_spectra(
    samples: np.ndarray, centres: np.ndarray, before: np.ndarray, after: np.ndarray, size: int
) -> NDArray[np.complex64]:
    """(N, size // 2 + 1) spectra of the frames at `centres`, in the scale of `samples`.

    `centres` (N,) come in any order. Each window is zero `before` samples ahead of its centre and
    `after` samples past it, both capped at size // 2. Only the samples near the centres are read,
    so `samples` may be a large memory map.
    """
    if len(centres) == 0:
        return np.zeros((0, size // 2 + 1), np.complex64)
    frames = _cut_frames(np.asarray(samples), centres, before, after, size)
    # NumPy stays in single precision only when it has a scale to apply.
    spectra = np.fft.rfft(frames, norm="forward").astype(np.complex64, copy=False)
    spectra *= size
    return spectra


def overlap_add(spectra: np.ndarray, centres: np.ndarray, length: int) -> NDArray[np.float32]:
    """(length,) samples: the frames of `spectra` (N, bins), each added with its mark at a centre.

    Whatever falls outside the output is dropped.
    """
    half = spectra.shape[1] - 1
    size = 2 * half
    frames = np.ascontiguousarray(np.fft.irfft(spectra, size), np.float32)
    if kernels := library.compiled():
        output, places = np.zeros(length, np.float32), np.array(centres, np.int64)
        kernels.add_frames(frames, len(frames), size, places.reshape(len(frames)), output, length)
        return output
    padded = np.zeros(length + 2 * size, np.float32)
    for frame, centre in zip(
        np.fft.fftshift(frames, axes=1), np.asarray(centres).tolist(), strict=True
    ):
        if -half <= centre <= length + half:
            padded[centre + half : centre + half + size] += frame
    return padded[size : size + length]
