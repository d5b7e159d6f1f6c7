"""The beam's step: each path runs on or jumps to a candidate, and the cheapest survive."""

from typing import NamedTuple

import numpy as np

from hybrid_tts.settings.modes import BeamMode
from hybrid_tts.speak.beam_costs import BeamCosts
from hybrid_tts.speak.compact_frames import REMAINING, WIDTH, compact_frame_table
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.kernels import library
from hybrid_tts.speak.selection import Limits, past_limits

# Larger than any real cost, so a limit is broken only when every path breaks one.
LIMIT_PENALTY = np.float32(1e4)


class Paths(NamedTuple):
    """The paths (B,) that survive one step, cheapest first."""

    units: np.ndarray  # the first frame of each path's last unit
    scores: np.ndarray
    parents: np.ndarray  # rows of the step before


class Trail:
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
        table, excluded, offsets = self._table, inventory.excluded, costs.offsets
        self._for_kernel = library.struct(
            *("Search", table, len(table), excluded, len(excluded), offsets, len(offsets)),
            *(costs.target, costs.join, costs.penalty, mode.m, mode.beam),
        )

    def unit_frames(self, units: np.ndarray) -> np.ndarray:
        """Float32 (..., offsets, 64) for `units` (...)."""
        frames = units[..., None] + self._costs.offsets
        return self._table.take(frames, axis=0, mode="clip").astype(np.float32)

    def advance(self, trail: Trail, found: np.ndarray, wanted: np.ndarray, limits: Limits) -> None:
        """Add a step to `trail` for each row of candidates (S, K) and targets (S, offsets, 64)."""
        if not limits and (kernels := library.compiled()):
            row, room = trail.steps, self._mode.beam + found.shape[1] + library.LANES
            kernels.beam_steps(
                *(self._for_kernel, found, *found.shape, wanted),
                *(trail.units[row:], trail.scores[row:], trail.parents[row:], trail.counts[row:]),
                *(np.zeros((room, WIDTH), np.float32), np.empty_like(wanted[0])),
                *(np.zeros((2, room), np.float32), np.empty((3, room), np.int64)),
            )
            trail.steps += len(found)
            return
        for each in zip(found, wanted, self._costs.target_weights(wanted), strict=True):
            paths = self._step(trail.last, *each, limits=limits)
            trail.steps += 1
            trail.last = paths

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
