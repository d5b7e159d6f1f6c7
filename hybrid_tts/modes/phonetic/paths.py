"""The cheapest path through a lattice: by Viterbi search, or as a transducer's shortest path."""

from collections import defaultdict
from collections.abc import Iterator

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


Arcs = tuple[np.ndarray, ...]  # sources, destinations, labels and weights, which broadcast


def _target_arcs(lattice: Lattice, labels: list[np.ndarray]) -> Iterator[Arcs]:
    """T has a state for each node, and an arc for each candidate."""
    for column, own in zip(lattice.columns, labels, strict=True):
        weights = priced(column.costs, "target", lattice.limits)
        yield np.array(column.first), np.array(column.last), own, weights


def _join_arcs(lattice: Lattice, labels: list[np.ndarray]) -> Iterator[Arcs]:
    """J's state is the label of the last unit, or 0 before the first."""
    arrivals: dict[int, list[tuple[np.ndarray, np.ndarray]]] = defaultdict(list)
    for column, own in zip(lattice.columns, labels, strict=True):
        if column.first == lattice.columns[0].first:
            yield np.array(0), own, own, np.array(0.0)
        for ends, sources in arrivals[column.first]:
            weights = priced(lattice.join_costs(ends, column.starts), "join", lattice.limits)
            yield sources[:, None], own, own, weights
        arrivals[column.last].append((column.ends, own))


def _acceptor_text(groups: list[Arcs], finals: list[int], breach: float) -> str:
    lines = []
    for *states_and_labels, weights in groups:
        weights = weights % BREACH + weights // BREACH * breach
        fields = (
            array.ravel().tolist() for array in np.broadcast_arrays(*states_and_labels, weights)
        )
        lines += ["{} {} {} {:.7g}".format(*arc) for arc in zip(*fields, strict=True)]
    return "\n".join([*lines, *map(str, finals), ""])


def shortest_path(lattice: Lattice) -> Path:
    """As `viterbi` without beams, by the shortest path of T composed with J."""
    import kaldifst

    firsts = np.cumsum([1, *(len(column.starts) for column in lattice.columns)])  # 0 is epsilon
    labels = list(map(np.arange, firsts, firsts[1:]))
    target_arcs, join_arcs = list(_target_arcs(lattice, labels)), list(_join_arcs(lattice, labels))
    # Weights are float32, in which BREACH would drown the costs. Just above any path will do.
    breach = 1 + sum(float((arcs[-1] % BREACH).max()) for arcs in target_arcs + join_arcs)
    target = kaldifst.compile(_acceptor_text(target_arcs, [lattice.goal], breach), acceptor=True)
    every_unit = list(range(1, firsts[-1]))
    join = kaldifst.compile(_acceptor_text(join_arcs, every_unit, breach), acceptor=True)
    kaldifst.arcsort(target, sort_type="olabel")
    best = kaldifst.shortest_path(kaldifst.compose(target, join))
    chosen = np.array(kaldifst.get_linear_symbol_sequence(best)[1])
    columns = firsts.searchsorted(chosen, side="right") - 1
    return list(zip(columns.tolist(), (chosen - firsts[columns]).tolist(), strict=True))
