"""Every labelled word of a voice, so that recorded phrases can be looked up by their text."""

import hashlib
from functools import lru_cache

import numpy as np
from msgspec import Struct

from hybrid_tts.prepare.store import Blocks
from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.speak.manifest import damaged
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.structure import PUNCTUATION

WORDS_VERSION = 2
MIN_WORDS = 3  # of a recorded phrase, and so of what `_triples` joins


def _triples(keys: np.ndarray) -> np.ndarray:
    """(W - 2,) from keys (W,) of 56 bits."""
    return keys[:-2] + 3 * keys[1:-1] + 9 * keys[2:]


class Words(Struct, frozen=True):
    """A row (W,) for each word, with a row of key 0 before and after each recording's words."""

    keys: np.ndarray
    order: np.ndarray  # the rows, sorted by key
    sorted_keys: np.ndarray
    triples: np.ndarray  # (W - 2,) sorted; a key for each three rows in a row
    recordings: np.ndarray
    scores: np.ndarray  # of the recording's alignment
    punctuation: np.ndarray  # index into PUNCTUATION
    pauses: np.ndarray  # whether a pause or the closing silence follows
    segments: np.ndarray  # (W, 2) the first row of its phones in the arrays below, and their end
    # A row (P,) for each segment of each recording:
    phones: np.ndarray  # index into the phone set
    stresses: np.ndarray
    durations: np.ndarray  # (P, 5) frames of 5 ms
    starts: np.ndarray  # such frames since the recording began

    def rows_of(self, keys: list[int]) -> list[np.ndarray]:
        firsts, ends = (self.sorted_keys.searchsorted(keys, side) for side in ("left", "right"))
        return [self.order[first:end] for first, end in zip(firsts, ends, strict=True)]

    def may_share_a_phrase(self, keys: list[int]) -> bool:
        """False if no three of these words in a row were recorded in a row."""
        wanted = _triples(np.array(keys))
        return bool(
            (self.triples.take(self.triples.searchsorted(wanted), mode="clip") == wanted).any()
        )

    def spoken_phones(self, row: int, phone_set: PhoneSet) -> tuple[str, ...]:
        rows = slice(*self.segments[row])
        names = (phone_set.phones[index] for index in self.phones[rows])
        return tuple(
            f"{name}{stress}" if phone_set.is_vowel(name) else name
            for name, stress in zip(names, self.stresses[rows], strict=True)
        )


@lru_cache(maxsize=4096)
def word_key(text: str) -> int:
    """A positive number that stands for the word."""
    digest = hashlib.blake2b(text.encode(errors="replace"), digest_size=7).digest()
    return 1 + int.from_bytes(digest)


def _blocks(inventory: Inventory) -> Blocks:
    keys, first = [], 0
    for index, label in enumerate(inventory.labels()):
        words, segments = label.utterance.words, label.utterance.segments()
        if len(segments) != len(label.durations) or index >= len(inventory.recordings):
            raise damaged(inventory.folder, "its labels do not match its recordings")
        pauses = np.array([True, *(word.pause for word in words[:-1]), True, False])
        counts = np.array([0, *(len(word.phones) for word in words), 0])
        starts = first + np.cumsum(counts + pauses) - counts - pauses
        marks = ["", *(word.punctuation for word in words), ""]
        lengths = label.durations.sum(axis=1)
        keys.append(np.array([0, *(word_key(word.text) for word in words), 0], np.int64))
        yield {
            "keys": keys[-1],
            "recordings": np.full(len(counts), index, np.int32),
            "scores": np.full(len(counts), label.score, np.float32),
            "punctuation": np.array([PUNCTUATION.index(mark) for mark in marks], np.int8),
            "pauses": pauses,
            "segments": np.stack([starts, starts + counts], axis=1).astype(np.int32),
            "phones": np.array([inventory.phone_set.index(s.phone) for s in segments], np.int16),
            "stresses": np.array([segment.stress for segment in segments], np.int8),
            "durations": label.durations.astype(np.int16),
            "starts": (np.cumsum(lengths) - lengths).astype(np.int32),
        }
        first += len(segments)
    joined = np.concatenate(keys)
    yield {"order": joined.argsort(kind="stable").astype(np.int32), "sorted_keys": np.sort(joined)}
    yield {"triples": np.sort(_triples(joined))}


def word_table(inventory: Inventory) -> Words:
    """For a voice that has transcripts."""
    return Words(**inventory.derived.get("words", WORDS_VERSION, lambda: _blocks(inventory)))
