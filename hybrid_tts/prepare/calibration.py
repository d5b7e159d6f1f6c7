"""What is measured of a voice to suit a mode to it: its contrast, and its usual costs."""

from collections.abc import Iterator
from itertools import cycle, islice
from operator import attrgetter

import numpy as np

from hybrid_tts.prepare.tables import Blocks
from hybrid_tts.settings.modes import SelectionMode
from hybrid_tts.speak.engine import make_search
from hybrid_tts.speak.envelope import spectral_detail, temporal_detail
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.labels import Label
from hybrid_tts.speak.networks import LOG_F0, MAGNITUDE, VOICING, Trajectory, frame_times
from hybrid_tts.speak.selection import Selection
from hybrid_tts.speak.streams import compact_streams
from hybrid_tts.speak.targets import predicted_targets
from hybrid_tts.system.threads import thread_map
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.scripts import shipped_script
from hybrid_tts.text.utterance import Utterance

MEASURED_RECORDINGS, SENTENCES = 40, 30
MAX_RATIO = 2.2
_FORMANT_BANDS = slice(10, 42)


def _spreads(trajectory: Trajectory, rate: int) -> list[float]:
    """In the order of Contrast's fields."""
    values = trajectory.values
    voiced, magnitude = values[:, VOICING] > 0.5, values[:, MAGNITUDE]
    if not voiced.any():
        return [0, 0, 0]
    # Recorded frames are noisy, and that is no contrast.
    magnitude = magnitude - temporal_detail(magnitude, trajectory.frame_ms, reach_ms=10)
    return [
        np.ptp(np.percentile(values[voiced, LOG_F0], [10, 90])),
        np.sqrt(np.mean(spectral_detail(magnitude[voiced], rate)[:, _FORMANT_BANDS] ** 2)),
        temporal_detail(magnitude, trajectory.frame_ms).std(),
    ]


def _both_spreads(inventory: Inventory, index: int, label: Label) -> list[list[float]]:
    rate, frame_ms = inventory.sample_rate, inventory.manifest.frame_ms
    samples, marks = inventory.recording(index)
    streams, times = compact_streams(samples, marks, rate), frame_times(label.durations, frame_ms)
    recorded = Trajectory.from_streams(streams, marks.positions / rate, times, frame_ms, False)
    predicted = inventory.predictor.acoustics(inventory.features(label.utterance), label.durations)
    return [_spreads(recorded, rate), _spreads(predicted, rate)]


def contrast_blocks(inventory: Inventory) -> Blocks:
    """How much flatter the voice's predictions are than its recordings.

    A network predicts the mean of many ways to say a thing. The less it knows of a speaker, and the
    livelier they are, the more it takes to bring its predictions back to their own contrast.
    """
    every = max(sum(1 for _ in inventory.labels()) // MEASURED_RECORDINGS, 1)
    sample = islice(enumerate(inventory.labels()), 0, every * MEASURED_RECORDINGS, every)
    spreads = thread_map(lambda each: _both_spreads(inventory, *each), sample)
    recorded, predicted = np.mean(list(spreads), axis=0)
    yield {"ratios": np.clip(recorded / (predicted + 1e-6), 1, MAX_RATIO).round(2)}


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


def threshold_blocks(inventory: Inventory, mode: SelectionMode, natural_targets: bool) -> Blocks:
    """Each cost's upper whisker, over sentences that are in no corpus.

    Matoušek, Tihelka and Legát (2013) call a cost above the box plot's upper whisker an outlier.
    """
    search = make_search(inventory, mode, natural_targets=natural_targets)
    pieces = [
        piece
        for utterance in _unrecorded_sentences(inventory)
        for piece in search.select(predicted_targets(inventory, utterance, mode))
    ]
    costs = Selection.joined(pieces).costs
    names = np.frombuffer(" ".join(costs).encode(), np.uint8)
    yield {"names": names, "values": np.array(list(map(upper_whisker, costs.values())))}
