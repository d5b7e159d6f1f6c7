"""Halfphone selection: Valentini-Botinhao, Watts, Espic and King (2018), section 2.4."""

import numpy as np

from hybrid_tts.errors import require
from hybrid_tts.modes.phonetic.base import PhoneticSearch
from hybrid_tts.modes.phonetic.costs import AcousticCost, StreamJoin
from hybrid_tts.modes.phonetic.lattice import Column, Lattice, Path, priced, totalled
from hybrid_tts.modes.phonetic.paths import shortest_path, viterbi
from hybrid_tts.modes.phonetic.sentence import Sentence
from hybrid_tts.modes.tables import matched_table
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.settings.modes import HalfphoneMode
from hybrid_tts.speak.selection import Limits

MAX_RANKED = 5  # times gamma, of one level of context, so that time does not grow with the voice


class HalfphoneSearch(PhoneticSearch):
    def __init__(
        self, inventory: PreparedInventory, mode: HalfphoneMode, natural_targets: bool
    ) -> None:
        if mode.backend == "wfst":
            require("eval", "kaldifst")
        super().__init__(inventory, natural_targets)
        self._mode = mode
        table = matched_table(inventory) if mode.matched else self.natural
        self._target = AcousticCost(
            inventory, self.tree.phones, table, mode.target_weights, mode.duration_weight
        )
        self.join = StreamJoin(self.natural, mode.join_weights, mode.alpha)

    def _pool(self, quinphone: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
        """Phones from ever narrower contexts until there are gamma, and the level of each."""
        matches = self.tree.levels(quinphone, side)
        typical = self.tree.phones.typical
        if typical[matches[-1]].any():
            matches = [rows[typical[rows]] for rows in matches]
        taken = []
        for rows in matches:
            taken.append(rows[:: 1 + len(rows) // (MAX_RANKED * self._mode.gamma)])
            if len(rows) >= self._mode.gamma:
                break
        pool, places = np.unique(np.concatenate(taken), return_index=True)
        return pool, np.repeat(np.arange(len(taken)), list(map(len, taken)))[places]

    def candidates(self, sentence: Sentence, limits: Limits) -> tuple[list[Column], list[str]]:
        described, columns = self._target.describe(sentence), []
        for half in sentence.halves:
            pool, levels = self._pool(sentence.quinphones[half // 2], half % 2)
            parts = self._target(sentence, described, pool, half)
            costs = totalled("target", parts, 1 - self._mode.alpha)
            spans = sentence.spans(self.tree.phones, pool, half, half + 1)
            order = np.lexsort((priced(costs, "target", limits), levels))
            columns.append(Column(half, half + 1, *spans, costs).take(order[: self._mode.gamma]))
        return columns, []

    def best_path(self, lattice: Lattice) -> Path:
        return shortest_path(lattice) if self._mode.backend == "wfst" else viterbi(lattice)
