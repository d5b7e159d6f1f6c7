"""Sorting stretches of speech into groups that sound clearly different."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from hybrid_tts.analysis.likeness import similarity
from hybrid_tts.analysis.speaker_encoder import unit

MAX_GROUPS = 16
_MAX_SORTED = 2000  # stretches; time and memory grow with their square
_ALIKE = 0.93
_MIN_GAP = 5.5  # one actor's moods gave up to 5, and two people 7 or more
_FAR, _GAP_WORTH = 0.86, 30
_USUAL_SPREAD, _PRIOR_STRETCHES = 0.03, 4


def spread(values: np.ndarray) -> float:
    """The standard deviation, by a measure that stray values do not move."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))))


def _gap(first: np.ndarray, second: np.ndarray) -> float:
    """Standard deviations between two groups (N, D), along the line that joins their means."""
    margins = [
        (own * unit(own.sum(axis=0) - own)).sum(axis=1) - own @ unit(other.sum(axis=0))
        for own, other in ((first, second), (second, first))
    ]
    scatter = np.concatenate([each - np.median(each) for each in margins])
    variances, weights = [spread(scatter) ** 2, _USUAL_SPREAD**2], [len(scatter), _PRIOR_STRETCHES]
    return float(sum(map(np.median, margins)) / np.sqrt(np.average(variances, weights=weights)))


def _distinctness(first: np.ndarray, second: np.ndarray) -> float:
    """A few stretches show a gap badly, so it also counts that they are far apart."""
    return _gap(first, second) + _GAP_WORTH * max(_FAR - similarity(first, second), 0)


def _merged(
    groups: list[np.ndarray], distance: Callable[[np.ndarray, np.ndarray], float], least: float
) -> list[np.ndarray]:
    """Join the nearest two, until no two are nearer than `least`."""
    while len(groups) > 1:
        pairs = combinations(range(len(groups)), 2)
        nearest, first, second = min((distance(groups[i], groups[j]), i, j) for i, j in pairs)
        if nearest >= least:
            break
        groups[first] = np.vstack([groups[first], groups.pop(second)])
    return groups


def find_centres(stretches: np.ndarray) -> np.ndarray:
    """Unit vectors (N, D) to those of their groups (G, D). A lone stretch makes no group.

    Moods shade into each other, where people and microphones leave a gap between them.
    """
    stretches = stretches[:: len(stretches) // _MAX_SORTED + 1]
    groups = [stretches]
    if len(stretches) >= 4:
        count = np.clip(len(stretches) // 2, 2, MAX_GROUPS)
        labels = fcluster(linkage(stretches, "ward"), count, "maxclust")
        groups = [stretches[labels == label] for label in np.unique(labels)]
        groups = _merged(groups, lambda a, b: 1 - similarity(a, b), 1 - _ALIKE)
        groups = _merged([group for group in groups if len(group) > 1], _distinctness, _MIN_GAP)
    return unit(np.array([group.mean(axis=0) for group in groups]))
