"""How far candidates are from their targets: by linguistic classes, or by predicted sound."""

import numpy as np
from msgspec.structs import asdict

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.lattice import Costs
from hybrid_tts.modes.phonetic.phones import Phones
from hybrid_tts.modes.phonetic.sentence import Sentence
from hybrid_tts.modes.tables import Space, StreamTable
from hybrid_tts.settings.modes import LinguisticWeights, TargetWeights
from hybrid_tts.speak.inventory import Inventory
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
        inventory: Inventory,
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
