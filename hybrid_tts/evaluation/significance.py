"""Which differences between conditions are more than chance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import stats

from hybrid_tts.evaluation.results import MEASURES, Result

LEVEL = 0.05
EXACT_UP_TO = 13  # pairs that differ, where some differences are tied


@dataclass(frozen=True)
class Comparison:
    measure: str
    first: str
    second: str
    sentences: int
    difference: float  # the second condition's figure less the first's
    p: float
    p_holm: float  # corrected over all the pairs of this measure


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given. SciPy has none."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected.tolist()


def signed_rank_p(differences: Sequence[float]) -> float:
    """Wilcoxon's two-sided test of paired differences. Pairs that do not differ are dropped."""
    changed = [rounded for value in differences if (rounded := round(value, 9))]
    if len(changed) < 2:
        return 1.0
    if len(changed) > EXACT_UP_TO:
        return float(stats.wilcoxon(changed).pvalue)
    # The same p as `wilcoxon` gives, which ranks again for every pattern of signs.
    ranks = np.sign(changed) * stats.rankdata(np.abs(changed))
    return float(stats.permutation_test([ranks], np.sum, permutation_type="samples").pvalue)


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
