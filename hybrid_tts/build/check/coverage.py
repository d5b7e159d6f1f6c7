"""Which sounds and words a corpus's transcripts hold."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hybrid_tts.text.english.vocabulary import is_word
from hybrid_tts.text.phoneset import load_phone_set
from hybrid_tts.text.utterance import PAUSE, SILENCE, Utterance

RARE = 5  # a phone with fewer examples leaves the search little choice


@dataclass(frozen=True)
class Coverage:
    phones: dict[str, int]  # examples of each spoken phone
    missing_phones: list[str]
    rare_phones: list[str]
    diphones: int  # distinct ones; silence counts as a phone
    possible_diphones: int
    unknown_words: dict[str, int]  # not in the lexicon, the commonest first


def measure_coverage(utterances: Sequence[Utterance], lexicon: Container[str]) -> Coverage:
    spoken = [phone for phone in load_phone_set().phones if phone not in (SILENCE, PAUSE)]
    sequences = [
        [SILENCE if segment.word < 0 else segment.phone for segment in utterance.segments()]
        for utterance in utterances
    ]
    counts = Counter(phone for sequence in sequences for phone in sequence)
    words = Counter(word.text for utterance in utterances for word in utterance.words)
    return Coverage(
        phones={phone: counts[phone] for phone in spoken},
        missing_phones=[phone for phone in spoken if not counts[phone]],
        rare_phones=[phone for phone in spoken if 0 < counts[phone] < RARE],
        diphones=len({pair for sequence in sequences for pair in pairwise(sequence)}),
        possible_diphones=(len(spoken) + 1) ** 2 - 1,
        unknown_words={
            word: count
            for word, count in words.most_common()
            if not (word in lexicon or _is_known(word))
        },
    )


def _is_known(word: str) -> bool:
    return is_word(word) or is_word(word.rpartition("'")[0])
