"""The phonetic searches' costs.

A target cost goes by linguistic classes or by predicted sound. A join cost compares the two
recordings on both sides of the cut.
"""

import numpy as np
from msgspec.structs import asdict

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.lattice import Costs, totalled
from hybrid_tts.modes.phonetic.phones import Phones
from hybrid_tts.modes.phonetic.sentence import Sentence
from hybrid_tts.modes.tables import Space, StreamTable
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import JoinWeights, LinguisticWeights, TargetWeights
from hybrid_tts.speak.streams import MAGNITUDE_SIZE
from hybrid_tts.text.features import CONTEXT_COLUMNS
from hybrid_tts.text.phoneset import PhoneSet

UNVOICED_F0 = 4.0  # standard deviations below the mean
DURATION_FLOOR = 0.02  # seconds added to both sides of a ratio, as short halves are mostly rounding


def euclidean(squares: Costs) -> Costs:
    """The root of the squares' sum, shared among them in proportion."""
    distance = np.sqrt(sum(squares.values()) + np.float32(1e-12))
    return {name: values / distance for name, values in squares.items()}


def _phone_distances(phone_set: PhoneSet) -> np.ndarray:
    """(N + 1, N + 1): 0 for the same phone, else 0.5 to 1 by articulation. The last is no phone."""
    features = [*map(set, phone_set.phone_features), {"silence"}]
    shared = np.array([[len(a & b) / max(len(a | b), 1) for a in features] for b in features])
    return (1 - shared / 2) * (1 - np.eye(len(features)))


class LinguisticCost:
    """The weighted share of a unit's linguistic classes that differ from its target's, 0 to 1."""

    def __init__(self, phones: Phones, phone_set: PhoneSet, weights: LinguisticWeights) -> None:
        total = sum(asdict(weights).values())
        if total == 0:
            raise SettingsError("all of mode.linguistic_weights are 0; raise one of them")
        self._weights = {name: weight / total for name, weight in asdict(weights).items()}
        self._phones, self._distances = phones, _phone_distances(phone_set)

    def __call__(self, sentence: Sentence, firsts: np.ndarray, first: int, last: int) -> Costs:
        """Parts (C,) for the units between two nodes whose first phones are `firsts`."""
        wanted = np.arange(first // 2, (last + 1) // 2)
        rows = firsts[:, None] + np.arange(len(wanted))
        differs = (self._phones.classes[rows] != sentence.classes[wanted]).mean(axis=1)
        parts = dict(zip(CONTEXT_COLUMNS, differs.T, strict=True))
        before, after = (
            self._distances[
                self._phones.quinphones[rows[:, end], side], sentence.quinphones[wanted[end], side]
            ]
            for end, side in ((0, 1), (-1, 3))
        )
        parts["context"] = (before + after) / 2
        return {name: parts[name] * weight for name, weight in self._weights.items()}


class AcousticCost:
    """The distance between halfphones: their first, middle and last frames, and durations."""

    def __init__(
        self,
        inventory: PreparedInventory,
        phones: Phones,
        table: StreamTable,
        weights: TargetWeights,
        duration_weight: float,
    ) -> None:
        self._positions, self._rate = inventory.frames.position, inventory.sample_rate
        self._phones, self._duration_weight = phones, duration_weight
        self._space = Space(table, weights, 1, UNVOICED_F0)

    def describe(self, sentence: Sentence) -> np.ndarray:
        """(2P, 3, width) the three frames of each of the sentence's halves."""
        firsts, lasts = sentence.rows[:-1], sentence.rows[1:] - 1
        rows = np.stack([firsts, np.clip(sentence.cores, firsts, lasts), lasts], axis=1)
        return self._space.of_streams(sentence.targets.streams).take(rows, axis=0, mode="clip")

    def __call__(
        self, sentence: Sentence, described: np.ndarray, phones: np.ndarray, half: int
    ) -> Costs:
        """Parts (C,) for the same half of each of `phones`."""
        starts, ends = sentence.spans(self._phones, phones, half, half + 1)
        cores = np.clip(self._phones.cores[phones, half % 2], starts, ends - 1)
        errors = self._space.of_frames(np.stack([starts, cores, ends - 1], 1)) - described[half]
        squares = {
            name: np.einsum("ijk,ijk->i", errors[..., span], errors[..., span]) / 3
            for name, span in self._space.columns.items()
        }
        seconds = (self._positions[ends - 1] - self._positions[starts - 1]) / self._rate
        wanted = sentence.times[half + 1] - sentence.times[half]
        ratio = (seconds + DURATION_FLOOR) / (wanted + DURATION_FLOOR)
        # Silence is brought to its length after the search.
        weight = 0 if sentence.silent[half // 2] else self._duration_weight
        return euclidean(squares | {"duration": np.square(weight * np.log(ratio))})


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
