"""Standardised, weighted streams side by side: the vectors whose distances are costs."""

import numpy as np
from msgspec.structs import asdict

from hybrid_tts.dsp.streams import Streams
from hybrid_tts.errors import SettingsError
from hybrid_tts.inventory.tables import StreamTable
from hybrid_tts.settings.modes import JoinWeights, TargetWeights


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
