"""The beam search's costs: weighted squared differences between compact frames."""

import numpy as np

from hybrid_tts.settings.modes import BeamMode, BeamTargetWeights
from hybrid_tts.speak import compact_frames
from hybrid_tts.speak.compact_frames import STEPS, WIDTH

FRAMES_PER_COST = 6  # a unit's target cost is its mean over frames, times its length over this


def _squared(columns: slice | int, weight: float) -> np.ndarray:
    """(64,) factors for squared differences of codes."""
    weights = np.zeros(WIDTH, np.float32)
    weights[columns] = weight
    return np.square(weights * STEPS)


def target_parts(weights: BeamTargetWeights, matched: bool, scale: float) -> dict[str, np.ndarray]:
    return {
        "target.magnitude": _squared(
            compact_frames.BLENDED if matched else compact_frames.NATURAL, scale * weights.magnitude
        ),
        "target.f0": _squared(compact_frames.LOG_F0, scale * weights.f0),
        "target.voicing": _squared(compact_frames.VOICED, scale * weights.voicing),
    }


class BeamCosts:
    """As in the core paper, α and 1 - α multiply the features before they are squared."""

    def __init__(self, mode: BeamMode, matched: bool) -> None:
        # Neighbouring frames are alike, so every other one stands for a unit. The last is there.
        self.offsets = np.arange(mode.m - 1, -1, -2)[::-1].copy()
        share = (mode.m / FRAMES_PER_COST / len(self.offsets)) ** 0.5
        self.target_parts = target_parts(mode.target_weights, matched, (1 - mode.alpha) * share)
        weights = mode.join_weights
        self.join_parts = {
            "join.magnitude": _squared(compact_frames.NATURAL, mode.alpha * weights.magnitude),
            "join.f0": _squared(compact_frames.VOICED_F0, mode.alpha * weights.f0),
            "join.voicing": _squared(compact_frames.VOICED, mode.alpha * weights.voicing),
            "join.phase": _squared(compact_frames.PHASE, mode.alpha * weights.phase),
        }
        self.target: np.ndarray = np.sum(list(self.target_parts.values()), axis=0)
        self.join: np.ndarray = np.sum(list(self.join_parts.values()), axis=0)
        self._target_matrix = np.stack([self.target, *self.target_parts.values()], axis=1)
        self._join_matrix = np.stack([self.join, *self.join_parts.values()], axis=1)
        self.penalty = np.float32(mode.join_penalty)

    def target_weights(self, wanted: np.ndarray) -> np.ndarray:
        """Factors (..., 64) for compact targets (..., 64): F0 counts only where it is voiced."""
        weights = np.broadcast_to(self.target, wanted.shape).copy()
        weights[..., compact_frames.LOG_F0] *= wanted[..., compact_frames.VOICED]
        return weights

    def target_costs(self, rows: np.ndarray, wanted: np.ndarray) -> dict[str, np.ndarray]:
        """Each cost (...) of units' compact frames (..., offsets, 64) against their targets'."""
        squares = np.square(rows - wanted)
        squares[..., compact_frames.LOG_F0] *= wanted[..., compact_frames.VOICED]
        costs = squares.sum(axis=-2) @ self._target_matrix
        return {name: costs[..., i] for i, name in enumerate(("target", *self.target_parts))}

    def join_costs(
        self, left: np.ndarray, right: np.ndarray, joined: np.ndarray
    ) -> dict[str, np.ndarray]:
        """Each cost (...) of going on from frames `left` as if from `right`, both (..., 64)."""
        costs = np.square(left.astype(np.float32) - right) @ self._join_matrix
        costs[..., 0] += self.penalty * joined
        return {name: costs[..., i] for i, name in enumerate(("join", *self.join_parts))}
