"""Linguistic features: the networks' inputs, and the contexts of symbolic target costs.

Trained voices depend on every column. A change to one is a new version beside the old.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.structure import POS_CLASSES, PUNCTUATION, describe_structure
from hybrid_tts.text.utterance import SILENCE, Utterance

FEATURE_VERSION = 2  # of new voices
CONTEXT_COLUMNS = (
    "phone",  # index into the phone set; in the other columns 0 means none, as in silence
    "stress",  # of the syllable: 1 unstressed, 2 primary, 3 secondary
    "syllable_position",  # 1 onset, 2 nucleus, 3 coda
    "word_position",  # of the phone: 1 initial, 2 medial, 3 final, 4 only
    "phrase_position",  # of the syllable in its phrase, coded as word_position
    "pos",  # 1 + index into POS_CLASSES
    "phrase_type",  # 1 + index into PUNCTUATION
)

# All that version 2 knows of a phone, so that one network can learn from any language.
ARTICULATION = (
    "silence", "vowel", "voiced", "syllabic", "long",
    "stop", "affricate", "fricative", "sibilant", "nasal", "approximant", "lateral", "rhotic",
    "trill", "tap", "click", "ejective", "implosive",
    "labial", "labiodental", "dental", "alveolar", "postalveolar", "retroflex", "palatal", "velar",
    "uvular", "pharyngeal", "glottal",
    "aspirated", "palatalised", "pharyngealised", "nasalised", "round", "tense",
    "high", "mid", "low", "front", "central", "back",
    "diphthong", "front_glide", "central_glide", "back_glide",
    "high_tone", "low_tone", "rising_tone", "falling_tone",
)  # fmt: skip

# Column: its number of classes. Class 0 (none) gets no input of its own.
_CATEGORIES = {
    "stress": 3,
    "previous_stress": 3,
    "next_stress": 3,
    "syllable_position": 3,
    "word_position": 4,
    "syllable_word_position": 4,
    "phrase_position": 4,
    "word_phrase_position": 4,
    "pos": len(POS_CLASSES),
    "previous_pos": len(POS_CLASSES),
    "next_pos": len(POS_CLASSES),
    "phrase_type": len(PUNCTUATION),
    "sentence_type": len(PUNCTUATION),
}
# Column: the count at which its input reaches 1 - 1/e.
_COUNTS = {
    "phones_before_in_syllable": 2,
    "phones_after_in_syllable": 2,
    "phones_in_syllable": 4,
    "syllables_before_in_word": 2,
    "syllables_after_in_word": 2,
    "syllables_in_word": 3,
    "syllables_before_in_phrase": 5,
    "syllables_after_in_phrase": 5,
    "syllables_in_phrase": 10,
    "accents_before_in_phrase": 2,
    "accents_after_in_phrase": 2,
    "words_before_in_phrase": 4,
    "words_after_in_phrase": 4,
    "words_in_phrase": 8,
    "phrases_before": 1,
    "phrases_after": 1,
}
_CLASS_COLUMN = np.repeat(np.arange(len(_CATEGORIES)), list(_CATEGORIES.values()))
_CLASS_VALUE = np.concatenate([np.arange(1, size + 1) for size in _CATEGORIES.values()])
_COUNT_SCALES = np.array(list(_COUNTS.values()), dtype=np.float32)[:, None]


@lru_cache(maxsize=8)
def _articulation(phone_set: PhoneSet, names: tuple[str, ...]) -> NDArray[np.float32]:
    """(N, len(names)) whether each phone has each feature."""
    rows = [[name in features for name in names] for features in phone_set.phone_features]
    return np.array(rows, dtype=np.float32)


def _features(
    utterance: Utterance, phone_set: PhoneSet, near: np.ndarray, far: np.ndarray
) -> NDArray[np.float32]:
    """Rows of `near` describe a phone and its neighbours, and rows of `far` the two beyond."""
    columns = describe_structure(utterance, phone_set)
    edge = [phone_set.index(SILENCE)] * 2
    phones = np.concatenate([edge, columns["phone"], edge])
    classes = np.array([columns[name] for name in _CATEGORIES]).T
    counts = np.array([columns[name] for name in _COUNTS], dtype=np.float32)
    return np.concatenate(
        [
            near[phones[2:-2]],
            near[phones[1:-3]],
            near[phones[3:-1]],
            far[phones[:-4]],
            far[phones[4:]],
            classes[:, _CLASS_COLUMN] == _CLASS_VALUE,
            -np.expm1(-counts / _COUNT_SCALES).T,
        ],
        axis=1,
        dtype=np.float32,
    )


def _version_1(utterance: Utterance, phone_set: PhoneSet) -> NDArray[np.float32]:
    """Each phone's identity, and the features that its own phone set names."""
    far = _articulation(phone_set, tuple(sorted(set().union(*phone_set.phone_features))))
    near = np.hstack([np.eye(len(far), dtype=np.float32), far])
    return _features(utterance, phone_set, near, far)


def _version_2(utterance: Utterance, phone_set: PhoneSet) -> NDArray[np.float32]:
    articulation = _articulation(phone_set, ARTICULATION)
    return _features(utterance, phone_set, articulation, articulation)


FEATURE_VERSIONS = {1: _version_1, 2: _version_2}


def linguistic_features(
    utterance: Utterance, phone_set: PhoneSet, version: int = FEATURE_VERSION
) -> NDArray[np.float32]:
    """(P, D) values from 0 to 1, one row for each of `utterance.segments()`."""
    return FEATURE_VERSIONS[version](utterance, phone_set)


def phone_contexts(utterance: Utterance, phone_set: PhoneSet) -> NDArray[np.int16]:
    """(P, C) classes named by CONTEXT_COLUMNS, one row for each of `utterance.segments()`."""
    columns = describe_structure(utterance, phone_set)
    return np.stack([columns[name] for name in CONTEXT_COLUMNS], axis=1).astype(np.int16)
