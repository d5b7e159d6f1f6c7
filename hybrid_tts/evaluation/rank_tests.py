"""Two-sided tests on ranks and signs, and Holm's correction."""

from collections.abc import Sequence

import numpy as np

from hybrid_tts.evaluation.distributions import incomplete_beta, normal_tail

EXACT_UP_TO = 50  # pairs that differ
EXACT_GROUP = 8  # values in the smaller group


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, in the order given."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return corrected.tolist()


def _ranks(values: np.ndarray) -> np.ndarray:
    """(N,) from 1. Equal values share their mean rank."""
    _, groups, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[groups]


def _two_sided(tail: np.ndarray | float) -> float:
    return min(1.0, 2 * float(tail))


def sign_test_p(wins: int, losses: int) -> float:
    """The binomial test of even chances."""
    fewer, more = sorted((wins, losses))
    return _two_sided(incomplete_beta(more, fewer + 1, 0.5)) if more else 1.0


def signed_rank_p(differences: Sequence[float]) -> float:
    """Wilcoxon's test of paired differences. Pairs that do not differ are dropped."""
    changed = np.array([rounded for value in differences if (rounded := round(value, 9))])
    if not len(changed):
        return 1.0
    ranks = np.rint(2 * _ranks(np.abs(changed))).astype(np.int64)  # doubled, so whole
    smaller = min(ranks[changed > 0].sum(), ranks[changed < 0].sum())
    if len(changed) > EXACT_UP_TO:
        return _two_sided(normal_tail((ranks.sum() - 2 * smaller) / np.linalg.norm(ranks)))
    chances = np.zeros(ranks.sum() + 1)  # of each sum of the positive ranks, even with ties
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return _two_sided(chances[: smaller + 1].sum())


def _u_chances(fewer: int, more: int) -> np.ndarray:
    """Of each U from 0 to fewer * more, without ties: a Gaussian binomial's coefficients."""
    counts = np.zeros(fewer * more + 1, object)  # whole numbers of any size
    counts[0] = 1
    for step in range(1, fewer + 1):
        counts[more + step :] -= counts[: -(more + step)].copy()
        for first in range(step):
            counts[first::step] = np.cumsum(counts[first::step])
    return counts / counts.sum()


def mann_whitney_u(left: Sequence[float], right: Sequence[float]) -> tuple[float, float]:
    """The left group's U, and p: exact for a small group without ties, or else asymptotic."""
    ranks, pairs = _ranks(np.array([*left, *right])), len(left) * len(right)
    u = float(ranks[: len(left)].sum() - len(left) * (len(left) + 1) / 2)
    smaller, (fewer, more) = min(u, pairs - u), sorted((len(left), len(right)))
    if not ranks.var():
        return u, 1.0
    if fewer <= EXACT_GROUP and len(set(ranks)) == len(ranks):
        return u, _two_sided(_u_chances(fewer, more)[: int(smaller) + 1].sum())
    deviation = np.sqrt(pairs * ranks.var() / (len(ranks) - 1))
    return u, _two_sided(normal_tail((pairs / 2 - smaller - 0.5) / deviation))
