import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats

from hadawm.ga._engine.statistics import rank_test

samples = st.lists(st.integers(0, 5), min_size=1, max_size=5)


def share_lower(one, other):
    return sum((a < b) + (a == b) / 2 for a in one for b in other) / (len(one) * len(other))


@given(samples, samples)
@example([0, 0, 0], [1, 1, 1])
@example([3, 3], [3])
def test_the_rank_test_equals_a_count_of_all_splits(one, other):
    pooled, wins = np.array(one + other), share_lower(one, other)
    splits = map(list, combinations(range(pooled.size), len(one)))
    shares = np.array([share_lower(pooled[part], np.delete(pooled, part)) for part in splits])
    p_value = min(1, 2 * np.mean(shares <= wins), 2 * np.mean(shares >= wins))
    assert rank_test(one, other) == pytest.approx((wins, p_value))


def test_three_tied_runs_against_three_are_not_significant():
    assert rank_test([0.1] * 3, [0.2] * 3) == pytest.approx((1, 0.1))


def test_fifty_runs_against_fifty_are_exact():
    # One tie halves the step between ranks, which is the most work.
    p_value = rank_test([0, *range(49)], range(50, 100))[1]
    assert p_value == pytest.approx(2 / math.comb(100, 50), rel=1e-9, abs=0)


@pytest.mark.parametrize(("misses", "others"), [(3, 0), (60, 35), (200, 200)])
def test_many_runs_with_two_outcomes_get_fishers_exact_test(misses, others):
    one, other = np.arange(400) < misses, np.arange(400) < others
    exact = stats.fisher_exact([[misses, 400 - misses], [others, 400 - others]]).pvalue
    assert rank_test(1.0 * one, 1.0 * other)[1] == pytest.approx(exact)


@pytest.mark.parametrize("runs", [500, 1500, 30_000])
def test_two_outcomes_stay_exact_where_a_count_would_overflow(runs):
    solved = round(0.28 * runs), round(0.28 * runs + 10 * math.sqrt(runs))
    one, other = (1.0 * (np.arange(runs) >= each) for each in solved)
    exact = stats.fisher_exact([solved, [runs - each for each in solved]]).pvalue
    assert 0 < exact < 1e-40
    assert rank_test(one, other)[1] == pytest.approx(exact, rel=1e-6, abs=0)


@pytest.mark.parametrize("sizes", [(8, 9), (40, 40), (4, 700), (240, 2400), (1100, 1100)])
@pytest.mark.parametrize("values", [2, 3, 6, 1000])
@pytest.mark.parametrize("tied", [0, 0.9])
def test_the_p_value_is_scipys_over_sizes_and_ties(sizes, values, tied):
    rng = np.random.default_rng(0)
    one, other = (rng.integers(values, size=n) * (rng.random(n) >= tied) for n in sizes)
    one = np.where(rng.random(one.size) < 1 / math.sqrt(one.size), values - 1, one)
    ranks = stats.rankdata([*one, *other])
    sampled = stats.permutation_test(
        np.split(ranks, [one.size]), lambda x, y, axis: x.sum(axis), n_resamples=999, random_state=0
    )
    assert rank_test(one, other)[1] == pytest.approx(sampled.pvalue, abs=0.07)


def test_a_large_difference_is_not_lost_at_the_limit_of_exact_counting():
    # Three values in even steps of rank make the largest counts for the least work.
    one, other = np.repeat([0, 1, 2], [110, 50, 10]), np.repeat([0, 1, 2], [640, 1000, 740])
    ours, normal = rank_test(one, other)[1], stats.mannwhitneyu(one, other).pvalue
    assert math.log(ours) == pytest.approx(math.log(normal), rel=0.1)


def test_many_different_runs_get_the_normal_approximation():
    one, other = np.random.default_rng(0).integers(0, 40, (2, 100))
    assert rank_test(one, other)[1] == pytest.approx(stats.mannwhitneyu(one, other).pvalue)
