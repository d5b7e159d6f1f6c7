"""A voice's list of recordings, and what is said when in each."""

import gzip
import io
import json
from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from hybrid_tts.text.utterance import STATES_PER_PHONE, Utterance, Word


class StoredRecording(Struct, frozen=True):
    id: str
    source: int  # index into the manifest's sources
    samples: int
    marks: int
    offset: float  # seconds into the original file at which the stored audio starts


class Label(Struct, frozen=True):
    id: str
    text: str
    utterance: Utterance
    durations: np.ndarray  # (P, 5) frames of 5 ms, for utterance.segments()
    phone_scores: np.ndarray  # (P,) how well each phone fitted; 0 is best
    score: float

    def spoken(self) -> np.ndarray:
        """Which segments (P,) are phones of words, and not pauses."""
        return np.array([segment.word >= 0 for segment in self.utterance.segments()])


def _parse(line: bytes) -> Label:
    row = json.loads(line)
    words = tuple(
        Word(text, tuple(phones.split()), pos, punctuation, pause)
        for text, phones, pos, punctuation, pause in row["words"]
    )
    durations = np.array(row["durations"], np.int32).reshape(-1, STATES_PER_PHONE)
    scores = np.array(row["phone_scores"], np.float32)
    return Label(row["id"], row["text"], Utterance(words), durations, scores, row["score"])


def parse_labels(content: bytes) -> Iterator[Label]:
    with gzip.open(io.BytesIO(content)) as lines:
        yield from map(_parse, lines)
