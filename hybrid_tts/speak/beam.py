"""Beam search over small units, with candidates from an index that FAISS made.

At each step of m frames a path either runs on in its recording, free of any join cost, or jumps to
one of the units that the index finds near the coming targets. So units come out long where the
recordings have what is wanted, and short where they do not.
"""

from collections.abc import Iterator

import numpy as np
from msgspec.structs import replace

from hybrid_tts.errors import SettingsError
from hybrid_tts.settings.modes import BeamMode, BeamTargetWeights
from hybrid_tts.speak.beam_step import BeamCosts, BeamStep, Paths, Trellis, target_parts
from hybrid_tts.speak.compact_frames import (
    COMPACT_FRAME_VERSION,
    compact_frame_table,
    compact_frames,
)
from hybrid_tts.speak.index import INDEX_VERSION, Index, checked_index
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import (
    NO_LIMITS,
    Limits,
    RecordedSpan,
    Selection,
    Targets,
    piece_ends,
    relaxation_notes,
)

QUERY_OFFSETS = np.array([0, 4, 9])  # frames; past a unit's end, to find units that run on well
INDEX_WEIGHTS = BeamTargetWeights(f0=20, magnitude=1, voicing=3)
PROBES, NATURAL_PROBES = 3, 6
WITH_NEIGHBOURS = np.array([0, 1, -1])  # frames from an indexed unit
FIRST_PIECE_FRAMES, LAG_FRAMES = 42, 18
PIECE_GROWTH = 20
# One index serves every setting. The blend is near enough to natural targets, too.
_WEIGHTS = np.sqrt(np.sum(list(target_parts(INDEX_WEIGHTS, True, 1).values()), axis=0))
_INDEXED = np.flatnonzero(_WEIGHTS)


