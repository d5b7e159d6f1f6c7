"""Which differences between conditions are more than chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from hybrid_tts.evaluation.measures import MEASURES
from hybrid_tts.evaluation.rank_tests import holm, signed_rank_p
from hybrid_tts.evaluation.results import Result

LEVEL = 0.05


@dataclass(frozen=True)
class Comparison:
    measure: str
    first: str
    second: str
    sentences: int
    difference: float  # the second condition's figure less the first's
    p: float
    p_holm: float  # corrected over all the pairs of this measure


def compare(results: Sequence[Result]) -> list[Comparison]:
    """Every pair of conditions on every measure of quality, paired by sentence."""
    comparisons = []
    for name in (name for name, measure in MEASURES.items() if measure.tested):
        pairs = list(combinations([result for result in results if name in result.summary], 2))
        differences = [
            [
                after.scores[name].value - before.scores[name].value
                for before, after in zip(first.samples, second.samples, strict=True)
                if name in before.scores and name in after.scores
            ]
            for first, second in pairs
        ]
        raw = [signed_rank_p(values) for values in differences]
        for (first, second), values, *p in zip(pairs, differences, raw, holm(raw), strict=True):
            gap = second.summary[name].value - first.summary[name].value
            comparisons.append(Comparison(name, first.name, second.name, len(values), gap, *p))
    return comparisons
