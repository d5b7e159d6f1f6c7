"""How badly units fit together. Each compares the two recordings on both sides of the cut."""

import numpy as np

from hybrid_tts.modes.phonetic.lattice import Costs, totalled
from hybrid_tts.modes.phonetic.target_costs import UNVOICED_F0, euclidean
from hybrid_tts.modes.tables import Space, StreamTable
from hybrid_tts.settings.modes import JoinWeights
from hybrid_tts.speak.streams import MAGNITUDE_SIZE

MEL_CHANNELS, CEPSTRA = 20, 12
VOICING_PENALTY = 3.0  # several times an ordinary join
SAMPLED_FRAMES = 4000

_AROUND_CUT = np.array([-1, 0])
# The magnitude bands are evenly spaced in mels, so even triangles over them are mel filters.
_SPACING = (MAGNITUDE_SIZE - 1) / (MEL_CHANNELS + 1)
_OFFSETS = np.arange(MAGNITUDE_SIZE)[:, None] / _SPACING - np.arange(1, MEL_CHANNELS + 1)
_FILTERS = np.maximum(1 - np.abs(_OFFSETS), 0).astype(np.float32)
_COSINES = np.cos(
    np.outer(np.arange(MEL_CHANNELS) + 0.5, np.arange(1, CEPSTRA + 1)) * np.pi / MEL_CHANNELS
)


def squared_distances(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """(A, B) between the rows of (A, ...) and (B, ...)."""
    # In float32, rounding would depend on the batch enough to move a cost across its limit.
    left, right = (rows.reshape(len(rows), -1).astype(np.float64) for rows in (left, right))
    lengths = np.einsum("ij,ij->i", left, left)[:, None] + np.einsum("ij,ij->i", right, right)
    return np.maximum(lengths - 2 * left @ right.T, 0)


def log_mels(table: StreamTable, cuts: np.ndarray) -> np.ndarray:
    """(C, 20) log filter bank amplitudes of the two frames around each cut."""
    power = np.exp(2 * table.streams["magnitude"].values(cuts[:, None] + _AROUND_CUT))
    return 0.5 * np.log(power.mean(axis=1, dtype=np.float64) @ _FILTERS)


class StreamJoin:
    """The Euclidean distance in F0, magnitude and phase."""

    def __init__(self, table: StreamTable, weights: JoinWeights, weight: float) -> None:
        self._space, self._weight = Space(table, weights, 1, UNVOICED_F0), weight

    def __call__(self, ends: np.ndarray, starts: np.ndarray) -> Costs:
        rows = self._space.of_frames(np.append(ends, starts)[:, None] + _AROUND_CUT)
        left, right = rows[: len(ends)], rows[len(ends) :]
        squares = {
            name: squared_distances(left[..., span], right[..., span]) / len(_AROUND_CUT)
            for name, span in self._space.columns.items()
        }
        return totalled("join", euclidean(squares), self._weight)


class CepstralJoin:
    """Multisyn's: z-scored F0, energy and 12 MFCCs in equal shares, and a guard on voicing."""

    def __init__(self, table: StreamTable, cuts: np.ndarray, weight: float) -> None:
        """`cuts` (N,) are frames at which units may be joined; they give the deviations."""
        self._table, self._weight = table, weight
        sample = self._energy_and_cepstra(cuts[:: 1 + len(cuts) // SAMPLED_FRAMES])
        self._deviations = np.maximum(sample.std(axis=0), 1e-3)

    def _energy_and_cepstra(self, cuts: np.ndarray) -> np.ndarray:
        mels = log_mels(self._table, cuts)
        return np.column_stack([np.log(np.exp(2 * mels).sum(axis=1)), mels @ _COSINES])

    def __call__(self, ends: np.ndarray, starts: np.ndarray) -> Costs:
        table = self._table
        rows = self._energy_and_cepstra(np.append(ends, starts)) / self._deviations
        left, right = rows[: len(ends)], rows[len(ends) :]
        left_voiced, right_voiced = table.voiced[ends - 1, None], table.voiced[starts - 1]
        step = np.abs(table.log_f0[ends - 1, None] - table.log_f0[starts - 1]) / table.f0_deviation
        parts = {
            "f0": step * (left_voiced & right_voiced),
            "energy": np.abs(left[:, :1] - right[:, 0]),
            "spectrum": np.sqrt(squared_distances(left[:, 1:], right[:, 1:]) / CEPSTRA),
            "voicing": VOICING_PENALTY * (left_voiced != right_voiced),
        }
        return totalled("join", parts, self._weight / 3)


class MelJoin:
    """Lambert and others' equation 2: squared differences of 20 mel channels, here as a mean."""

    def __init__(self, table: StreamTable, weight: float) -> None:
        self._table, self._weight = table, weight

    def __call__(self, ends: np.ndarray, starts: np.ndarray) -> Costs:
        rows = log_mels(self._table, np.append(ends, starts))
        squares = squared_distances(rows[: len(ends)], rows[len(ends) :])
        return totalled("join", {"mel": squares}, self._weight / MEL_CHANNELS)