def index_keys(compact: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """(U, D) vectors by which the stretches of `compact` at `starts` (U,) are looked up."""
    rows = compact.take(starts[:, None] + QUERY_OFFSETS, axis=0, mode="clip")
    return (rows[..., _INDEXED] * _WEIGHTS[_INDEXED]).reshape(len(starts), -1)


def _shifted(units: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """(S, K * N): each of `units` (S, K) at each of `shifts` (N,) frames."""
    return (units[..., None] + shifts).reshape(len(units), -1)


class BeamSearch:
    def __init__(self, inventory: Inventory, mode: BeamMode, natural_targets: bool) -> None:
        self._inventory, self._mode = inventory, mode
        self._table, self._natural = compact_frame_table(inventory), natural_targets
        matched = mode.matched and not natural_targets
        self._costs = BeamCosts(mode, matched)
        self._step = BeamStep(inventory, mode, self._costs)
        shape = (COMPACT_FRAME_VERSION, _WEIGHTS.tolist(), inventory.manifest.speaker)
        arrays = checked_index(
            inventory.table("beam_index", (INDEX_VERSION, shape)), inventory.path
        )
        self._nearest = Index(arrays, NATURAL_PROBES if natural_targets else PROBES).nearest

    def _usable(self, units: np.ndarray) -> np.ndarray:
        usable = (self._inventory.frames.remaining[units] >= self._mode.m) & (units >= 0)
        if len(self._inventory.excluded):
            usable &= self._inventory.allows(units, self._mode.m)
        return usable

    def _candidates(self, compact: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """(S, K) usable units for the steps whose targets begin at rows `starts` (S,)."""
        keys, count = index_keys(compact, starts), self._mode.candidates
        if self._natural:  # such targets vary more, and may be in the voice to the frame
            nearest = self._nearest(keys, count)
            found = np.hstack([nearest, _shifted(nearest[:, :4], np.array([-1, 1]))])
        else:
            nearest = self._nearest(keys, -(-count // len(WITH_NEIGHBOURS)))
            found = _shifted(nearest, WITH_NEIGHBOURS)[:, :count].copy()
        usable = self._usable(found)
        if usable.all():
            return found
        best = found[np.arange(len(found)), usable.argmax(axis=1)]
        for step in np.flatnonzero(~usable.any(axis=1)):
            best[step] = self._scan(compact[starts[step]])
        return np.where(usable, found, best[:, None])

    def _scan(self, wanted: np.ndarray) -> int:
        """A unit for one compact target frame, for when all that the index offered is ruled out."""
        units = np.arange(0, len(self._table), 1 + len(self._table) // 50_000)
        units = units[self._usable(units)]
        if not len(units):
            raise SettingsError(
                f"the voice has no {self._mode.m} usable frames in a row; "
                "lower mode.m, or restore excluded units"
            )
        return int(units[(np.square(self._table[units] - wanted) @ self._costs.target).argmin()])

    def _search(
        self,
        compact: np.ndarray,
        rows: slice,
        before: int | None,
        after: int | None,
        limits: Limits,
    ) -> Iterator[Selection]:
        """Units for `rows` of the compact targets, between the frames `before` and `after`."""
        m, costs = self._mode.m, self._costs
        starts = np.arange(rows.start, rows.stop, m)
        wanted = compact.take(starts[:, None] + costs.offsets, axis=0, mode="clip")
        lengths = np.minimum(m, rows.stop - starts)
        trellis = Trellis(len(starts), self._mode.beam)
        if before is not None:
            unit, zero = np.array([before + 1 - m]), np.zeros(1, np.float32)
            trellis.last = Paths(unit, zero, unit * 0)
        first = 0
        for end in piece_ends(len(starts), -(-FIRST_PIECE_FRAMES // m), PIECE_GROWTH):
            ahead = slice(trellis.steps, end + -(-LAG_FRAMES // m))
            if len(starts[ahead]):
                self._step.advance(
                    trellis, self._candidates(compact, starts[ahead]), wanted[ahead], limits
                )
            if after is not None and end == len(starts):
                self._join_to(trellis, lengths[-1], after)
            units = trellis.commit(first, end)
            unit_costs = costs.target_costs(self._step.unit_frames(units), wanted[first:end])
            unit_costs |= self._join_costs(before, units, lengths[first:end])
            sizes = lengths[first:end]
            piece = Selection(units, sizes, starts[first:end], sizes, unit_costs)
            yield replace(piece, notes=relaxation_notes(piece, limits)) if limits else piece
            first, before = end, int(units[-1] + sizes[-1] - 1)

    def _join_to(self, trellis: Trellis, length: int, frame: int) -> None:
        """Rank the last paths again, with the cost of going on to `frame` after `length` frames."""
        paths = trellis.last
        lasts = paths.units + length - 1
        joins = self._costs.join_costs(
            self._table[lasts], self._table[frame - 1], lasts != frame - 1
        )
        order = (paths.scores + joins["join"]).argsort()
        trellis.last = Paths(*(values[order] for values in paths))

    def _join_costs(
        self, before: int | None, units: np.ndarray, lengths: np.ndarray
    ) -> dict[str, np.ndarray]:
        lasts = units - 1
        lasts[1:] = lasts[:-1] + lengths[:-1]
        lasts[0] = lasts[0] if before is None else before
        return self._costs.join_costs(
            self._table[lasts], self._table[units - 1], lasts != units - 1
        )

    def _as_recorded(self, span: RecordedSpan, before: int | None) -> Selection:
        unit, length, start = (np.array([value]) for value in (span.frame, span.length, span.start))
        free = {name: np.zeros(1, np.float32) for name in ("target", *self._costs.target_parts)}
        return Selection(unit, length, start, length, free | self._join_costs(before, unit, length))

    def select(self, targets: Targets, limits: Limits = NO_LIMITS) -> Iterator[Selection]:
        compact = compact_frames(targets.streams, self._inventory)
        row, before = 0, None
        for span in [*targets.recorded, None]:
            rows = slice(row, span.start if span else len(targets))
            if rows.start < rows.stop:
                after = span.frame if span else None
                for piece in self._search(compact, rows, before, after, limits):
                    yield piece
                before = int(piece.starts[-1] + piece.lengths[-1] - 1)
            if span:
                yield self._as_recorded(span, before)
                row, before = span.start + span.length, span.frame + span.length - 1
