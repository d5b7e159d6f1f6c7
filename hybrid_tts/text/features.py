"""Linguistic features: the networks' inputs, and the contexts of symbolic target costs.

Trained voices depend on every column. A change to one is a new version beside the old.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.text.phoneset import PhoneSet, syllabify
from hybrid_tts.text.utterance import PAUSE, SILENCE, Utterance, Word

POS_CLASSES = ("content", "det", "prep", "conj", "pron", "aux", "wh")
PUNCTUATION = ("", ",", ".", "?", "!")

_POS_CODES = {name: code for code, name in enumerate(POS_CLASSES, start=1)}
_PUNCTUATION_CODES = {mark: code for code, mark in enumerate(PUNCTUATION, start=1)}
_CONTENT = _POS_CODES["content"]
_PRIMARY = 2  # stress is coded as 1 + its digit
_PHONE_COLUMNS = (
    "phone",
    "syllable_position",
    "word_position",
    "phones_before_in_syllable",
    "phones_after_in_syllable",
    "phones_in_syllable",
)
_SYLLABLE_COLUMNS = (
    "stress",
    "pos",
    "syllable_word_position",
    "syllables_before_in_word",
    "syllables_after_in_word",
    "syllables_in_word",
    "word_phrase_position",
    "words_before_in_phrase",
    "words_after_in_phrase",
    "words_in_phrase",
    "phrase_position",
    "syllables_before_in_phrase",
    "syllables_after_in_phrase",
    "syllables_in_phrase",
    "accents_before_in_phrase",
    "accents_after_in_phrase",
    "previous_stress",
    "next_stress",
    "previous_pos",
    "next_pos",
    "phrase_type",
    "sentence_type",
    "phrases_before",
    "phrases_after",
)

_Row = tuple[int, ...]


def _place(index: int, count: int) -> _Row:
    """1 initial, 2 medial, 3 final or 4 only; then how many come before, after, and in all."""
    after = count - 1 - index
    position = (2 if after else 3) if index else (1 if after else 4)
    return position, index, after, count


@lru_cache(maxsize=4096)
def _word_syllables(
    phones: tuple[str, ...], phone_set: PhoneSet
) -> tuple[tuple[int, tuple[_Row, ...]], ...]:
    """For each syllable, its stress code and its phones' rows of _PHONE_COLUMNS."""
    syllables = []
    done = 0
    for syllable in syllabify(phones, phone_set):
        rows = tuple(
            (
                phone_set.index(phone),
                1 + (i >= syllable.nucleus) + (i > syllable.nucleus),
                _place(done + i, len(phones))[0],
                *_place(i, len(syllable.phones))[1:],
            )
            for i, phone in enumerate(syllable.phones)
        )
        syllables.append((1 + syllable.stress, rows))
        done += len(rows)
    return tuple(syllables)


def _sentences(words: Sequence[Word]) -> Iterator[list[list[Word]]]:
    """Words grouped into phrases, and those into sentences: a recording may hold several."""
    phrases: list[list[Word]] = []
    start = 0
    for end, word in enumerate(words, start=1):
        if word.pause or word.punctuation or end == len(words):
            phrases.append(list(words[start:end]))
            start = end
        if word.punctuation in (".", "?", "!") or end == len(words):
            yield phrases
            phrases = []


def _phrase_syllables(
    phrase: list[Word], phone_set: PhoneSet, phrase_row: _Row
) -> Iterator[tuple[_Row, tuple[_Row, ...]]]:
    """For each syllable, its row of _SYLLABLE_COLUMNS and its phones' rows."""
    words = [_word_syllables(word.phones, phone_set) for word in phrase]
    pos = [0, *(_POS_CODES.get(word.pos, _CONTENT) for word in phrase), 0]
    stresses = [0, *(stress for word in words for stress, _ in word), 0]
    accents = [
        stress == _PRIMARY and pos[w + 1] == _CONTENT
        for w, word in enumerate(words)
        for stress, _ in word
    ]
    accents_before, accents_after = 0, sum(accents)
    index = 0
    for w, word in enumerate(words):
        word_place = _place(w, len(words))
        for s, (stress, phone_rows) in enumerate(word):
            accents_after -= accents[index]
            in_word = (stress, pos[w + 1], *_place(s, len(word)))
            in_phrase = (*word_place, *_place(index, len(accents)), accents_before, accents_after)
            neighbours = (stresses[index], stresses[index + 2], pos[w], pos[w + 2])
            yield in_word + in_phrase + neighbours + phrase_row, phone_rows
            accents_before += accents[index]
            index += 1


def describe_structure(utterance: Utterance, phone_set: PhoneSet) -> dict[str, NDArray[np.int32]]:
    """Named (P,) columns of classes and counts, one value for each of `utterance.segments()`.

    Class 0 means none. A pause keeps only its phone and the type of the phrase before it.
    A phrase ends at a pause or at punctuation, even a comma that the speaker read through.
    """
    syllable_rows: list[_Row] = []
    phone_rows: list[_Row] = []
    lengths: list[int] = []

    def add_silence(phone: str, phrase_type: int = 0) -> None:
        syllable_rows.append(tuple(phrase_type * (n == "phrase_type") for n in _SYLLABLE_COLUMNS))
        phone_rows.append((phone_set.index(phone),) + (0,) * (len(_PHONE_COLUMNS) - 1))
        lengths.append(1)

    add_silence(SILENCE)
    words_left = len(utterance.words)
    for phrases in _sentences(utterance.words):
        types = [_PUNCTUATION_CODES[phrase[-1].punctuation] for phrase in phrases]
        for index, phrase in enumerate(phrases):
            phrase_row = (types[index], types[-1], index, len(phrases) - 1 - index)
            for row, rows in _phrase_syllables(phrase, phone_set, phrase_row):
                syllable_rows.append(row)
                phone_rows.extend(rows)
                lengths.append(len(rows))
            words_left -= len(phrase)
            if phrase[-1].pause and words_left:
                add_silence(PAUSE, types[index])
    add_silence(SILENCE)
    by_phone = np.array(phone_rows, dtype=np.int32)
    by_syllable = np.repeat(np.array(syllable_rows, dtype=np.int32), lengths, axis=0)
    names = _PHONE_COLUMNS + _SYLLABLE_COLUMNS
    return dict(zip(names, [*by_phone.T, *by_syllable.T], strict=True))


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
