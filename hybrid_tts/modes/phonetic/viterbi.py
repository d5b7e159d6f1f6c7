"""The cheapest path through a lattice, by dynamic programming with two kinds of pruning."""

from collections import defaultdict

import numpy as np

from hybrid_tts.modes.phonetic.lattice import BREACH, Lattice, Path, priced


def _within(scores: np.ndarray, beam: float | None) -> np.ndarray:
    return np.flatnonzero(scores <= scores.min() + (np.inf if beam is None else beam))


def _search(
    lattice: Lattice, observation_beam: float | None, beam: float | None
) -> tuple[Path, float]:
    # By node, the paths that reach it: their scores, end frames, and last column and row.
    arrivals: dict[int, list[tuple[np.ndarray, ...]]] = defaultdict(list)
    previous: dict[int, np.ndarray] = {}  # by column, the (column, row) before each candidate

    def survivors(node: int) -> list[np.ndarray]:
        paths = [np.concatenate(arrays) for arrays in zip(*arrivals[node], strict=True)]
        kept = _within(paths[0], beam)
        return [array[kept] for array in paths]

    for index, column in enumerate(lattice.columns):
        scores = priced(column.costs, "target", lattice.limits)
        rows = _within(scores, observation_beam)
        scores = scores[rows]
        if column.first != lattice.columns[0].first:
            if column.first not in arrivals:
                continue
            so_far, ends, places = survivors(column.first)
            joins = lattice.join_costs(ends, column.starts[rows])
            totals = so_far[:, None] + priced(joins, "join", lattice.limits)
            scores += totals.min(axis=0)
            previous[index] = np.zeros((len(column.starts), 2), np.intp)
            previous[index][rows] = places[totals.argmin(axis=0)]
        places = np.stack([np.full(len(rows), index), rows], axis=1)
        arrivals[column.last].append((scores, column.ends[rows], places))

    scores, _, places = survivors(lattice.goal)
    steps = [places[scores.argmin()]]
    while steps[-1][0] in previous:
        steps.append(previous[steps[-1][0]][steps[-1][1]])
    return [(int(index), int(row)) for index, row in reversed(steps)], float(scores.min())


def viterbi(
    lattice: Lattice, observation_beam: float | None = None, beam: float | None = None
) -> Path:
    """The cheapest of the paths that pass the fewest limits. It is exact without beams.

    `observation_beam` drops candidates whose target cost is that far above their column's best,
    and `beam` drops paths that far above the best one to the same node.
    """
    path, score = _search(lattice, observation_beam, beam)
    if score >= BREACH and (observation_beam, beam) != (None, None):
        return _search(lattice, None, None)[0]  # pruning may have cut the way round a limit
    return path
