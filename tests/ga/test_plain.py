"""Plain permutations: an integer in place of the watermark."""

import math

import numpy as np
import pytest

from hadawm import ga
from tests.ga.cases import CLASSICAL, PLAIN
from tests.ga.own import displacement, rotate


@pytest.mark.parametrize("crossover", [*PLAIN, None])
def test_each_crossover_sorts_six_things(crossover):
    options = {"crossover": crossover, "mutation": "swap", "evaluations": 400, "rng": 0}
    result = ga.search(np.int8(6), fitness=displacement, **options)
    assert result.permutation.tolist() == list(range(6))
    assert math.isnan(result.nc)
    assert repr(result).startswith("SearchResult(fitness=0.0, best_generation=")


@pytest.mark.parametrize(("things", "members"), [(1, 1), (2, 2), (3, 6), (4, 20), (300, 20)])
def test_only_equal_permutations_are_duplicates(things, members):
    states, options = [], {"crossover": "PMX", "mutation": rotate if things > 1 else "swap"}
    ga.search(things, fitness=lambda _: 0, generations=4, callback=states.append, rng=0, **options)
    for state in states:
        assert state.population.shape == np.unique(state.population, axis=0).shape
        assert state.population.shape == (members, things)


def test_a_comparison_leaves_out_x_unless_it_is_asked_for():
    result = ga.compare(9, fitness=displacement, mutations="swap", runs=2, evaluations=23, rng=0)
    assert [record["crossover"] for record in result.records] == [*CLASSICAL, "random"]
    assert result.lower_bound is None
    with pytest.raises(ValueError, match="crossover 'X' needs a logo"):
        ga.compare(9, fitness=pytest.fail, crossovers={"first": "OX", "second": "X"})


@pytest.mark.parametrize(
    ("things", "options", "message"),
    [
        (5, {}, "crossover 'X' needs a logo.* one of 'OX', 'PMX', 'CX', 'ER', .*, or your own"),
        (5, {"crossover": ga.x_crossover}, "crossover 'X' needs a logo"),
        (5, {"crossover": "X-positions"}, "crossover 'X-positions' needs a logo"),
        (5, {"fitness": None}, "5 things have no NC, so pass fitness="),
        (0, {}, "a number in place of watermark must be between 1"),
        (5.0, {}, "a number in place of watermark must be an integer"),
        (True, {}, "a number in place of watermark must be an integer"),
    ],
)
def test_bad_arguments_are_refused(things, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ga.search(things, **{"fitness": displacement} | options)
