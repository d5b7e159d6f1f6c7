"""Parts of speech: coarse classes from closed lists, and Penn Treebank tags from a tagger.

The tagger is a linear-chain conditional random field, which recipes/convert_tagger.py writes. It
finds the tags y that maximise the sum over words t of score[t, y[t]] + transition[y[t - 1], y[t]].
"""

import string
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise

import numpy as np
from msgspec import Struct, msgpack

from hybrid_tts.bundled import ENGLISH_MODELS

TAGGER = ENGLISH_MODELS / "tagger.msgpack"
REACH = 2  # a word's attributes count towards the tags of this many words on each side
# A weight's slot is its place in a flattened (2 * REACH + 1, tags) array, with a row for each of
# those words in their order.
WEIGHT = np.dtype([("slot", "<u2"), ("value", "<f4")])

# Trained voices depend on these classes: do not move words.
_CLASSES = {
    "det": """a an the this that these those each every either neither some any no another all both
        my your his its our their""",
    "prep": """about above across after against along among around at before behind below beneath
        beside between beyond by despite during for from in into of on onto over per since through
        to toward towards under until till upon via with within without""",
    "conj": "and but or nor so yet if because although though unless whether while as than",
    "pron": "i me you he him she her it we us they them there",
    "aux": """am is are was were be been being have has had do does did will would shall should can
        could may might must""",
    "wh": "who whom whose what which when where why how",
}
_CLASS_OF_WORD = {word: name for name, words in _CLASSES.items() for word in words.split()}


def word_class(word: str) -> str:
    """The class of a lower-case word. "She'll" goes with "she"; "isn't", stressed, is content."""
    host, _, clitic = word.partition("'")
    return "content" if clitic == "t" else _CLASS_OF_WORD.get(host, "content")


class Tagger(Struct, frozen=True):
    tags: list[str]
    transitions: bytes  # (tags, tags) little-endian float64, from the row's tag to the column's
    weights: dict[str, bytes]  # each attribute's array of WEIGHT

    def scores(self, *attributes: str) -> np.ndarray:
        """(2 * REACH + 1, tags) the sum of these attributes' weights."""
        found = np.frombuffer(b"".join([self.weights.get(a, b"") for a in attributes]), WEIGHT)
        rows = 2 * REACH + 1
        return np.bincount(found["slot"], found["value"], rows * len(self.tags)).reshape(rows, -1)


@cache
def _tagger() -> Tagger:
    return msgpack.decode(TAGGER.read_bytes(), type=Tagger)


@cache
def _shared_scores(attribute: str) -> np.ndarray:
    return _tagger().scores(attribute)


@lru_cache(maxsize=2048)
def _word_scores(word: str) -> np.ndarray:
    """(2 * REACH + 1, tags) what a word adds to its own scores and to its neighbours'."""
    attributes = [f"word:{word}", "word.ispunctuation" * (word in string.punctuation)]
    for size in (2, 3):
        attributes += f"word[:{size}]:{word[:size]}", f"word[-{size}:]:{word[-size:]}"
    shared = _shared_scores("bias") + len(word) * _shared_scores("len(word)")
    return _tagger().scores(*attributes) + shared


def _best_path(scores: np.ndarray, transitions: np.ndarray) -> list[int]:
    """Viterbi's algorithm. The (T, tags) scores become those of the best path to each tag."""
    for before, row in pairwise(scores):
        row += (before[:, None] + transitions).max(axis=0)
    path = [scores[-1].argmax()]
    for row in scores[-2::-1]:
        path.append((row + transitions[:, path[-1]]).argmax())
    return path[::-1]


def tag_parts_of_speech(words: Sequence[str]) -> list[str]:
    """A Penn Treebank tag for each word or punctuation mark of a sentence."""
    tagger = _tagger()
    padded = np.zeros((len(words) + 2 * REACH, len(tagger.tags)))
    for index, word in enumerate(words):
        padded[index : index + 2 * REACH + 1] += _word_scores(word)
    scores = padded[REACH:-REACH]
    scores[0] += _shared_scores("BOS")[REACH]
    scores[-1] += _shared_scores("EOS")[REACH]
    transitions = np.frombuffer(tagger.transitions, "<f8").reshape(len(tagger.tags), -1)
    return [tagger.tags[index] for index in _best_path(scores, transitions)]
