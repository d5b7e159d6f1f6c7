"""Extra silence, for where the chosen units bring less than their targets ask."""

from collections.abc import Iterator

import numpy as np

from hybrid_tts.modes.phonetic.sentence import Sentence
from hybrid_tts.modes.phonetic.tree import ContextTree
from hybrid_tts.modes.tables import StreamTable
from hybrid_tts.text.utterance import SILENCE

MAX_TRIED = 30
SMALLEST_GAP = 3  # frames; less is not worth a join

Span = tuple[int, int, int, int]  # start, length, target start, target length


class SilenceFiller:
    def __init__(self, tree: ContextTree, table: StreamTable) -> None:
        self._starts, _, self._ends = tree.phones.edges.T
        edges = tree.phones.edges[tree.node(tree.phone_set.index(SILENCE))]
        longest = edges[np.argsort(edges[:, 0] - edges[:, 2], kind="stable")[:MAX_TRIED]]
        inner = [
            np.arange(start + (end - start) // 4, end - (end - start) // 4)
            for start, _, end in longest
        ]
        # The quietest, as a long silence often holds a breath. Empty if the voice has none.
        self._frames = min(
            inner,
            key=lambda frames: table.streams["magnitude"].values(frames).mean(axis=1).max(),
            default=np.zeros(0, np.int64),
        )

    def _gap(self, sentence: Sentence, half: int, recorded: int) -> tuple[int, int]:
        """The frames that a half with `recorded` frames lacks, and their share of its rows."""
        if not sentence.silent[half // 2] or not len(self._frames):
            return 0, 0
        wanted, rows = sentence.silent_frames(half), sentence.rows[half + 1] - sentence.rows[half]
        missing = wanted - recorded
        share = int(rows * missing // wanted)
        return (missing, share) if missing >= SMALLEST_GAP and share else (0, 0)

    def _fill(self, frames: int, row: int, rows: int) -> Iterator[Span]:
        for done in range(0, frames, max(len(self._frames), 1)):
            length = min(len(self._frames), frames - done)
            first, last = rows * done // frames, rows * (done + length) // frames
            yield int(self._frames[0]), length, row + first, last - first

    def around(
        self, sentence: Sentence, first: int, last: int, start: int, end: int
    ) -> tuple[list[Span], Span, list[Span]]:
        """The silence before a unit between two nodes, the unit, and the silence after it."""
        before = after = (0, 0)
        if first % 2:
            phone_end = self._ends[self._ends.searchsorted(start, side="right")]
            before = self._gap(sentence, first, int(phone_end) - start)
        if last % 2:
            phone_start = self._starts[self._starts.searchsorted(end) - 1]
            after = self._gap(sentence, last - 1, end - int(phone_start))
        low, high = int(sentence.rows[first]) + before[1], int(sentence.rows[last]) - after[1]
        return (
            list(self._fill(before[0], low - before[1], before[1])),
            (start, end - start, low, high - low),
            list(self._fill(after[0], high, after[1])),
        )
