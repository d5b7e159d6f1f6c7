"""The order in which recordings join the aligner's training set, until it is full."""

from collections import Counter
from collections.abc import Sequence

from hybrid_tts.text.utterance import Utterance

_RECORDINGS_PER_PHONE = 20
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def training_order(utterances: Sequence[Utterance]) -> list[int]:
    """Every index: first those that cover each phone, rarest first, then an even spread."""
    spread = sorted(range(len(utterances)), key=lambda index: index * _GOLDEN_RATIO % 1)
    phones = [{segment.phone for segment in utterance.segments()} for utterance in utterances]
    counts = Counter(phone for present in phones for phone in present)
    rarest_first = sorted(counts, key=lambda phone: (counts[phone], phone))
    holders = {
        phone: iter([index for index in spread if phone in phones[index]]) for phone in counts
    }
    chosen: dict[int, None] = {}
    covered: Counter[str] = Counter()
    for wanted in range(1, _RECORDINGS_PER_PHONE + 1):
        for phone in rarest_first:
            if covered[phone] < min(wanted, counts[phone]):
                index = next(index for index in holders[phone] if index not in chosen)
                chosen[index] = None
                covered.update(phones[index])
    return list(chosen | dict.fromkeys(spread))
