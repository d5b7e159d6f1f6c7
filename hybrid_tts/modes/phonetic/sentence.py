"""A sentence's targets, cut into halfphones.

Node 2i is the start of phone i, and node 2i + 1 its middle. Half h runs from node h to node h + 1.
The opening silence is all right half and the closing one all left half, so paths run from node 1
to the last odd node.
"""

from dataclasses import dataclass

import numpy as np

from hybrid_tts.errors import SettingsError
from hybrid_tts.modes.phonetic.phones import ContextTree, Phones, phone_classes, quinphones
from hybrid_tts.speak.magphase import UNVOICED_PERIOD_SECONDS
from hybrid_tts.speak.selection import Targets
from hybrid_tts.text.utterance import SILENCE

NEEDS_TEXT = (
    "this mode selects by phones, which speech or targets alone do not give; "
    "use a small-unit or vocoder mode, such as small_unit or parametric"
)


@dataclass(frozen=True)
class Sentence:
    targets: Targets
    classes: np.ndarray  # (P, C)
    quinphones: np.ndarray  # (P, 5) of phones that the voice has
    silent: np.ndarray  # (P,)
    times: np.ndarray  # (2P + 1,) seconds at each node
    rows: np.ndarray  # (2P + 1,) the row of the targets at each node
    cores: np.ndarray  # (2P,) the last rows of states 1 and 4
    replaced: tuple[str, ...]  # the phones that the voice lacks, in words

    @property
    def phones(self) -> np.ndarray:
        return self.quinphones[:, 2]

    @property
    def halves(self) -> range:
        return range(1, len(self.times) - 2)

    def silent_frames(self, half: int) -> int:
        """How many frames of silence last as long as this half."""
        return max(1, round((self.times[half + 1] - self.times[half]) / UNVOICED_PERIOD_SECONDS))

    def spans(
        self, phones: Phones, firsts: np.ndarray, first: int, last: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Starts and ends (C,) of the units between two nodes whose first phones are `firsts`.

        A silence at either end is cut down to its target's length.
        """
        head, tail = phones.edges[firsts], phones.edges[firsts + (last - 1) // 2 - first // 2]
        starts, ends = head[:, first % 2], tail[:, 2 - last % 2]
        if first % 2 and self.silent[first // 2]:
            starts = np.maximum(starts, head[:, 2] - self.silent_frames(first))
        if last % 2 and self.silent[last // 2]:
            ends = np.minimum(ends, tail[:, 0] + self.silent_frames(last - 1))
        return starts, ends


def cut_sentence(targets: Targets, tree: ContextTree) -> Sentence:
    if targets.utterance is None or targets.state_ends is None:
        raise SettingsError(NEEDS_TEXT)
    phone_set, state_ends = tree.phone_set, targets.state_ends
    classes = phone_classes(targets.utterance, phone_set)
    wanted, names = classes[:, 0], phone_set.phones
    silent, found = wanted == phone_set.index(SILENCE), tree.stand_ins[wanted]
    pairs = dict(zip(wanted.tolist(), found.tolist(), strict=True))
    replaced = tuple(f"{names[old]} as {names[new]}" for old, new in pairs.items() if old != new)

    times = np.append(0, state_ends[:, [1, 4]])
    times[1::2][silent] = (times[:-1:2] + times[2::2])[silent] / 2
    times[1], times[-2] = 0, times[-1]
    rows = targets.times.searchsorted(times)
    rows[:2], rows[-2:] = 0, len(targets)
    # A half shorter than a period takes a row from the next.
    steps = np.arange(len(rows) - 1)
    rows[1:] = np.minimum(np.maximum.accumulate(rows[1:] - steps) + steps, len(targets))
    cores = targets.times.searchsorted(state_ends[:, [0, 3]].ravel()) - 1
    contexts = quinphones(found, phone_set)
    return Sentence(targets, classes, contexts, silent, times, rows, cores, replaced)
