"""The phones that a voice offers, in a tree of ever wider context.

Level 0 is the phone, level 1 adds its two neighbours, and level 2 the next two, as in Lambert,
Breen, Eggleton, Cox and Milner. The phones are sorted by that path, so each node is one slice.
"""

from collections.abc import Sequence

import numpy as np

from hybrid_tts.errors import VoiceError
from hybrid_tts.modes.phonetic.phones import phone_table
from hybrid_tts.speak.inventory import Inventory

_PATH = [2, 1, 3, 0, 4]  # a quinphone's columns, from the root down


class ContextTree:
    """Look-ups give rows of `phones`. None is excluded, and each has a frame in both halves."""

    def __init__(self, inventory: Inventory) -> None:
        self.phones, self.phone_set = phone_table(inventory), inventory.phone_set
        starts, _, ends = self.phones.edges.T
        self.usable = (ends - starts >= 2) & inventory.allows(starts, ends - starts)
        rows = np.flatnonzero(self.usable)
        if not len(rows):
            raise VoiceError("every phone of the voice is excluded; exclude less")
        self._places = (len(self.phone_set.phones) + 1) ** np.arange(4, -1, -1, dtype=np.int64)
        keys = self.phones.quinphones[rows][:, _PATH] @ self._places
        order = np.argsort(keys, kind="stable")
        self._keys, self._rows = keys[order], rows[order]
        # By phone: itself if the voice has it, and otherwise the most alike that it has.
        self.stand_ins = np.array([self._stand_in(name) for name in self.phone_set.phones])

    def node(self, *path: int) -> np.ndarray:
        """The phones under (centre, left, right, far left, far right), or a beginning of that."""
        low = int(self._places[: len(path)] @ path)
        first, last = self._keys.searchsorted([low, low + self._places[len(path) - 1]])
        return self._rows[first:last]

    def levels(self, quinphone: np.ndarray, side: int) -> list[np.ndarray]:
        """Matches of the quinphone, the triphone, the left (0) or right (1) diphone, the phone."""
        path = quinphone[_PATH].tolist()
        alone = self.node(path[0])
        diphones = alone[self.phones.quinphones[alone, 1 + 2 * side] == path[1 + side]]
        return [self.node(*path), self.node(*path[:3]), diphones, alone]

    def runs(self, phones: Sequence[int]) -> np.ndarray:
        """The first rows of the recordings of one, two or three phones in a row.

        Those with an outlier among their phones are given only if there are no others.
        """
        if len(phones) == 1:
            firsts = self.node(phones[0])
        else:
            firsts = self.node(phones[1], phones[0], *phones[2:]) - 1
        rows = firsts[:, None] + np.arange(len(phones))
        rows = rows[self.usable[rows].all(axis=1)]
        typical = self.phones.typical[rows].all(axis=1)
        return rows[typical, 0] if typical.any() else rows[:, 0]

    def _stand_in(self, name: str) -> int:
        phone_set = self.phone_set
        for phone in map(phone_set.index, (name, *phone_set.substitutes(name))):
            if len(self.node(phone)):
                return phone
        features = set(phone_set.phone_features[phone_set.index(name)])
        present = (phone for phone in range(len(phone_set.phones)) if len(self.node(phone)))
        return min(present, key=lambda phone: len(features ^ set(phone_set.phone_features[phone])))
