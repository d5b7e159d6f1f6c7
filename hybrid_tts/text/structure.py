"""Where each phone stands in its syllable, word, phrase and sentence.

A phrase ends at a pause or at punctuation, so a comma that a speaker read through still ends one.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.syllables import syllabify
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
