"""How high each cost usually runs in one voice and mode.

Matoušek, Tihelka and Legát (2013) call a cost above the box plot's upper whisker an outlier.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import cycle, islice
from operator import attrgetter

import numpy as np

from hybrid_tts.build.corpus.script.shipped import shipped_script
from hybrid_tts.settings.modes import Mode
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.selection import Selection, Targets
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.utterance import Utterance

THRESHOLD_VERSION = 2
SENTENCES = 30


def upper_whisker(values: np.ndarray) -> float:
    """Q3 + 1.5 IQR of the values (N,) above zero.

    Natural joins cost nothing, and are often so many that every real join would be an outlier.
    """
    positive = values[values > 0]
    if not len(positive):
        return 0.0
    lower, upper = np.percentile(positive, [25, 75])
    return float(upper + 1.5 * (upper - lower))


def _unrecorded_sentences(inventory: Inventory) -> Iterator[Utterance]:
    """Words mixed from several sentences, since a sentence that the voice holds has no joins."""
    language = inventory.manifest.language
    if script := shipped_script(language):
        front_end = FrontEnd({}, language, inventory.phone_set)
        lines = (line for line in script.read_text("utf-8").splitlines() if line.count(" ") > 5)
        source = map(front_end.transcript, lines)
    else:
        source = map(attrgetter("utterance"), inventory.labels())
    words = [utterance.words for utterance in islice(cycle(source), SENTENCES + 3)]
    for first, second, third, last in zip(words, words[1:], words[2:], words[3:], strict=False):
        yield Utterance((*first[:1], *second[1:5:2], *third[2:6:2], *last[-3::2]))


def measure_outlier_thresholds(
    inventory: Inventory, mode: Mode, select: Callable[[Targets], Iterable[Selection]]
) -> dict[str, float]:
    """Each cost's upper whisker, over sentences that are in no corpus."""
    pieces = [
        piece
        for utterance in _unrecorded_sentences(inventory)
        for piece in select(predicted_targets(inventory, utterance, mode))
    ]
    return {name: upper_whisker(values) for name, values in Selection.joined(pieces).costs.items()}
