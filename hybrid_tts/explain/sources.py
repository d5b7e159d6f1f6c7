"""What the speaker was saying around each unit: the sentence, and the audio."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.speech import Unit

# Seconds on each side of a unit: the first that keeps the excerpts within MAX_SECONDS, or the last.
MARGINS = (0.5, 0.25, 0.1)
MAX_SECONDS = 200


class Place(NamedTuple):
    """A unit with its margins, in seconds of one excerpt."""

    excerpt: int
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Sources:
    sentences: dict[str, str]  # by recording, for those that have a transcript
    excerpts: list[np.ndarray]  # int16 (S,); units that lie close together share one
    places: list[Place]  # one for each unit
    margin: float


def _cut(inventory: Inventory, units: Sequence[Unit], margin: float) -> tuple[list, list[Place]]:
    """Views of the voice's audio that do not overlap, and each unit's place in them."""
    rate, firsts = inventory.sample_rate, inventory.first_samples
    indexes = {recording.id: index for index, recording in enumerate(inventory.recordings)}
    spans = []
    for number, unit in enumerate(units):
        index = indexes[unit.recording]
        seconds = np.array([unit.source_start - margin, unit.source_end + margin])
        samples = firsts[index] + np.rint((seconds - inventory.recordings[index].offset) * rate)
        spans.append((*samples.astype(int).clip(*firsts[index : index + 2]).tolist(), number))
    bounds: list[list[int]] = []
    places = {}
    for start, end, number in sorted(spans):
        if not bounds or start >= bounds[-1][1]:
            bounds.append([start, end])
        first, last = bounds[-1]
        bounds[-1][1] = max(last, end)
        places[number] = Place(len(bounds) - 1, (start - first) / rate, (end - first) / rate)
    return [inventory.audio[a:b] for a, b in bounds], [places[n] for n in range(len(units))]


def find_sources(inventory: Inventory, units: Sequence[Unit]) -> Sources:
    for margin in MARGINS:
        views, places = _cut(inventory, units, margin)
        if sum(map(len, views)) <= MAX_SECONDS * inventory.sample_rate:
            break
    used = {unit.recording for unit in units}
    sentences = {label.id: label.text for label in inventory.labels() if label.id in used}
    # Copies, since a kept explanation must not hold the voice's files open.
    return Sources(sentences, list(map(np.array, views)), places, margin)
