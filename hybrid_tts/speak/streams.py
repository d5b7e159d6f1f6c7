"""The compact MagPhase streams that networks predict and searches compare."""

from ctypes import Structure
from functools import lru_cache
from types import SimpleNamespace

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.magphase import (
    INT16_SCALE,
    UNVOICED_PERIOD_SECONDS,
    PitchMarks,
    batch_scratch,
    fft_size,
    frame_spectra,
    transform_for,
)

MAGNITUDE_SIZE = 60
PHASE_SIZE = 45
_PHASE_TOP_HZ = 4500.0
_MEL_CORNER_HZ = 700.0
_QUANTISATION_POWER = 1 / (12 * INT16_SCALE**2)
HANN_MEAN_SQUARE = 0.375
_BLOCK_FRAMES = 256


class Streams(Struct, frozen=True):
    """One row for each pitch mark.

    log_f0: (N,) natural log of Hz, interpolated through unvoiced frames.
    voiced: (N,)
    magnitude: (N, 60) as `compact_magnitude` gives it.
    real, imaginary: (N, 45) the unit phasor averaged in mel bands to 4.5 kHz; 0 where unvoiced.
    """

    log_f0: NDArray[np.float32]
    voiced: NDArray[np.bool_]
    magnitude: NDArray[np.float32]
    real: NDArray[np.float32]
    imaginary: NDArray[np.float32]


def _triangles(points: np.ndarray, knots: np.ndarray) -> NDArray[np.float64]:
    """(knots, points) weights that interpolate linearly from `knots` to `points`."""
    return np.array([np.interp(points, knots, row) for row in np.eye(len(knots))])


def band_centres(count: int, top: float) -> NDArray[np.float64]:
    """(count,) Hz, evenly spaced in mels from 0 to `top`."""
    return _MEL_CORNER_HZ * np.expm1(np.linspace(0, np.log1p(top / _MEL_CORNER_HZ), count))


@lru_cache(maxsize=32)
def _averaging_matrix(rate: int, bins: int, count: int, top: float) -> NDArray[np.float32]:
    """(bins up to `top`, count) triangular means. A band narrower than a bin is interpolated."""
    frequencies = np.linspace(0, rate / 2, bins)
    frequencies = frequencies[frequencies <= top]
    centres = band_centres(count, top)
    weights = _triangles(frequencies, centres).T
    narrow = np.gradient(centres) < frequencies[1]
    weights[:, narrow] = _triangles(centres[narrow], frequencies)
    return np.ascontiguousarray(weights / weights.sum(axis=0), dtype=np.float32)


@lru_cache(maxsize=32)
def _expanding_matrix(rate: int, size: int) -> NDArray[np.float32]:
    centres = band_centres(MAGNITUDE_SIZE, rate / 2)
    return _triangles(np.fft.rfftfreq(size, 1 / rate), centres).astype(np.float32)


def compact_magnitude(
    spectra: np.ndarray, before: np.ndarray, after: np.ndarray, rate: int
) -> NDArray[np.float32]:
    """(N, 60) natural log of the RMS magnitude in mel bands from 0 Hz to half the rate.

    `spectra` (N, bins) come from `frame_spectra` on samples of full scale 1, with the same `before`
    and `after`. Dividing by the window's energy puts white noise of RMS s near log(s) for any frame
    length. The floor is the level of 16-bit quantisation noise.
    """
    power = np.square(spectra.real) + np.square(spectra.imag)
    bands = power @ _averaging_matrix(rate, spectra.shape[1], MAGNITUDE_SIZE, rate / 2)
    return _log_rms(bands, before, after)


def _log_rms(bands: np.ndarray, before: np.ndarray, after: np.ndarray) -> NDArray[np.float32]:
    """From powers (N, 60) of frames whose windows reach `before` and `after` (N,) samples."""
    energy = HANN_MEAN_SQUARE * np.maximum(np.add(before, after, dtype=np.float32), 1)
    return (0.5 * np.log(bands / energy[:, None] + _QUANTISATION_POWER)).astype(np.float32)


def expand_magnitude(values: np.ndarray, rate: int, size: int) -> NDArray[np.float32]:
    """(N, size // 2 + 1): `values` (N, 60) interpolated to FFT bins, still as logarithms."""
    return np.asarray(values, np.float32) @ _expanding_matrix(rate, size)


@lru_cache(maxsize=32)
def _phase_expanding_matrix(rate: int, size: int) -> NDArray[np.float32]:
    frequencies, top = np.fft.rfftfreq(size, 1 / rate), min(_PHASE_TOP_HZ, rate / 2)
    weights = _triangles(frequencies, band_centres(PHASE_SIZE, top)) * (frequencies <= top)
    return weights.astype(np.float32)


def expand_phase(real: np.ndarray, imaginary: np.ndarray, rate: int, size: int) -> np.ndarray:
    """Phasors (N, size // 2 + 1) from the (N, 45) streams; 0 above the band that they cover."""
    weights = _phase_expanding_matrix(rate, size)
    return real @ weights + 1j * (imaginary @ weights)


@lru_cache(maxsize=8)
def _centres_and_gaps(count: int, top: float) -> tuple[np.ndarray, np.ndarray]:
    centres = band_centres(count, top).astype(np.float32)
    return centres, np.diff(centres)


