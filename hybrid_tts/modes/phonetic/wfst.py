"""The cheapest path through a lattice, as the shortest path of T composed with J."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hybrid_tts.modes.phonetic.lattice import BREACH, Lattice, Path, priced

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
    """The cheapest of the paths that pass the fewest limits."""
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
