"""What the phonetic searches share: from targets to a lattice, and from its path to spans."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

import numpy as np

from hybrid_tts.modes.phonetic.lattice import Column, Costs, JoinCost, Lattice, Path, breaches
from hybrid_tts.modes.phonetic.sentence import Sentence, cut_sentence
from hybrid_tts.modes.phonetic.silence import SilenceFiller, Span
from hybrid_tts.modes.phonetic.tree import ContextTree
from hybrid_tts.modes.phonetic.viterbi import viterbi
from hybrid_tts.modes.tables import natural_table
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import NO_LIMITS, Limits, Selection, Targets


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

    def __init__(self, inventory: Inventory) -> None:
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
