"""Greedy selection of m-frame units, by their combined join and target vector.

Valentini-Botinhao, Watts, Espic and King (2018), equations 1 to 3. A unit is named by its first
frame s. Its vector is the join features of frame s - 1, then the target features of its m frames.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.tables import TABLE_VERSION, Space, matched_table, natural_table
from hybrid_tts.prepare.faiss_index import FaissIndex, index_blocks
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import GreedyMode
from hybrid_tts.speak.index import INDEX_VERSION, checked_index
from hybrid_tts.speak.selection import (
    NO_LIMITS,
    Limits,
    Selection,
    Targets,
    past_limits,
    piece_ends,
    relaxation_notes,
)

DIMENSIONS, PROBES, SHORTLIST = 64, 16, 48
PIECE_GROWTH = 8
FIRST_PIECE_FRAMES = 60


class GreedySearch:
    def __init__(
        self, inventory: PreparedInventory, mode: GreedyMode, natural_targets: bool
    ) -> None:
        self._mode, self._frames = mode, inventory.frames
        natural = natural_table(inventory)
        matched = mode.matched and not natural_targets
        described = matched_table(inventory) if matched else natural
        self.target = Space(described, mode.target_weights, 1 - mode.alpha, mode.unvoiced_f0)
        self.join = Space(natural, mode.join_weights, mode.alpha, mode.unvoiced_f0)
        self._is_unit = inventory.frames.remaining >= mode.m
        indexed = np.flatnonzero(self._is_unit)  # excluding a unit must not cost a new index
        if len(inventory.excluded):
            self._is_unit[indexed] = inventory.allows(indexed, mode.m)
        self._units = np.flatnonzero(self._is_unit)
        if not len(self._units):
            raise SettingsError(f"the voice has no {mode.m} usable frames in a row; lower mode.m")
        # The history starts as silence: a typical one of the frames that open the recordings.
        openings = inventory.first_frames[:-1]
        loudness = natural.streams["magnitude"].values(openings).mean(axis=1)
        self.silence = int(openings[np.argsort(loudness)[len(openings) // 2]])
        if not mode.exhaustive:
            shape = (mode.m, mode.alpha, mode.unvoiced_f0, mode.target_weights, mode.join_weights)
            arrays = inventory.table(
                "greedy_index",
                (INDEX_VERSION, (TABLE_VERSION, DIMENSIONS, matched, shape)),
                lambda: index_blocks(indexed, self.vectors, DIMENSIONS),
            )
            self._index = FaissIndex(checked_index(arrays, inventory.path), PROBES)

    def vectors(self, units: np.ndarray) -> np.ndarray:
        """(U, join width + m * target width) combined vectors."""
        targets = self.target.of_frames(units[:, None] + np.arange(self._mode.m))
        return np.hstack([self.join.of_frames(units - 1), targets.reshape(len(units), -1)])

    @cached_property
    def _whole_tables(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every frame's join and target features, and every unit's squared length."""
        frames = np.arange(len(self._frames))
        join, target = self.join.of_frames(frames), self.target.of_frames(frames)
        squares = np.einsum("ij,ij->i", target, target)
        lengths = np.einsum("ij,ij->i", join, join)[self._units - 1]
        return join, target, lengths + sum(squares[self._units + k] for k in range(self._mode.m))

    def exhaustive_candidates(self, query: np.ndarray) -> np.ndarray:
        """The units nearest to `query`, out of all. Several, as this sum rounds coarsely."""
        join, target, lengths = self._whole_tables
        products = query[self.join.width :].reshape(self._mode.m, -1) @ target.T
        total = (join @ query[: self.join.width])[self._units - 1]
        for offset, row in enumerate(products):
            total += row[self._units + offset]
        count = min(SHORTLIST, len(total))
        return self._units[np.argpartition(lengths - 2 * total, count - 1)[:count]]

    def _costs(self, squares: np.ndarray) -> dict[str, np.ndarray]:
        """Every cost (U,) from the squared differences of combined vectors (U, D)."""
        split = self.join.width
        target = squares[:, split:].reshape(len(squares), self._mode.m, -1).sum(axis=1)
        return self.target.costs(target, "target") | self.join.costs(squares[:, :split], "join")

    def added_costs(self, units: np.ndarray, previous: np.ndarray) -> dict[str, np.ndarray]:
        """A subclass's own costs (U,), by name, of `units` (U,) after the frames `previous` (U,).

        They are added to the squared distance, and so rank the candidates that the index found.
        """
        return {}

    def nearest(
        self, query: np.ndarray, successor: int, limits: Limits = NO_LIMITS
    ) -> tuple[int, np.ndarray]:
        """The best unit for a combined vector, and their squared differences."""
        if self._mode.exhaustive:
            found = self.exhaustive_candidates(query)
        else:
            found = self._index.nearest(query[None], SHORTLIST)[0]
        candidates = np.append(successor, found[found >= 0])
        candidates = candidates[self._is_unit[candidates]]
        if not len(candidates):
            candidates = self.exhaustive_candidates(query)
        squares = np.square(self.vectors(candidates) - query)
        added = self.added_costs(candidates, np.full(len(candidates), successor - 1))
        totals = sum(added.values(), squares.sum(axis=1))
        if limits:
            broken = past_limits(self._costs(squares) | added, limits)
            totals[broken > broken.min()] = np.inf
        best = int(totals.argmin())
        return int(candidates[best]), squares[best]

    def select(self, targets: Targets, limits: Limits = NO_LIMITS) -> Iterator[Selection]:
        m = self._mode.m
        steps = -(-len(targets) // m)
        rows = np.minimum(np.arange(steps * m), len(targets) - 1)
        wanted = self.target.of_streams(targets.streams)[rows].reshape(steps, -1)
        last, first = self.silence, 0
        for end in piece_ends(steps, max(1, FIRST_PIECE_FRAMES // m), PIECE_GROWTH):
            starts, previous, differences = [], [], []
            for step in range(first, end):
                history = self.join.of_frames(np.array([last]))[0]
                query = np.concatenate([history, wanted[step]])
                unit, squares = self.nearest(query, last + 1, limits)
                previous.append(last)
                last = unit + m - 1
                starts.append(unit)
                differences.append(squares)
            target_starts = np.arange(first, end) * m
            lengths = np.minimum(m, len(targets) - target_starts)
            costs = self._costs(np.array(differences))
            costs |= self.added_costs(np.array(starts), np.array(previous))
            piece = Selection(np.array(starts), lengths, target_starts, lengths, costs)
            yield replace(piece, notes=relaxation_notes(piece, limits))
            first = end
