"""A voice's list of recordings, and what is said when in each."""

import gzip
import json
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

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


def write_labels(path: Path, labels: Iterable[Label]) -> None:
    # No name or time in the header, so that the same labels give the same bytes.
    with path.open("wb") as raw, gzip.GzipFile("", "wb", 6, raw, mtime=0) as file:
        for label in labels:
            row = {
                "id": label.id,
                "text": label.text,
                "words": [
                    [word.text, " ".join(word.phones), word.pos, word.punctuation, word.pause]
                    for word in label.utterance.words
                ],
                "durations": label.durations.ravel().tolist(),
                "phone_scores": [round(float(score), 1) for score in label.phone_scores],
                "score": round(label.score, 3),
            }
            file.write(json.dumps(row, separators=(",", ":")).encode() + b"\n")


def count_labels(path: Path) -> int:
    with gzip.open(path, "rb") as file:
        return sum(1 for _ in file)


def read_labels(path: Path, every: int = 1) -> Iterator[Label]:
    with gzip.open(path, "rb") as file:
        for line in islice(file, 0, None, every):
            row = json.loads(line)
            words = tuple(
                Word(text, tuple(phones.split()), pos, punctuation, pause)
                for text, phones, pos, punctuation, pause in row["words"]
            )
            yield Label(
                row["id"],
                row["text"],
                Utterance(words),
                np.array(row["durations"], np.int32).reshape(-1, STATES_PER_PHONE),
                np.array(row["phone_scores"], np.float32),
                row["score"],
            )
