"""Which sounds and words a corpus's transcripts hold."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.languages import DEFAULT_LANGUAGE
from hybrid_tts.text.scripts import shipped_script
from hybrid_tts.text.utterance import PAUSE, SILENCE, Utterance

RARE = 5  # a phone with fewer examples leaves the search little choice
_SCRIPT_LINES = 200


@dataclass(frozen=True)
class Coverage:
    phones: dict[str, int]  # examples of each spoken phone
    missing_phones: list[str]
    rare_phones: list[str]
    diphones: int  # distinct ones; silence counts as a phone
    possible_diphones: int
    unknown_words: dict[str, int]  # not in the lexicon, the commonest first


def _expected(front_end: FrontEnd) -> list[Utterance]:
    """The shipped script's words, but for those with a phone that only loan words have."""
    script = shipped_script(front_end.language.code)
    lines = script.read_text("utf-8").splitlines()[:_SCRIPT_LINES] if script else []
    words = [word for line in lines for word in front_end.transcript(line).words]
    counts = Counter(phone.rstrip("012") for word in words for phone in word.phones)
    common = (w for w in words if all(counts[phone.rstrip("012")] >= RARE for phone in w.phones))
    return [Utterance(tuple(common))]


def measure_coverage(
    utterances: Sequence[Utterance], lexicon: Container[str], code: str = DEFAULT_LANGUAGE
) -> Coverage:
    front_end = FrontEnd(language=code)
    language = front_end.language
    phone_set = language.phone_set([*utterances, *_expected(front_end)])
    spoken = [phone for phone in phone_set.phones if phone not in (SILENCE, PAUSE)]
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
            if not (word in lexicon or language.is_known(word))
        },
    )
