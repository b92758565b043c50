import hashlib
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import mannwhitneyu

from hadawm import ga
from hadawm.ga._engine.population import empty_population, offer
from hadawm.ga._fitness import nc_of_permutation
from hadawm.ga._search import search_once
from tests.ga import naive
from tests.ga.cases import CLASSICAL, LOGO, MUTATIONS, PLAIN, UNIFORM, cells, logos, seeds
from tests.ga.own import displacement

CROSSOVERS = [*CLASSICAL, "X"]


@pytest.mark.parametrize(
    ("crossover", "mutation", "size", "pressure"),
    [
        ("OX", "insert", 20, 1.5),
        ("PMX", "swap", 6, 1.0),
        ("CX", "inversion", 4, 2.0),
        ("ER", "scramble", 3, 1.5),
        ("UPMX", "swap", 5, 1.5),
        ("PBX", "insert", 5, 1.5),
        ("OX2", "inversion", 5, 1.5),
        ("OX", None, 5, 1.5),
        (None, "swap", 5, 1.5),
        (None, None, 5, 1.5),
    ],
)
def test_the_search_equals_a_literal_one(crossover, mutation, size, pressure):
    operators = PLAIN.get(crossover), MUTATIONS.get(mutation)
    rng = np.random.default_rng(1)
    best, history, spent = naive.search(LOGO, *operators, size, 25, pressure, rng)
    options = {"population": size, "generations": 25, "pressure": pressure, "rng": 1}
    result = ga.search(LOGO, crossover=crossover, mutation=mutation, **options)
    assert result.history.tolist() == history
    assert result.permutation.tolist() == best.tolist()
    assert result.evaluations == spent


@pytest.mark.compiled
def test_breeding_images_is_as_good_as_breeding_permutations_with_x():
    logo = np.tri(20, k=-4)
    finals = [
        [ga.search(logo, crossover=crossover, rng=seed).nc for seed in range(40)]
        for crossover in ("X", partial(ga.x_crossover, watermark=logo))
    ]
    assert mannwhitneyu(*finals).pvalue > 0.01


@given(
    logos,
    st.sampled_from([*CROSSOVERS, *UNIFORM, "X-positions", None]),
    st.sampled_from(list(MUTATIONS)),
    st.integers(2, 8),
    st.sampled_from([1.0, 1.5, 2.0]),
    seeds,
)
def test_the_result_is_consistent(logo, crossover, mutation, size, pressure, seed):
    options = {"population": size, "pressure": pressure, "generations": 8, "rng": seed}
    result = ga.search(logo, crossover=crossover, mutation=mutation, **options)
    assert result.permutation.dtype == np.int64
    assert result.history.shape == (9,)
    assert (np.diff(result.history) <= 0).all()
    assert ga.fitness(logo, result.permutation) == result.nc == result.history[-1]
    assert result.nc >= ga.lower_bound(logo)
    assert result.best_generation == result.history.tolist().index(result.nc)


@pytest.mark.parametrize("crossover", [*CROSSOVERS, "X-positions", None])
@pytest.mark.parametrize(
    "logo", [[[0]], [[1]], np.zeros((9, 9)), np.ones((9, 9)), [[0, 1]], [[1, 1, 0]], np.eye(2)]
)
def test_a_logo_with_few_scrambled_images_gets_the_best_of_them(crossover, logo):
    result = ga.search(logo, crossover=crossover, pressure=2, generations=5, rng=0)
    assert result.history.tolist() == [ga.lower_bound(logo)] * 6
    assert ga.fitness(logo, result.permutation) == result.nc


def test_a_seed_gives_the_same_keys_with_and_without_the_compiler():
    digest = hashlib.sha256()
    for crossover, mutation in zip(CROSSOVERS, [*MUTATIONS, "inversion"], strict=True):
        result = ga.search(LOGO, crossover=crossover, mutation=mutation, generations=10, rng=7)
        digest.update(repr((result.permutation.tolist(), result.history.tolist())).encode())
    assert digest.hexdigest()[:16] == "e586cb47efc84940"


@pytest.mark.parametrize(
    ("options", "pinned"),
    [
        ({"crossover": "X-positions"}, "a921a2e7489b6519"),
        (
            {"crossover": "ER", "fitness": displacement, "initial": range(LOGO.size)},
            "f6d0ea639ccfc4c4",
        ),
        ({"crossover": "UPMX"}, "21bb021df4d9cc32"),
        ({"crossover": "PBX"}, "97174992d2052757"),
        ({"crossover": "OX2"}, "a40c5957cf730bec"),
        ({"selection": "tournament", "crossover_rate": 0.7, "evaluations": 60}, "04f361de03a75169"),
    ],
)
def test_a_seed_keeps_its_result_under_the_other_options_too(options, pinned):
    result = ga.search(LOGO, generations=10, rng=7, **options)
    text = repr((result.permutation.tolist(), result.history.tolist()))
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == pinned


@pytest.mark.parametrize("crossover", ["X", "PMX", "X-positions"])
def test_a_longer_search_continues_a_shorter_one(crossover):
    none, short, long = (
        ga.search(LOGO, crossover=crossover, generations=n, rng=3).history for n in (0, 5, 20)
    )
    assert long.tolist()[:6] == short.tolist()
    assert long.tolist()[:1] == none.tolist()


