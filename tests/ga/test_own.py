"""A user's own fitness, starting population and callback."""

import pickle

import numpy as np
import pytest

from hadawm import ga
from tests.ga.cases import CLASSICAL, LOGO, PLAIN
from tests.ga.own import displacement, rotate

CROSSOVERS = [*CLASSICAL, "X", "X-positions", None]


@pytest.mark.parametrize("crossover", PLAIN)
def test_nc_as_an_own_fitness_gives_the_default_search(crossover):
    options = {"crossover": crossover, "population": 6, "generations": 15, "rng": 0}
    own = ga.search(LOGO, fitness=lambda permutation: ga.fitness(LOGO, permutation), **options)
    assert own == ga.search(LOGO, **options)


@pytest.mark.parametrize("mutation", ["swap", rotate])
@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_the_result_is_the_best_permutation_that_the_fitness_saw(crossover, mutation):
    seen = {}

    def spoiling(permutation):
        assert permutation.dtype == np.int64
        score = seen[tuple(permutation)] = displacement(permutation)
        permutation[:] = 0
        return score

    options = {"crossover": crossover, "mutation": mutation, "population": 4, "generations": 12}
    result = ga.search(LOGO, fitness=spoiling, rng=1, **options)
    assert result.fitness == result.history[-1] == min(seen.values())
    assert seen[tuple(result.permutation)] == result.fitness
    assert result.nc == ga.fitness(LOGO, result.permutation)
    assert result.objective == "spoiling"
    assert repr(result).startswith(f"SearchResult(fitness={result.fitness}, nc=")


@pytest.mark.parametrize("logo", [np.zeros((2, 3)), [[1, 0, 0, 0, 0, 0]]])
def test_an_own_fitness_is_not_held_back_by_a_logo_with_few_images(logo):
    result = ga.search(logo, mutation="swap", fitness=displacement, generations=150, rng=0)
    assert result.permutation.tolist() == list(range(6))


def test_a_fitness_that_tells_nothing_apart_still_ends():
    assert (
        ga.search([[0, 0]], fitness=lambda _: np.array(7), generations=3).history.tolist()
        == [7] * 4
    )


def test_a_result_keeps_its_released_constructor():
    result = ga.SearchResult(np.arange(2), 0.5, np.array([1, 0.5]), 1)
    assert (result.fitness, result.objective) == (0.5, "NC")
    assert repr(result) == "SearchResult(nc=0.5, best_generation=1)"


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (np.nan, "finite, got nan"),
        (np.float32("inf"), "finite, got inf"),
        (None, "a number, got None"),
        (1j, "a number"),
        ((0.5,), r"a number, got \(0.5,\)"),
        (np.zeros(3), r"a number, got an array of shape \(3,\)"),
    ],
)
def test_a_fitness_that_returns_no_number_is_named(returned, message):
    def broken(permutation):
        return returned

    with pytest.raises((TypeError, ValueError), match=f"fitness 'broken' must be {message}"):
        ga.search(LOGO, fitness=broken)


@pytest.mark.parametrize("error", [ValueError("mine"), TypeError("mine"), StopIteration()])
@pytest.mark.parametrize("argument", ["fitness", "crossover", "mutation", "selection", "callback"])
def test_an_own_exception_comes_through_with_its_traceback(argument, error):
    def failing(*arguments, **options):
        raise error

    with pytest.raises(type(error)) as caught:
        ga.search(LOGO, **{argument: failing})
    assert caught.value is error
    assert caught.traceback[-1].name == "failing"


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_an_initial_permutation_that_none_beats_comes_back_as_it_is(crossover):
    best = ga.optimal_permutation(LOGO, rng=0)
    for initial in (best, best.tolist(), [np.arange(40), best], iter([best, best])):
        result = ga.search(LOGO, crossover=crossover, initial=initial, generations=2, rng=0)
        assert np.array_equal(result.permutation, best)
        assert (result.nc, result.best_generation) == (0, 0)


@pytest.mark.parametrize(("copies", "evaluations"), [(1, 5), (3, 7)])
def test_generation_0_is_filled_up_at_random_without_duplicates(copies, evaluations):
    seen = []
    options = {"initial": [np.arange(40)] * copies, "population": 5, "generations": 0}
    ga.search(LOGO, fitness=lambda p: seen.append(tuple(p)) or 0, rng=0, **options)
    assert (seen[0], len(seen), len(set(seen))) == (tuple(range(40)), evaluations, 5)


def test_no_initial_permutations_are_as_none():
    assert ga.search(LOGO, initial=[], generations=3, rng=0) == ga.search(
        LOGO, generations=3, rng=0
    )


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_callback_sees_what_a_search_that_ended_there_would_return(crossover):
    options, states = {"crossover": crossover, "population": 4, "rng": 2}, []
    result = ga.search(LOGO, generations=4, callback=states.append, **options)
    assert result == ga.search(LOGO, generations=4, **options)
    assert [state.generation for state in states] == [0, 1, 2, 3, 4]
    for state in states:
        shorter = ga.search(LOGO, generations=state.generation, **options)
        assert np.array_equal(state.permutation, shorter.permutation)
        assert state.fitness == shorter.fitness


@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_state_holds_its_generations_population_which_initial_takes_back(crossover):
    options, states = {"crossover": crossover, "population": 5, "rng": 2}, []
    ga.search(LOGO, generations=12, callback=states.append, **options)
    for state in states:
        assert [ga.fitness(LOGO, row) for row in state.population] == sorted(state.fitnesses)
        assert (state.population[0].tolist(), state.fitnesses[0]) == (
            state.permutation.tolist(),
            state.fitness,
        )
        assert len(np.unique(LOGO.flat[state.population], axis=0)) == 5
    last = pickle.loads(pickle.dumps(states[-1]))
    ga.search(LOGO, generations=0, initial=last.population, callback=states.append, **options)
    assert np.array_equal(states[-1].population, last.population)


@pytest.mark.parametrize("last", [0, 3])
def test_a_callback_stops_the_search_and_cannot_spoil_it(last):
    def stop(state):
        state.permutation[:] = 0
        assert state.population[0].any()
        state.population[:] = state.fitnesses[:] = 0
        return np.int64(state.generation) == last

    stopped = ga.search(LOGO, crossover="ER", generations=100_000_000, callback=stop, rng=0)
    assert stopped == ga.search(LOGO, crossover="ER", generations=last, rng=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fitness": "NC"}, "fitness must be a callable or None, got str"),
        ({"callback": True}, "callback must be a callable or None, got bool"),
        ({"callback": lambda state: state.permutation}, "callback '<lambda>' must return true"),
        ({"initial": 3}, "initial must be permutations or None, got int"),
        ({"initial": range(39)}, "initial must be a permutation of 0 to 39"),
        ({"initial": range(50)}, "with 40 entries, got 50"),
        ({"initial": [range(40), [0] * 40]}, r"initial\[1\] must be a permutation"),
        ({"initial": [range(40)] * 21}, "initial must hold at most 20 permutations.* got 21"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ga.search(LOGO, **options)
