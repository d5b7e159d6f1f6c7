"""Viterbi, the WFST and brute force on small random lattices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hybrid_tts.modes.phonetic.lattice import Column, Lattice, breaches, totalled
from hybrid_tts.modes.phonetic.paths import shortest_path, viterbi

FRAMES = 6  # so few that natural neighbours are common


@st.composite
def lattices(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    goal, columns = draw(st.integers(2, 6)), []
    for first in range(1, goal):
        for last in range(first + 1, min(goal, first + draw(st.integers(1, 2))) + 1):
            starts, ends = rng.integers(FRAMES, size=(2, draw(st.integers(1, 3))))
            parts = dict(zip("ab", rng.random((2, len(starts))), strict=True))
            columns.append(Column(first, last, starts, ends, totalled("target", parts)))
    table = rng.random((FRAMES, FRAMES))
    names = st.sampled_from(["target", "target.a", "join", "join.f0"])
    limits = draw(st.dictionaries(names, st.floats(0, 1)))
    return Lattice(columns, lambda e, s: totalled("join", {"f0": table[np.ix_(e, s)]}), limits)


def every_path(lattice, node=1):
    if node == lattice.goal:
        yield []
    for index, column in enumerate(lattice.columns):
        if column.first == node:
            for rest in every_path(lattice, column.last):
                yield from ([(index, row), *rest] for row in range(len(column.starts)))


def price(lattice, path):
    costs = lattice.costs(path)
    passed = sum(int(where.sum()) for where in breaches(costs, lattice.limits).values())
    return passed, float(costs["target"].sum() + costs["join"].sum())


@pytest.mark.parametrize("search", [viterbi, shortest_path])
@given(lattice=lattices())
def test_searches_agree_with_brute_force(search, lattice):
    if search is shortest_path:
        pytest.importorskip("kaldifst")
    paths, found = list(every_path(lattice)), search(lattice)
    assert found in paths
    best = min(price(lattice, path) for path in paths)
    assert price(lattice, found) == pytest.approx(best, abs=1e-4)


@given(lattices())
def test_pruning_never_relaxes_a_limit_that_could_hold(lattice):
    pruned, exact = price(lattice, viterbi(lattice, 0, 0)), price(lattice, viterbi(lattice))
    assert pruned[0] == exact[0]
    assert pruned[1] >= exact[1] - 1e-6


def test_each_beam_can_lose_the_natural_join():
    columns = [
        Column(1, 2, np.array([0, 10]), np.array([5, 15]), {"target": np.array([0.0, 1.0])}),
        Column(2, 3, np.array([15]), np.array([20]), {"target": np.zeros(1)}),
    ]
    lattice = Lattice(columns, lambda e, s: {"join": np.full((len(e), len(s)), 5.0)}, {})
    assert viterbi(lattice, 1.5, 1.5) == [(0, 1), (1, 0)]
    assert viterbi(lattice, 0.5, None) == viterbi(lattice, None, 0.5) == [(0, 0), (1, 0)]
