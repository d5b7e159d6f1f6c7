"""Triphones, diphones and phones that overlap on a shared phone, and change over in its middle.

Lambert, Breen, Eggleton, Cox and Milner. The right diphone of one target is the left diphone of
the next, so one column holds both. A diphone reaches back one target, and a triphone two.
"""

from itertools import pairwise

import numpy as np

from hybrid_tts.modes.phonetic.base import PhoneticSearch
from hybrid_tts.modes.phonetic.costs import LinguisticCost, MelJoin
from hybrid_tts.modes.phonetic.lattice import Column, priced, totalled
from hybrid_tts.modes.phonetic.sentence import Sentence
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import NonuniformMode
from hybrid_tts.speak.selection import Limits


class NonuniformSearch(PhoneticSearch):
    def __init__(
        self, inventory: PreparedInventory, mode: NonuniformMode, natural_targets: bool
    ) -> None:
        super().__init__(inventory, natural_targets)
        self._mode = mode
        self._target = LinguisticCost(
            self.tree.phones, inventory.phone_set, mode.linguistic_weights
        )
        self.join = MelJoin(self.natural, mode.alpha)

    def _column(
        self, sentence: Sentence, firsts: np.ndarray, first: int, last: int, limits: Limits
    ) -> Column:
        # By length, or a path would save target cost just by having fewer units.
        weight = (1 - self._mode.alpha) * (last - first) / 2
        costs = totalled("target", self._target(sentence, firsts, first, last), weight)
        column = Column(first, last, *sentence.spans(self.tree.phones, firsts, first, last), costs)
        if (last - 1) // 2 - first // 2 < 2:
            return column.cheapest(self._mode.candidates, limits)
        # Triphones from the tree's deepest level come first.
        deepest = self.tree.levels(sentence.quinphones[first // 2 + 1], 0)[0]
        order = np.lexsort((priced(costs, "target", limits), ~np.isin(firsts + 1, deepest)))
        return column.take(order[: self._mode.candidates])

    def candidates(self, sentence: Sentence, limits: Limits) -> tuple[list[Column], list[str]]:
        phones, silent = sentence.phones.tolist(), sentence.silent
        diphones = [self.tree.runs(pair) for pair in pairwise(phones)]
        missing = [not len(found) for found in diphones]
        # Where a diphone is missing nothing can overlap, so whole phones abut. A silence is always
        # cut in its middle, where its length is set.
        abuts_left, abuts_right = np.array([False, *missing]), np.array([*missing, False])
        middles = 2 * np.arange(len(phones)) + 1
        begins = (middles - (abuts_left & ~silent)).tolist()
        ends = (middles + (abuts_right & ~silent)).tolist()

        stretches = []
        for index, middle in enumerate(middles.tolist()):
            alone = []
            if silent[index]:
                alone += [(middle - 1, middle)] if abuts_left[index] else []
                alone += [(middle, middle + 1)] if abuts_right[index] else []
            elif abuts_left[index] and abuts_right[index]:
                alone.append((middle - 1, middle + 1))
            stretches += [(self.tree.runs([phones[index]]), *nodes) for nodes in alone]
            if index + 1 < len(phones):
                stretches.append((diphones[index], begins[index], ends[index + 1]))
            if index + 2 < len(phones) and not silent[index + 1]:
                triphones = self.tree.runs(phones[index : index + 3])
                stretches.append((triphones, begins[index], ends[index + 2]))
        columns = [self._column(sentence, *found, limits) for found in stretches if len(found[0])]
        pairs = (pair for pair, lacks in zip(pairwise(phones), missing, strict=True) if lacks)
        return columns, [f"{self.names(pair)} as abutting phones" for pair in pairs]
