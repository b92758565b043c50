"""Counting evaluations, stopping by them, and comparing operators at equal cost."""

import math
from functools import partial

import numpy as np
import pytest

from hadawm import ga, plot
from tests.ga import naive
from tests.ga.cases import CLASSICAL, LOGO, MUTATIONS
from tests.ga.own import displacement

FEW_IMAGES = np.array([[1, 1, 0, 0]], bool)
ablation = partial(
    ga.compare, LOGO, crossovers=["X", None], mutations="swap", population=4, runs=3, rng=0
)


@pytest.mark.parametrize("crossover", ["PMX", "ER", None])
@pytest.mark.parametrize("rates", [(1, 1), (0.6, 0.3), (0, 1)])
@pytest.mark.parametrize(("logo", "budget"), [(LOGO, 36), (LOGO, 37), (FEW_IMAGES, 6)])
def test_budgets_and_rates_equal_a_literal_search(crossover, rates, logo, budget):
    operators, rng = (CLASSICAL.get(crossover), MUTATIONS["swap"]), np.random.default_rng(1)
    best, history, spent = naive.search(logo, *operators, 6, math.inf, 1.5, rng, rates, budget)
    options = {"crossover_rate": rates[0], "mutation_rate": rates[1], "evaluations": budget}
    result = ga.search(logo, crossover=crossover, mutation="swap", population=6, rng=1, **options)
    assert (result.permutation.tolist(), result.history.tolist()) == (best.tolist(), history)
    assert result.evaluations == spent == budget


@pytest.mark.parametrize("budget", [None, 8, 9, 31])
@pytest.mark.parametrize("watermark", [LOGO, FEW_IMAGES, 3])
@pytest.mark.parametrize("copies", [0, 8])
def test_evaluations_are_the_calls_of_the_fitness(watermark, budget, copies):
    def counted(permutation):
        scores.append(displacement(permutation))
        return scores[-1]

    scores, size = [], watermark if np.isscalar(watermark) else watermark.size
    options = {"population": 8, "generations": 2, "initial": [range(size)] * copies, "rng": 0}
    result = ga.search(watermark, crossover="OX", fitness=counted, evaluations=budget, **options)
    assert result.evaluations == len(scores) == (budget or len(scores))
    assert result.fitness == min(scores)


def test_a_budget_that_ends_with_a_generation_gives_that_search():
    assert ga.search(LOGO, evaluations=35, generations=1, rng=0) == ga.search(
        LOGO, generations=5, rng=0
    )


def test_a_budget_holds_across_calls_of_the_loop_and_under_a_callback(monkeypatch):
    run, states = partial(ga.search, LOGO, evaluations=51, mutation_rate=0.5, rng=0), []
    whole = run()
    assert run(callback=states.append) == whole
    assert [state.fitness for state in states] == whole.history.tolist()
    monkeypatch.setattr("hadawm.ga._engine.steps._MOST_ROUNDS", 2)
    assert (run(), run().evaluations) == (whole, 51)


@pytest.mark.parametrize(
    ("logo", "options", "spent"),
    [
        (LOGO, {"crossover": None, "mutation": None}, 20),
        (LOGO, {"crossover_rate": 0, "mutation_rate": 0}, 20),
        (np.ones((2, 2)), {}, 1),
    ],
)
def test_a_search_that_cannot_spend_its_budget_ends(logo, options, spent):
    result = ga.search(logo, evaluations=100, rng=0, **options)
    assert (result.history.size, result.evaluations) == (1, spent)


def test_unequal_budgets_are_shown_and_warned_of():
    message = r"none \+ swap used 9 evaluations .* X \+ swap 19; pass evaluations=19 "
    with pytest.warns(UserWarning, match=message) as caught:
        result = ablation(generations=5)
    assert [warning.filename for warning in caught] == [__file__]
    assert [record["evaluations"] for record in result.records] == [19, 9, 19]
    assert [run["evaluations"] for run in result.runs] == [19] * 3 + [9] * 3 + [19] * 3
    for test in result.tests():
        for side in ("better", "worse"):
            assert test[f"evaluations_{side}"] == (9 if test[side] == "none" else 19)


def test_a_pair_that_cannot_spend_its_budget_is_warned_of():
    with pytest.warns(UserWarning, match=r"none \+ none used 4 .* cannot breed"):
        ablation(mutations=None, evaluations=20)


def test_a_budget_is_every_runs_and_the_random_searchs():
    calls = []
    result = ablation(evaluations=21, mutation_rate=0.5, fitness=lambda p: calls.append(p) or p[0])
    assert [run["evaluations"] for run in result.runs] == [21] * 9
    assert len(calls) == 21 * 9
    for cell, history in result.histories.items():
        assert history.shape == result.evaluations[cell].shape
        assert (np.diff(history) <= 0).all()
    assert (result.evaluations["none", "swap"][:, -2] == 21).any()  # A shorter run was padded.
    longest = result.histories["none", "swap"].shape[1] - 1
    assert str(result).startswith(f"3 runs of 6 to {longest} generations")


def test_the_random_search_follows_the_rates():
    result = ablation(crossovers="X", generations=40, crossover_rate=0.5, runs=6)
    ours, chance = (record["evaluations"] for record in result.records)
    assert ours == pytest.approx(chance, rel=0.05)
    assert chance == 4 + 40 * 2


def test_the_plot_counts_evaluations_where_generations_differ_in_cost():
    histories = {("A", "m"): [[9, 8, 7], [9, 6, 6]], ("B", "m"): [[9, 5], [7, 5]]}
    spent = {("A", "m"): [[4, 5, 7], [5, 7, 7]], ("B", "m"): [[4, 7], [4, 7]]}
    histories, spent = ({k: np.array(v) for k, v in d.items()} for d in (histories, spent))
    ax = plot.convergence(ga.Comparison(histories, None, 0.95, "cost", spent))
    assert ax.get_xlabel() == "evaluations"
    assert [line.get_xydata().tolist() for line in ax.lines] == [
        [[5, 8.5], [7, 6.5]],
        [[4, 8], [7, 5]],
    ]


def test_the_plot_counts_generations_only_where_they_cost_the_same():
    ax = plot.convergence(ablation(crossovers="X", generations=5))
    assert ax.get_xlabel() == "generation (19 evaluations in all)"
    with pytest.warns(UserWarning, match="unequal"):
        ax = plot.convergence(ablation(generations=5))
    assert [line.get_xdata()[-1] for line in ax.lines[:3]] == [19, 9, 19]
