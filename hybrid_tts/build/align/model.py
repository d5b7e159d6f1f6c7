"""The aligner's acoustic model: a diagonal Gaussian mixture for each state of each phone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from hybrid_tts.build.align.mfcc import is_blank, is_long_quiet
from hybrid_tts.text.utterance import STATES_PER_PHONE

SILENT_STATE = 0  # every state of a silence or a pause shares this one mixture
_BLANK_SPEECH_COST = 5.0  # per frame of digital silence that is given to a phone
# Recordings may hold two kinds of silence, and without this the phones beside one would learn it.
_QUIET_SPEECH_COST = 10.0
_BLOCK = 256  # frames scored at once, which keeps the product in the processor's cache


def first_states(phones: tuple[str, ...]) -> dict[str, int]:
    """The row of each spoken phone's first state; its other states follow it."""
    return {phone: 1 + index * STATES_PER_PHONE for index, phone in enumerate(phones)}


@dataclass(frozen=True, eq=False)
class Aligner:
    phones: tuple[str, ...]  # the spoken ones; there are 1 + 5 * len(phones) states
    means: np.ndarray  # (states, mixtures, dimensions)
    variances: np.ndarray  # (states, mixtures, dimensions)
    weights: np.ndarray  # (states, mixtures); 0 for a component that is not in use

    def to_arrays(self) -> dict[str, np.ndarray]:
        return {field.name: np.asarray(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Aligner":
        phones = tuple(str(phone) for phone in arrays["phones"])
        return cls(phones, arrays["means"], arrays["variances"], arrays["weights"])

    def with_phones(self, phones: tuple[str, ...], sources: Sequence[str]) -> "Aligner":
        """An aligner of `phones`, each with the states of the phone at its place in `sources`."""
        firsts = first_states(self.phones)
        states = (firsts[phone] + state for phone in sources for state in range(STATES_PER_PHONE))
        rows = [SILENT_STATE, *states]
        return Aligner(phones, self.means[rows], self.variances[rows], self.weights[rows])

    def log_likelihoods(
        self,
        features: np.ndarray,
        states: np.ndarray | None = None,
        quiet: np.ndarray | None = None,
    ) -> np.ndarray:
        """Score (T, D) features against some or all states: float32 (T, states).

        A mixture scores as its best component, which saves an exponential for each. `quiet` (T,)
        is `is_long_quiet(features)`, for a caller that scores the same features many times.
        """
        chosen = self._coefficients if states is None else self._coefficients[states]
        count, mixtures, width = chosen.shape
        matrix = chosen.transpose(1, 0, 2).reshape(-1, width)
        terms = _quadratic_terms(features)
        scores = np.empty((len(features), count), np.float32)
        for start in range(0, len(features), _BLOCK):
            block = matrix @ terms[start : start + _BLOCK].T
            scores[start : start + _BLOCK] = block.reshape(mixtures, count, -1).max(axis=0).T
        spoken = (np.arange(count) if states is None else states) != SILENT_STATE
        scores[is_long_quiet(features) if quiet is None else quiet] -= _QUIET_SPEECH_COST * spoken
        scores[is_blank(features)] = -_BLANK_SPEECH_COST * spoken
        return scores

    def best_components(self, features: np.ndarray, state: int) -> np.ndarray:
        """For (T, D) features, the (T,) index of the state's likeliest component."""
        best: np.ndarray = (_quadratic_terms(features) @ self._coefficients[state].T).argmax(axis=1)
        return best

    @cached_property
    def _coefficients(self) -> np.ndarray:
        """Each component's log density as a linear function of (x², x, 1)."""
        precisions = 1 / self.variances
        spread = np.log(2 * np.pi * self.variances) + self.means**2 * precisions
        log_weights = np.log(self.weights, where=self.weights > 0, out=self.weights * 0 - 1e9)
        constants = log_weights - spread.sum(axis=2) / 2
        parts = [-precisions / 2, self.means * precisions, constants[..., None]]
        return np.concatenate(parts, axis=2, dtype=np.float32)


def _quadratic_terms(features: np.ndarray) -> np.ndarray:
    ones = np.ones((len(features), 1), np.float32)
    return np.hstack([np.square(features), features, ones], dtype=np.float32)
