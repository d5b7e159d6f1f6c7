"""Every labelled phone of a voice, and a tree of them by ever wider context.

Level 0 is the phone, level 1 adds its two neighbours, and level 2 the next two, as in Lambert,
Breen, Eggleton, Cox and Milner. The phones are sorted by that path, so each node is one slice.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hybrid_tts.errors import VoiceError
from hybrid_tts.prepare.prepared import PreparedInventory
from hybrid_tts.prepare.tables import Blocks
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.text.features import phone_contexts
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import LABEL_RATE, PAUSE, SILENCE, Utterance

PHONES_VERSION = 1
MIN_FOR_QUARTILES = 8


@dataclass(frozen=True)
class Phones:
    """A row (P,) for each phone, in the order of the audio."""

    classes: np.ndarray  # (P, C) as `phone_classes` gives them
    quinphones: np.ndarray  # (P, 5) as `quinphones` gives them
    edges: np.ndarray  # (P, 3) the first frame, the first of the right half, and the end
    cores: np.ndarray  # (P, 2) the last frames of states 1 and 4
    typical: np.ndarray  # neither its duration nor its alignment score is an outlier


def phone_classes(utterance: Utterance, phone_set: PhoneSet) -> np.ndarray:
    """(P, C) as `phone_contexts`, but a pause is a silence: either can stand for the other."""
    classes = phone_contexts(utterance, phone_set)
    classes[classes[:, 0] == phone_set.index(PAUSE), 0] = phone_set.index(SILENCE)
    return classes


def quinphones(phones: np.ndarray, phone_set: PhoneSet) -> np.ndarray:
    """(P, 5) each phone amid its neighbours. Past the ends stands the number of phones."""
    padded = np.pad(phones, 2, constant_values=len(phone_set.phones))
    return np.lib.stride_tricks.sliding_window_view(padded, 5).copy()


def _blocks(inventory: PreparedInventory) -> Blocks:
    phone_set = inventory.phone_set
    for index, label in enumerate(inventory.labels()):
        classes = phone_classes(label.utterance, phone_set)
        counts = {len(classes), len(label.durations), len(label.phone_scores)}
        if len(counts) > 1 or index >= len(inventory.recordings):
            raise damaged(inventory.path, "its labels do not match its recordings")
        rows = inventory.frames_of(index)
        marks = inventory.frames.position[rows] - inventory.first_samples[index]
        samples = np.cumsum([0, *label.durations.ravel()]) * inventory.sample_rate / LABEL_RATE
        # A recording's first and last frames have no neighbour, and belong to no unit.
        frames = np.clip(marks.searchsorted(samples), 1, len(marks) - 1) + rows.start
        states, ends = frames[:-1].reshape(label.durations.shape), frames[5::5]
        starts, middles = states[:, 0], states[:, 2].copy()
        silent = classes[:, 0] == phone_set.index(SILENCE)
        middles[silent] = (starts + ends)[silent] // 2
        middles[0], middles[-1] = starts[0], ends[-1]  # all of these silences can serve the speech
        middles = np.clip(middles, starts + 1, ends - 1)
        yield {
            "classes": classes,
            "quinphones": quinphones(classes[:, 0], phone_set),
            "edges": np.stack([starts, middles, ends], axis=1).astype(np.int32),
            "cores": (states[:, [1, 4]] - 1).astype(np.int32),
            "durations": label.durations.sum(axis=1).astype(np.float32),
            "scores": label.phone_scores,
        }


def typical_phones(phones: np.ndarray, durations: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """(P,) whether log duration and score lie within the box-plot whiskers of the same phone."""
    typical = np.ones(len(phones), bool)
    for phone in np.flatnonzero(np.bincount(phones) >= MIN_FOR_QUARTILES):
        rows = np.flatnonzero(phones == phone)
        values = np.array([np.log1p(durations[rows]), scores[rows]])
        lower, upper = np.sort(values)[:, [len(rows) // 4, 3 * len(rows) // 4]].T[..., None]
        reach = 1.5 * (upper - lower)
        typical[rows] = (values >= lower - reach).all(axis=0) & (values <= upper + reach)[0]
    return typical


def phone_table(inventory: PreparedInventory) -> Phones:
    if inventory.manifest.files.labels is None:
        raise VoiceError(
            f"the voice at {inventory.path} was built without transcripts and has no phones; "
            "use it with `resynth`, or build it again with a transcribed corpus"
        )
    arrays = dict(inventory.table("phones", PHONES_VERSION, lambda: _blocks(inventory)))
    phones = arrays["classes"][:, 0]
    typical = typical_phones(phones, arrays.pop("durations"), arrays.pop("scores"))
    return Phones(**arrays, typical=typical | (phones == inventory.phone_set.index(SILENCE)))


_PATH = [2, 1, 3, 0, 4]  # a quinphone's columns, from the root down


class ContextTree:
    """Look-ups give rows of `phones`. None is excluded, and each has a frame in both halves."""

    def __init__(self, inventory: PreparedInventory) -> None:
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