def _at_hertz(bands: np.ndarray, hertz: np.ndarray, top: float) -> np.ndarray:
    """Mel bands (N, B) that reach to `top`, interpolated at `hertz` (N, K)."""
    count = bands.shape[1]
    places = np.log1p(hertz / _MEL_CORNER_HZ) / np.log1p(top / _MEL_CORNER_HZ) * (count - 1)
    below = np.minimum(places.astype(np.intp), count - 2)
    centres, gaps = _centres_and_gaps(count, top)
    share = np.minimum((hertz - centres[below]) / gaps[below], 1)
    below += np.arange(0, bands.size, count)[:, None]
    lower = bands.take(below)
    return lower + (bands.take(below + 1) - lower) * share


def low_harmonics(streams: Streams, rate: int, count: int) -> np.ndarray:
    """Complex (N, count) of norm 1, or 0 where unvoiced. Like cycles are near each other.

    Each has its harmonic's phase at the mark, and the square root of its amplitude.
    """
    hertz = np.exp(streams.log_f0)[:, None] * np.arange(1, count + 1, dtype=np.float32)
    top = min(_PHASE_TOP_HZ, rate / 2)
    phasors = _at_hertz(streams.real + 1j * streams.imaginary, hertz, top)
    sizes = np.exp(_at_hertz(streams.magnitude, hertz, rate / 2) / 2)
    return phasors / (np.abs(phasors) + 1e-6) * sizes / np.linalg.norm(sizes, axis=1, keepdims=True)


def _log_f0(marks: PitchMarks, rate: int) -> NDArray[np.float32]:
    """(N,) from the gaps between voiced neighbours; the unvoiced mark rate if there are none."""
    is_period = marks.voiced[:-1] & marks.voiced[1:]
    if not is_period.any():
        return np.full(len(marks), -np.log(UNVOICED_PERIOD_SECONDS), np.float32)
    values = np.log(rate / np.diff(marks.positions)) * is_period
    # Averaging the period on each side of a mark cancels alternate long and short ones.
    total = np.convolve(values, [1, 1])
    count = np.convolve(is_period, [1, 1])
    known = count > 0
    contour = np.interp(marks.positions, marks.positions[known], total[known] / count[known])
    return contour.astype(np.float32)


@lru_cache(maxsize=32)
def _averaging_for_kernel(rate: int, count: int, top: float) -> Structure:
    matrix = _averaging_matrix(rate, fft_size(rate) // 2 + 1, count, top)
    bins, bands = np.array(matrix.nonzero(), np.int64)
    weights = matrix[bins, bands]
    return library.struct("Averaging", entries=len(bins), bins=bins, bands=bands, weights=weights)


def _compiled_streams(
    kernels: SimpleNamespace, samples: np.ndarray, marks: PitchMarks, rate: int
) -> Streams:
    size, places = fft_size(rate), np.array([marks.positions, *marks.gaps()], np.int64)
    powers = np.empty((len(marks), MAGNITUDE_SIZE), np.float32)
    phases = np.empty((2, len(marks), PHASE_SIZE), np.float32)
    kernels.band_means(
        *(samples, len(samples), *places, len(marks), transform_for(size)),
        _averaging_for_kernel(rate, MAGNITUDE_SIZE, rate / 2),
        _averaging_for_kernel(rate, PHASE_SIZE, min(_PHASE_TOP_HZ, rate / 2)),
        *(batch_scratch(size, 1), powers, *phases),
    )
    phases[:, ~marks.voiced] = 0
    magnitude = _log_rms(powers / INT16_SCALE**2, *places[1:])
    return Streams(_log_f0(marks, rate), marks.voiced, magnitude, *phases)


def compact_streams(samples: np.ndarray, marks: PitchMarks, rate: int) -> Streams:
    """The streams of a recording, given as floats of full scale 1 or as int16."""
    if samples.dtype == np.int16 and (kernels := library.compiled()):
        return _compiled_streams(kernels, np.ascontiguousarray(samples), marks, rate)
    size = fft_size(rate)
    before, after = marks.gaps()
    phase_bands = _averaging_matrix(rate, size // 2 + 1, PHASE_SIZE, min(_PHASE_TOP_HZ, rate / 2))
    magnitude = np.empty((len(marks), MAGNITUDE_SIZE), np.float32)
    real, imaginary = np.zeros((2, len(marks), PHASE_SIZE), np.float32)
    for start in range(0, len(marks), _BLOCK_FRAMES):
        block = slice(start, start + _BLOCK_FRAMES)
        spectra = frame_spectra(samples, marks.positions[block], before[block], after[block], size)
        if samples.dtype == np.int16:
            spectra /= INT16_SCALE
        magnitude[block] = compact_magnitude(spectra, before[block], after[block], rate)
        voiced = marks.voiced[block]
        low = spectra[voiced, : len(phase_bands)]
        modulus = np.maximum(np.abs(low), np.finfo(np.float32).tiny)
        real[block][voiced] = (low.real / modulus) @ phase_bands
        imaginary[block][voiced] = (low.imag / modulus) @ phase_bands
    return Streams(_log_f0(marks, rate), marks.voiced, magnitude, real, imaginary)
