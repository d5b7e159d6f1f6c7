"""The beam's costs, and its step: each path runs on or jumps, and the cheapest survive."""

from typing import NamedTuple

import numpy as np

from hybrid_tts.settings.modes import BeamMode, BeamTargetWeights
from hybrid_tts.speak import compact_frames
from hybrid_tts.speak.compact_frames import REMAINING, STEPS, WIDTH, compact_frame_table
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.selection import Limits, past_limits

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
    """Weighted squared differences between compact frames.

    As in the core paper, α and 1 - α multiply the features before they are squared.
    """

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


# Larger than any real cost, so a limit is broken only when every path breaks one.
LIMIT_PENALTY = np.float32(1e4)


class Paths(NamedTuple):
    """The paths (B,) that survive one step, cheapest first."""

    units: np.ndarray  # the first frame of each path's last unit
    scores: np.ndarray
    parents: np.ndarray  # rows of the step before


class Trellis:
    """The paths that survived each of the steps so far. Row 0 holds any before the first step."""

    def __init__(self, steps: int, width: int) -> None:
        self.units, self.parents = np.empty((2, steps + 1, width), np.int64)
        self.scores = np.empty((steps + 1, width), np.float32)
        self.counts = np.zeros(steps + 1, np.int64)
        self.steps = 0

    @property
    def last(self) -> Paths:
        place = self.steps, slice(self.counts[self.steps])
        return Paths(self.units[place], self.scores[place], self.parents[place])

    @last.setter
    def last(self, paths: Paths) -> None:
        self.counts[self.steps] = len(paths.units)
        place = self.steps, slice(len(paths.units))
        self.units[place], self.scores[place], self.parents[place] = paths

    def commit(self, first: int, end: int) -> np.ndarray:
        """The best path's units for steps `first` to `end`. Paths that differ there are dropped."""
        rows = np.arange(self.counts[self.steps])
        for step in range(self.steps, end, -1):
            rows = self.parents[step][rows]
        self.last.scores[rows != rows[0]] = np.inf
        row, units = int(rows[0]), []
        for step in range(end, first, -1):
            units.append(self.units.item(step, row))
            row = self.parents.item(step, row)
        return np.array(units[::-1])


class BeamStep:
    def __init__(self, inventory: Inventory, mode: BeamMode, costs: BeamCosts) -> None:
        self._inventory, self._mode, self._costs = inventory, mode, costs
        self._table = compact_frame_table(inventory)
        self._kernel_struct = library.struct(
            "Search",
            table=self._table,
            frames=len(self._table),
            excluded=inventory.excluded,
            exclusions=len(inventory.excluded),
            offsets=costs.offsets,
            compared=len(costs.offsets),
            target_weights=costs.target,
            join_weights=costs.join,
            penalty=costs.penalty,
            m=mode.m,
            width=mode.beam,
        )

    def unit_frames(self, units: np.ndarray) -> np.ndarray:
        """Float32 (..., offsets, 64) for `units` (...)."""
        frames = units[..., None] + self._costs.offsets
        return self._table.take(frames, axis=0, mode="clip").astype(np.float32)

    def advance(
        self, trellis: Trellis, found: np.ndarray, wanted: np.ndarray, limits: Limits
    ) -> None:
        """Add a step for each row of candidates (S, K) and targets (S, offsets, 64)."""
        if not limits and (kernels := library.compiled()):
            row, room = trellis.steps, self._mode.beam + found.shape[1] + library.LANES
            kernels.beam_steps(
                *(self._kernel_struct, found, *found.shape, wanted),
                units=trellis.units[row:],
                scores=trellis.scores[row:],
                parents=trellis.parents[row:],
                counts=trellis.counts[row:],
                lasts=np.zeros((room, WIDTH), np.float32),
                weights=np.empty_like(wanted[0]),
                floats=np.zeros((2, room), np.float32),
                integers=np.empty((3, room), np.int64),
            )
            trellis.steps += len(found)
            return
        for each in zip(found, wanted, self._costs.target_weights(wanted), strict=True):
            paths = self._step(trellis.last, *each, limits=limits)
            trellis.steps += 1
            trellis.last = paths

    def _step(
        self,
        before: Paths,
        fresh: np.ndarray,
        wanted: np.ndarray,
        weights: np.ndarray,
        *,
        limits: Limits,
    ) -> Paths:
        m, costs = self._mode.m, self._costs
        units, scores, parents = fresh, np.zeros(len(fresh), np.float32), fresh * 0
        if len(before.units):
            last = self._table.take(before.units + m - 1, axis=0, mode="clip").astype(np.float32)
            entries = self._table[fresh - 1].astype(np.float32)
            # The squared distance to each candidate's predecessor, split into its three terms.
            jumps = last @ (entries * (-2 * costs.join)).T
            jumps += (np.square(last) @ costs.join + before.scores)[:, None]
            jumps += np.square(entries) @ costs.join + costs.penalty
            if limits:
                joins = costs.join_costs(last[:, None], entries, np.ones(1, np.float32))
                jumps += LIMIT_PENALTY * past_limits(joins, limits)
            runs = np.where(last[:, REMAINING] > m, before.scores, np.float32(np.inf))
            units = np.concatenate([before.units + m, fresh])
            scores = np.concatenate([runs, jumps.min(axis=0)])
            parents = np.concatenate([np.arange(len(last)), jumps.argmin(axis=0)])
        rows = self.unit_frames(units)
        scores += np.square(rows - wanted).reshape(len(units), -1) @ weights.ravel()
        if limits:
            scores += LIMIT_PENALTY * past_limits(costs.target_costs(rows, wanted), limits)
        if len(self._inventory.excluded):
            scores[~self._inventory.allows(units, m)] = np.inf
        kept = scores.argsort(kind="stable")[: self._mode.beam]
        return Paths(units[kept], scores[kept] - scores[kept[0]], parents[kept])
