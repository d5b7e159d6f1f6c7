"""Every frame's streams, natural or predicted, at a byte a coefficient; and their weighting."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from hybrid_tts.errors import SettingsError
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.prepare.tables import Blocks, each_recording, matched_streams, natural_streams
from hybrid_tts.settings.modes import JoinWeights, TargetWeights
from hybrid_tts.speak.storage import Arrays
from hybrid_tts.speak.streams import Streams

TABLE_VERSION = 1
# The lowest value and the step of each stream's codes. A magnitude step is 0.43 dB.
CODING = {"magnitude": (-12.0, 0.05), "real": (-1.0, 1 / 127), "imaginary": (-1.0, 1 / 127)}


class CodedStream(Struct, frozen=True):
    codes: np.ndarray  # uint8 (N, C)
    low: float
    step: float
    mean: np.ndarray  # (C,) a coefficient
    deviation: float  # one for the stream, which keeps its coefficients' relative ranges

    def values(self, frames: np.ndarray) -> np.ndarray:
        """Float32 (..., C) in the stream's own units."""
        return self.codes[frames] * np.float32(self.step) + np.float32(self.low)


class StreamTable(Struct, frozen=True):
    log_f0: np.ndarray  # (N,) interpolated through unvoiced frames
    voiced: np.ndarray  # (N,)
    f0_mean: float  # of log F0, over voiced frames
    f0_deviation: float
    streams: dict[str, CodedStream]

    def standardise_f0(self, log_f0: np.ndarray, voiced: np.ndarray, unvoiced: float) -> np.ndarray:
        """Z-scores, with unvoiced frames `unvoiced` deviations below the mean."""
        return np.where(voiced, (log_f0 - self.f0_mean) / self.f0_deviation, np.float32(-unvoiced))


def _coded(recordings: Iterator[Streams], names: tuple[str, ...]) -> Blocks:
    """Blocks of codes, and for each recording the count, sum and squares of every column."""
    for streams in recordings:
        block = {"log_f0": streams.log_f0, "voiced": streams.voiced}
        columns = {"log_f0": streams.log_f0[streams.voiced, None]}
        for name in names:
            low, step = CODING[name]
            columns[name] = getattr(streams, name)
            block[name] = np.clip(np.rint((columns[name] - low) / step), 0, 255).astype(np.uint8)
        for name, values in columns.items():
            total, squares = values.sum(0, np.float64), np.square(values).sum(0, np.float64)
            block[f"{name}_sums"] = np.array([[np.full(len(total), len(values)), total, squares]])
        yield block


def _moments(sums: np.ndarray) -> tuple[np.ndarray, float]:
    count, total, squares = sums.sum(axis=0)
    mean = total / np.maximum(count, 1)
    variance = float(np.mean(squares / np.maximum(count, 1) - mean**2))
    return mean.astype(np.float32), max(variance, 1e-6) ** 0.5


def _table(arrays: Arrays) -> StreamTable:
    f0_mean, f0_deviation = _moments(arrays["log_f0_sums"])
    streams = {
        name: CodedStream(arrays[name], *CODING[name], *_moments(arrays[f"{name}_sums"]))
        for name in CODING
        if name in arrays
    }
    return StreamTable(arrays["log_f0"], arrays["voiced"], float(f0_mean[0]), f0_deviation, streams)


def natural_table(inventory: PreparedInventory) -> StreamTable:
    """F0, magnitude, real and imaginary."""

    def make() -> Blocks:
        streams = each_recording(
            inventory, lambda i, _: natural_streams(inventory, i), "measuring the voice's frames"
        )
        return _coded(streams, tuple(CODING))

    return _table(inventory.table("natural", TABLE_VERSION, make))


def matched_table(inventory: PreparedInventory) -> StreamTable:
    """F0 and magnitude, with the same blur as the targets that they will be compared with."""

    def make() -> Blocks:
        task = partial(matched_streams, inventory)
        streams = each_recording(inventory, task, "predicting the voice's frames")
        return _coded(streams, ("magnitude",))

    return _table(inventory.table("matched", TABLE_VERSION, make))


class Space:
    """The weights sum to `scale`, and multiply the features before distances are squared."""

    def __init__(
        self,
        table: StreamTable,
        weights: TargetWeights | JoinWeights,
        scale: float,
        unvoiced_f0: float,
    ) -> None:
        total = sum(asdict(weights).values())
        if total == 0:
            raise SettingsError("all the stream weights of one group are 0; raise one of them")
        self._table, self._unvoiced_f0 = table, unvoiced_f0
        self._weights = {name: weight * scale / total for name, weight in asdict(weights).items()}
        self._coded = {name: table.streams[name] for name in self._weights if name != "f0"}
        ends = np.cumsum([1, *(len(stream.mean) for stream in self._coded.values())]).tolist()
        self.columns = dict(zip(self._weights, map(slice, [0, *ends], ends), strict=False))
        self.width: int = ends[-1]

    def _stack(self, f0: np.ndarray, voiced: np.ndarray, rest: dict[str, np.ndarray]) -> np.ndarray:
        rows = np.empty((*f0.shape, self.width), np.float32)
        rows[..., 0] = self._table.standardise_f0(f0, voiced, self._unvoiced_f0)
        rows[..., 0] *= self._weights["f0"]
        for name, stream in self._coded.items():
            factor = np.float32(self._weights[name] / stream.deviation)
            np.multiply(rest[name] - stream.mean, factor, out=rows[..., self.columns[name]])
        return rows

    def of_frames(self, frames: np.ndarray) -> np.ndarray:
        """(..., width) for the inventory's `frames`, of any shape."""
        rest = {name: stream.values(frames) for name, stream in self._coded.items()}
        return self._stack(self._table.log_f0[frames], self._table.voiced[frames], rest)

    def of_streams(self, streams: Streams) -> np.ndarray:
        """(N, width) for streams from outside the inventory."""
        rest = {name: getattr(streams, name) for name in self._coded}
        return self._stack(streams.log_f0, streams.voiced, rest)

    def costs(self, squares: np.ndarray, kind: str) -> dict[str, np.ndarray]:
        """The total and each stream's part (U,) of squared differences (U, width)."""
        parts = {f"{kind}.{name}": squares[:, span].sum(1) for name, span in self.columns.items()}
        return {kind: squares.sum(axis=1), **parts}