@pytest.mark.parametrize("crossover", ["OX", "X"])
@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937])
def test_a_search_is_the_same_in_one_kernel_in_stretches_and_in_python(
    crossover, bits, monkeypatch
):
    def outcome(**options):
        rng = np.random.Generator(bits(5))
        return ga.search(LOGO, crossover=crossover, generations=9, rng=rng, **options), rng.random()

    whole = outcome()
    assert outcome(callback=lambda state: False) == whole
    monkeypatch.setattr("hadawm.ga._engine.steps._MOST_ROUNDS", 3)
    assert outcome() == whole


def test_the_search_behind_a_key_is_the_default_one():
    once = search_once(LOGO, np.random.default_rng(2))
    assert np.array_equal(once, ga.search(LOGO, rng=2).permutation)


def test_a_step_that_fails_behind_its_pointer_is_an_error_and_no_crash():
    genes = np.arange(LOGO.size, dtype=np.uint32)
    with pytest.raises(MemoryError):
        offer(genes[:0], nc_of_permutation, LOGO.ravel(), empty_population(2, genes, 6, 9), 0)


def test_results_pickle_compare_by_value_and_hide_the_key():
    result = ga.search(LOGO, generations=2, rng=0)
    assert pickle.loads(pickle.dumps(result)) == result
    assert result not in (ga.search(LOGO, generations=2, rng=1), None)
    assert "permutation" not in repr(result)


def test_results_that_a_release_pickled_load_and_show():
    result, state, comparison = pickle.loads(
        Path(__file__).with_name("released.pickle").read_bytes()
    )
    assert result == ga.search(LOGO, generations=3, rng=0)
    assert (result.evaluations, state.fitness, state.population.size) == (None, result.nc, 0)
    options = {"crossovers": "X", "mutations": "swap", "runs": 2, "generations": 3}
    assert comparison == ga.compare(LOGO, rng=0, **options)
    assert (
        comparison.records[0]["evaluations"] is comparison.tests()[0]["evaluations_worse"] is None
    )
    assert "evaluations" not in f"{result}{comparison}{result._repr_html_()}"


def test_a_notebook_shows_the_figures_and_not_the_key():
    result = ga.SearchResult(np.array([77, 78]), 0.25, np.array([3.0, 1.5]), 1, "<lambda>", 23)
    assert cells(result._repr_html_()) == [
        ["<lambda> after 1 generations"],
        ["fitness", "nc", "best_generation", "evaluations"],
        ["1.5", "0.25", "1", "23"],
    ]


def test_public_operators_stand_for_their_names():
    by_function = ga.search(LOGO, crossover=ga.x_crossover, mutation=ga.swap_mutation, rng=0)
    assert by_function == ga.search(LOGO, mutation="swap", rng=0)


def test_own_operators_get_the_fitter_parent_first_and_may_spoil_their_copies():
    def crossover(fitter, other, rng):
        assert ga.fitness(LOGO, fitter) <= ga.fitness(LOGO, other)
        children = ga.order_crossover(fitter, other, rng=rng)
        fitter[:] = other[:] = 0
        return np.array(children)

    def mutation(permutation, rng):
        child = ga.swap_mutation(permutation, rng=rng)
        permutation[:] = 0
        return child.tolist()

    own = ga.search(LOGO, crossover=crossover, mutation=mutation, generations=20, rng=0)
    assert own == ga.search(LOGO, crossover="OX", mutation="swap", generations=20, rng=0)


def test_x_takes_an_own_mutation():
    def solve(permutation, rng):
        assert sorted(permutation) == list(range(LOGO.size))
        return ga.optimal_permutation(LOGO, rng=rng)

    result = ga.search(LOGO, mutation=solve, generations=2, rng=0)
    assert (ga.fitness(LOGO, result.permutation), result.best_generation) == (0, 1)


@pytest.mark.parametrize(
    ("kind", "returned", "message"),
    [
        ("crossover", None, "crossover 'broken' must return two permutations, got NoneType"),
        ("crossover", range(40), "crossover 'broken' must return two permutations, got 40 items"),
        ("crossover", [range(40), [0] * 40], "each child of crossover 'broken' must be a perm"),
        ("mutation", None, "the result of mutation 'broken' must be a permutation"),
        ("mutation", range(39), "the result of mutation 'broken' must be a permutation"),
    ],
)
def test_an_operator_that_returns_no_permutation_is_named(kind, returned, message):
    def broken(*parents, rng):
        return returned

    with pytest.raises((TypeError, ValueError), match=message):
        ga.search(LOGO, **{kind: broken})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"crossover": "ox"},
            "crossover.* one of 'OX', 'PMX', 'CX', 'ER', .*, 'X', 'X-positions', got 'ox'",
        ),
        ({"mutation": 0}, "mutation.* one of 'insert', 'swap', 'inversion', 'scramble'"),
        ({"population": 1}, "population must be between 2"),
        ({"population": 20.0}, "population must be an integer"),
        ({"generations": -1}, "generations must be between 0"),
        ({"pressure": 2.1}, "pressure must be between 1 and 2"),
        ({"evaluations": 19}, "evaluations must be at least 20, the population, got 19"),
        ({"evaluations": 1e3}, "evaluations must be an integer"),
        ({"selection": None}, "selection.* one of 'ranking', 'tournament', got None"),
        ({"crossover_rate": 80}, "crossover_rate must be between 0 and 1"),
        ({"mutation_rate": np.nan}, "mutation_rate must be finite"),
        ({"rng": "seed"}, "rng must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ga.search(LOGO, **options)


@pytest.mark.compiled
def test_importing_loads_neither_statistics_nor_progress_bars():
    code = "import sys, hadawm.ga; print({'scipy.stats', 'tqdm'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
