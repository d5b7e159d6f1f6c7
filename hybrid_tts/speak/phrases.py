"""Finding the sentences and long phrases of a text that the speaker recorded."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby

import numpy as np
from msgspec import Struct

from hybrid_tts.speak.inventory import Inventory
from hybrid_tts.text.features import PUNCTUATION
from hybrid_tts.text.phoneset import PhoneSet
from hybrid_tts.text.utterance import LABEL_RATE, Utterance, Word

WORDS_VERSION = 2
MIN_WORDS = 3  # of a recorded phrase, and so of what `triple_keys` joins


def triple_keys(keys: np.ndarray) -> np.ndarray:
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
        wanted = triple_keys(np.array(keys))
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


def word_table(inventory: Inventory) -> Words:
    """For a voice that has transcripts."""
    return Words(**inventory.table("words", WORDS_VERSION))


MIN_PHONES = 14  # a shorter phrase gains less than its two fixed joins cost
_SENTENCE_ENDS = (".", "?", "!")


class Phrase(Struct, frozen=True):
    first: int  # word of the utterance
    count: int
    row: int  # of its first word in the voice's word table


def _stressed_vowels(phones: tuple[str, ...]) -> list[str]:
    return [phone for phone in phones if phone.endswith("1")]


class PhraseFinder:
    def __init__(self, inventory: Inventory) -> None:
        self.inventory, self.words = inventory, word_table(inventory)

    def punctuation(self, row: int) -> str:
        return PUNCTUATION[self.words.punctuation[row]]

    def closing_mark(self, utterance: Utterance, phrase: Phrase) -> str:
        """The mark that the phrase was recorded with; "" unless it closes the utterance."""
        closes = phrase.first + phrase.count == len(utterance.words)
        return self.punctuation(phrase.row + phrase.count - 1) if closes else ""

    def frames_between(self, row: int, start: float, end: float) -> tuple[int, int]:
        """The first frame and the end of a stretch, in label frames, of a word's recording."""
        inventory, recording = self.inventory, self.words.recordings[row]
        rows = inventory.frames_of(recording)
        samples = np.array([start, end]) * inventory.sample_rate / LABEL_RATE
        marks = inventory.frames.position[rows]
        found = marks.searchsorted(inventory.first_samples[recording] + samples.astype(np.int64))
        # A recording's first and last frames have no neighbour, and belong to no unit.
        first, last = (rows.start + found.clip(1, len(marks) - 1)).tolist()
        return first, last

    def _is_usable(self, word: Word, row: int, is_sentence: bool) -> bool:
        """Not excluded, and not said in a way that the text rules out."""
        words, inventory = self.words, self.inventory
        if len(inventory.excluded):
            first, end = self.frames_between(row, *words.starts[words.segments[row]])
            if not inventory.allows(np.array(first), end - first):
                return False
        spoken = words.spoken_phones(row, inventory.phone_set)
        if word.is_given:
            return spoken == word.phones
        # In another sentence, a homograph may have its other sense.
        is_content = word.pos == "content" and not is_sentence
        return not is_content or _stressed_vowels(spoken) == _stressed_vowels(word.phones)

    def _matches(self, keys: list[int], min_count: int) -> Iterator[tuple[int, int, int]]:
        """Each longest run of at least `min_count` like words, as a Phrase's fields."""
        table = self.words.keys
        for first, rows in enumerate(self.words.rows_of(keys[: max(len(keys) - min_count + 1, 0)])):
            if min_count > 1:  # most words end here, after one look
                rows = rows[table[rows + 1] == keys[first + 1]]
            if not len(rows):
                continue
            rows = rows[table[rows - 1] != keys[first - 1]] if first else rows
            for count, key in enumerate([*keys[first + 1 :], -1], start=1):
                if not len(rows):
                    break
                goes_on = table[rows + count] == key
                if count >= min_count:
                    yield from ((first, count, row) for row in rows[~goes_on].tolist())
                rows = rows[goes_on]

    def _is_sentence(self, row: int, count: int) -> bool:
        keys = self.words.keys
        return all(
            keys[edge] == 0 or self.punctuation(last) in _SENTENCE_ENDS
            for last, edge in ((row - 1, row - 1), (row + count - 1, row + count))
        )

    def recorded_rows(self, utterance: Utterance) -> list[int]:
        """Where the utterance is a whole sentence of a recording, the best first."""
        words, table = utterance.words, self.words
        count = len(words)
        rows = [row for *_, row in self._matches([word_key(w.text) for w in words], count)]

        def rank(row: int) -> tuple[bool, bool, float]:
            is_alike = self.punctuation(row + count - 1) == words[-1].punctuation
            return (
                not is_alike,
                bool(table.keys[row - 1] or table.keys[row + count]),
                -table.scores[row],
            )

        return sorted((row for row in rows if self._is_sentence(row, count)), key=rank)

    def _fitting(self, utterance: Utterance, first: int, count: int, row: int) -> Iterator[Phrase]:
        """The parts of a match whose words can be used, and end a sentence only where it does."""

        def fits(index: int) -> bool:
            word, own = utterance.words[first + index], self.punctuation(row + index)
            falls_early = own in _SENTENCE_ENDS and not word.punctuation
            hangs = word.punctuation in _SENTENCE_ENDS and not own
            return not (falls_early or hangs) and self._is_usable(word, row + index, False)

        for is_fit, run in groupby(range(count), fits):
            if is_fit:
                indexes = list(run)
                yield Phrase(first + indexes[0], len(indexes), row + indexes[0])

    def find(self, utterance: Utterance) -> list[Phrase]:
        """The whole sentence if it was recorded, or else long phrases that do not overlap."""
        words = utterance.words
        keys = [word_key(word.text) for word in words]
        if len(words) >= MIN_WORDS and not self.words.may_share_a_phrase(keys):
            return []  # as for most sentences
        for row in self.recorded_rows(utterance):
            if all(self._is_usable(word, row + index, True) for index, word in enumerate(words)):
                return [Phrase(0, len(words), row)]
        before = np.cumsum([0, *(len(word.phones) for word in words)]).tolist()

        def size(phrase: Phrase) -> int:
            phones = before[phrase.first + phrase.count] - before[phrase.first]
            return phones if phrase.count >= MIN_WORDS and phones >= MIN_PHONES else 0

        matches = self._matches(keys, MIN_WORDS)
        found = [p for m in matches if size(Phrase(*m)) for p in self._fitting(utterance, *m)]
        chosen = []
        while found := [phrase for phrase in found if size(phrase)]:
            best = max(found, key=lambda phrase: (size(phrase), self.words.scores[phrase.row]))
            chosen.append(best)
            found = [part for phrase in found for part in _outside(phrase, best)]
        return sorted(chosen, key=lambda phrase: phrase.first)


def _outside(phrase: Phrase, taken: Phrase) -> Iterator[Phrase]:
    end = phrase.first + phrase.count
    after = max(phrase.first, taken.first + taken.count)
    for first, last in ((phrase.first, min(end, taken.first)), (after, end)):
        if first < last:
            yield Phrase(first, last - first, phrase.row + first - phrase.first)
