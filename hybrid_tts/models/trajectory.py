"""Acoustic streams at a fixed frame rate, and their conversion to and from pitch marks."""

import numpy as np
from msgspec import Struct

from hybrid_tts.dsp.marks import MAX_PERIOD_SECONDS
from hybrid_tts.dsp.streams import Streams

UNVOICED_RATE = 200.0  # marks a second
LOG_F0, VOICING = 0, 1
MAGNITUDE, REAL, IMAGINARY = slice(2, 62), slice(62, 107), slice(107, 152)


def _rows_at(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Linear interpolation of `values` (N, C) at fractional row numbers (M,)."""
    positions = np.minimum(np.maximum(positions, 0), len(values) - 1)
    below = positions.astype(np.intp)
    above = np.minimum(below + 1, len(values) - 1)
    lower, rise = values.take(below, axis=0), values.take(above, axis=0)
    rise -= lower
    rise *= (positions - below).astype(np.float32)[:, None]
    return np.add(lower, rise, out=rise)


class Trajectory(Struct, frozen=True):
    """`values` is (T, 62): log F0, the chance of voicing, 60 log magnitudes; or (T, 152) with
    45 real and 45 imaginary after those. Frame t is centred on (t + 0.5) * frame_ms."""

    values: np.ndarray
    frame_ms: int

    @classmethod
    def from_streams(
        cls, streams: Streams, marks: np.ndarray, times: np.ndarray, frame_ms: int, phase: bool
    ) -> "Trajectory":
        """Resample streams, taken at `marks` (N,), to the frames at `times` (T,); seconds."""
        columns = [streams.log_f0[:, None], streams.voiced[:, None], streams.magnitude]
        if phase:
            columns += [streams.real, streams.imaginary]
        stacked = np.hstack(columns, dtype=np.float32)
        return cls(_rows_at(stacked, np.interp(times, marks, np.arange(len(marks)))), frame_ms)

    def at(self, times: np.ndarray) -> Streams:
        """The streams at `times` (N,) in seconds. Phase has no columns where it is not held."""
        rows = _rows_at(self.values, times * (1000 / self.frame_ms) - 0.5)
        return Streams(
            log_f0=rows[:, LOG_F0],
            voiced=rows[:, VOICING] > 0.5,
            magnitude=rows[:, MAGNITUDE],
            real=rows[:, REAL],
            imaginary=rows[:, IMAGINARY],
        )

    def mark_times(self) -> np.ndarray:
        """Seconds (N,) of marks one period apart where voiced, and 5 ms apart elsewhere."""
        f0 = np.clip(np.exp(self.values[:, LOG_F0]), 1 / MAX_PERIOD_SECONDS, 1000)
        rate = np.where(self.values[:, VOICING] > 0.5, f0, UNVOICED_RATE)
        step = self.frame_ms / 1000
        cycles = np.concatenate([[0], np.cumsum(rate * step, dtype=np.float64)])
        return np.interp(np.arange(0, cycles[-1]), cycles, np.arange(len(cycles)) * step)
