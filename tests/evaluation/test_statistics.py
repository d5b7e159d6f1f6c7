"""The distributions and tests give what SciPy's give."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from hybrid_tts.evaluation.distributions import f_tail, studentised_range_tail, t_margin
from hybrid_tts.evaluation.rank_tests import mann_whitney_u, sign_test_p, signed_rank_p

FREEDOMS = st.sampled_from([1, 2, 3, 7, 30, 500, 20000])
SEEDS = st.integers(0, 1 << 30)


@given(st.floats(0, 200), st.integers(1, 12), FREEDOMS)
def test_f(f, between, within):
    assert f_tail(f, between, within) == pytest.approx(stats.f.sf(f, between, within), rel=1e-5)


@given(FREEDOMS)
def test_t(freedom):
    assert t_margin(freedom) == pytest.approx(stats.t.ppf(0.975, freedom))


@settings(max_examples=20)
@given(st.floats(0, 12), st.integers(2, 12), FREEDOMS.filter(lambda freedom: freedom > 1))
def test_studentised_range(q, groups, freedom):
    expected = stats.studentized_range.sf(q, groups, freedom)
    assert studentised_range_tail(q, groups, freedom) == pytest.approx(expected, abs=1e-7)


@given(st.integers(0, 3000), st.integers(1, 3000))
def test_sign_test(wins, losses):
    assert sign_test_p(wins, losses) == pytest.approx(stats.binomtest(wins, wins + losses).pvalue)


@given(SEEDS, st.integers(2, 14), st.integers(2, 60), st.sampled_from([0, 8]))
def test_mann_whitney(seed, first, second, decimals):
    values = np.random.default_rng(seed).normal(0, 3, first + second).round(decimals)
    left, right = values[:first] + 1, values[first:]
    assert mann_whitney_u(left, right) == pytest.approx(tuple(stats.mannwhitneyu(left, right)))


@given(SEEDS, st.integers(80, 300))
def test_signed_ranks_of_many_pairs_with_ties(seed, count):
    gaps = np.random.default_rng(seed).normal(0.3, 5, count).round()
    assert signed_rank_p(gaps) == pytest.approx(stats.wilcoxon(gaps, method="asymptotic").pvalue)
