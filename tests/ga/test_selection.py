import numpy as np
import pytest
from scipy.stats import chisquare

from hadawm import ga
from hadawm.ga._selection import choose, selection_limits
from tests.ga import naive
from tests.ga.cases import LOGO


@pytest.mark.parametrize("pressure", [1.0, 1.5, 1.9])
def test_selection_frequencies_match_equation_3(pressure):
    size, s, rng = 20, pressure, np.random.default_rng(0)
    chances = [(2 - s) / size + 2 * (i - 1) * (s - 1) / (size * (size - 1)) for i in range(1, 21)]
    limits = selection_limits("ranking", size, pressure)
    members = np.zeros(size), np.arange(size)
    chosen = [choose(limits, *members, rng) for _ in range(5000)]
    by_rank = np.bincount(chosen, minlength=size)[::-1]
    assert ga.linear_ranking(size, pressure=pressure) == pytest.approx(chances)
    assert chisquare(by_rank, 5000 * np.array(chances)).pvalue > 0.001


@pytest.mark.parametrize("size", [2, 3, 20])
def test_a_tournament_has_the_chances_of_all_draws_of_three(size):
    winners = np.indices((size,) * 3).min(axis=0).ravel()
    chances = np.diff([0, *selection_limits("tournament", size, 1.5), 1])
    assert chances == pytest.approx(np.bincount(winners) / winners.size)


def test_a_tournament_picks_fitter_parents_than_ranking():
    def mean_place(selection):
        states, places = [], []

        def note(permutation, rng):
            places.append(states[-1].population.tolist().index(permutation.tolist()))
            return permutation

        options = {"crossover": None, "mutation": note, "callback": states.append, "rng": 0}
        ga.search(LOGO, selection=selection, generations=150, **options)
        return np.mean(places)

    assert mean_place("tournament") == pytest.approx(4.5, abs=1)
    assert mean_place("ranking") == pytest.approx(7.75, abs=1)


@pytest.mark.parametrize("crossover", ["X", "PMX"])
def test_equation_3_as_an_own_selection_gives_the_default_search(crossover):
    def spoiling(fitnesses, rng):
        assert fitnesses.tolist() == states[-1].fitnesses.tolist()
        fitnesses[:] = 0
        return np.int32(naive.ranking(fitnesses, rng))

    options, states = {"crossover": crossover, "population": 6, "generations": 15, "rng": 0}, []
    own = ga.search(LOGO, selection=spoiling, callback=states.append, **options)
    assert own == ga.search(LOGO, **options)


@pytest.mark.parametrize(("always", "pair"), [(0, [0, 1]), (3, [0, 3])])
def test_a_selection_that_never_varies_is_paired_with_the_fittest_other(always, pair):
    def note(fitter, other, rng):
        parents.extend([fitter, other])
        return fitter, other

    states, parents = [], []
    options = {"generations": 1, "crossover": note, "callback": states.append, "rng": 0}
    ga.search(LOGO, selection=lambda fitnesses, rng: always, **options)
    assert np.array_equal(parents, states[0].population[pair])


@pytest.mark.parametrize("returned", [-1, 20, 1.0, None, [0, 1]])
def test_a_selection_that_returns_no_index_is_named(returned):
    def broken(fitnesses, rng):
        return returned

    with pytest.raises((TypeError, ValueError), match="the result of selection 'broken' must be"):
        ga.search(LOGO, selection=broken)
