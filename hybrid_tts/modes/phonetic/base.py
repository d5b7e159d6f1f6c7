"""What the phonetic searches share: from targets to a lattice, and from its path to spans."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

import numpy as np

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.lattice import Column, Costs, JoinCost, Lattice, Path, breaches
from hybrid_tts.modes.phonetic.paths import viterbi
from hybrid_tts.modes.phonetic.phones import ContextTree
from hybrid_tts.modes.phonetic.sentence import NEEDS_TEXT, Sentence, cut_sentence
from hybrid_tts.modes.tables import StreamTable, natural_table
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.speak.selection import NO_LIMITS, Limits, Selection, Targets
from hybrid_tts.text.utterance import SILENCE

MAX_TRIED = 30
SMALLEST_GAP = 3  # frames; less is not worth a join

Span = tuple[int, int, int, int]  # start, length, target start, target length


class SilenceFiller:
    """Extra silence, for where the chosen units bring less than their targets ask."""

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


def _notes(back_offs: Iterable[str], costs: Costs, limits: Limits) -> tuple[str, ...]:
    """At most one note, however many compromises the sentence needed."""
    clauses = []
    if listed := ", ".join(dict.fromkeys(back_offs)):
        clauses.append(f"the voice lacks some units, so it speaks {listed}")
    passed = {name: int(where.sum()) for name, where in breaches(costs, limits).items()}
    if listed := ", ".join(f"{name} at {count}" for name, count in passed.items() if count):
        clauses.append(f"no path keeps every limit; relaxed {listed} of {len(costs['join'])} units")
    return ("; ".join(clauses),) if clauses else ()


class PhoneticSearch(ABC):
    join: JoinCost

    def __init__(self, inventory: PreparedInventory, natural_targets: bool) -> None:
        if natural_targets:
            raise SettingsError(NEEDS_TEXT)
        self.tree = ContextTree(inventory)
        self.natural = natural_table(inventory)
        self._filler = SilenceFiller(self.tree, self.natural)

    @abstractmethod
    def candidates(self, sentence: Sentence, limits: Limits) -> tuple[list[Column], list[str]]:
        """Columns in the order of their first nodes, and any back-offs, in words."""

    def best_path(self, lattice: Lattice) -> Path:
        return viterbi(lattice)

    def names(self, phones: Iterable[int]) -> str:
        return "-".join(self.tree.phone_set.phones[phone] for phone in phones)

    def select(self, targets: Targets, limits: Limits = NO_LIMITS) -> Iterator[Selection]:
        sentence = cut_sentence(targets, self.tree)
        columns, back_offs = self.candidates(sentence, limits)
        lattice = Lattice(columns, self.join, limits)
        path = self.best_path(lattice)
        spans: list[Span] = []
        chosen = []  # the rows of `spans` that the path gave; added silence costs nothing
        for (index, _), start, end in zip(path, *lattice.spans(path), strict=True):
            nodes = columns[index].first, columns[index].last
            before, unit, after = self._filler.around(sentence, *nodes, int(start), int(end))
            chosen.append(len(spans) + len(before))
            spans += [*before, unit, *after]
        paid = lattice.costs(path)
        costs = {name: np.bincount(chosen, values, len(spans)) for name, values in paid.items()}
        starts, lengths, target_starts, target_lengths = np.array(spans).T
        notes = _notes([*sentence.replaced, *back_offs], paid, limits)
        yield Selection(starts, lengths, target_starts, target_lengths, costs, notes)
