"""The beam's step: each path runs on or jumps to a candidate, and the cheapest survive."""

from ctypes import CDLL
from typing import NamedTuple

import numpy as np

from hybrid_tts.inventory.compact_frames import REMAINING, WIDTH, compact_frame_table
from hybrid_tts.inventory.inventory import Inventory
from hybrid_tts.inventory.manifest import damaged
from hybrid_tts.kernels import library
from hybrid_tts.search.beam_costs import BeamCosts
from hybrid_tts.search.limits import past_limits
from hybrid_tts.search.selection import Limits
from hybrid_tts.settings.modes import BeamMode

# Larger than any real cost, so a limit is broken only when every path breaks one.
LIMIT_PENALTY = np.float32(1e4)
KERNEL_GROUP = 8  # GROUP in kernels.c


class Paths(NamedTuple):
    """The paths (B,) that survive one step, cheapest first."""

    units: np.ndarray  # the first frame of each path's last unit
    scores: np.ndarray
    parents: np.ndarray  # rows of the step before


class BeamStep:
    def __init__(self, inventory: Inventory, mode: BeamMode, costs: BeamCosts) -> None:
        self._inventory, self._mode, self._costs = inventory, mode, costs
        self._table = compact_frame_table(inventory)
        if self._table.shape != (len(inventory.frames), WIDTH):  # the kernel relies on it
            raise damaged(inventory.folder, "its table of frames has the wrong size")

    def unit_frames(self, units: np.ndarray) -> np.ndarray:
        """Float32 (..., offsets, 64) for `units` (...)."""
        frames = units[..., None] + self._costs.offsets
        return self._table.take(frames, axis=0, mode="clip").astype(np.float32)

    def advance(
        self, trail: list[Paths], found: np.ndarray, wanted: np.ndarray, limits: Limits
    ) -> None:
        """Add a step to `trail` for each row of candidates (S, K) and targets (S, offsets, 64)."""
        weights = self._costs.target_weights(wanted)
        if not limits and (kernels := library.compiled()):
            trail += self._compiled_steps(kernels, trail, found, wanted, weights)
            return
        for each in zip(found, wanted, weights, strict=True):
            trail.append(self._step(trail[-1] if trail else None, *each, limits=limits))

    def _step(
        self,
        before: Paths | None,
        fresh: np.ndarray,
        wanted: np.ndarray,
        weights: np.ndarray,
        *,
        limits: Limits,
    ) -> Paths:
        m, costs = self._mode.m, self._costs
        units, scores, parents = fresh, np.zeros(len(fresh), np.float32), fresh * 0
        if before is not None:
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

    def _compiled_steps(
        self,
        kernels: CDLL,
        trail: list[Paths],
        found: np.ndarray,
        wanted: np.ndarray,
        weights: np.ndarray,
    ) -> list[Paths]:
        costs, excluded, shape = (
            self._costs,
            self._inventory.excluded,
            (len(found) + 1, self._mode.beam),
        )
        units, parents = np.empty((2, *shape), np.int64)
        scores, counts = np.empty(shape, np.float32), np.zeros(shape[0], np.int64)
        if trail:
            counts[0] = count = len(trail[-1].units)
            units[0, :count], scores[0, :count] = trail[-1].units, trail[-1].scores
        kernels.beam_steps(
            *(self._table, len(self._table), excluded, len(excluded), found, *found.shape),
            *(wanted, weights, costs.offsets, len(costs.offsets), costs.join, costs.penalty),
            *(self._mode.m, self._mode.beam, units, scores, parents, counts),
            np.zeros((self._mode.beam + KERNEL_GROUP, WIDTH), np.float32),
        )
        return [
            Paths(units[step, :count], scores[step, :count], parents[step, :count])
            for step, count in enumerate(counts.tolist()[1:], 1)
        ]
