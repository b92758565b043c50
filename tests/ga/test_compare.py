import io
import json
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hadawm import ga, plot
from tests.ga.cases import LOGO, cells
from tests.ga.own import displacement, lose_a_pixel, rotate, roulette

quick = partial(ga.compare, LOGO, population=4, generations=3, runs=3, rng=0)


def with_finals(**finals):
    """Return a comparison of crossovers whose runs fall from 1 to these values."""
    histories = {
        (name, "none"): np.column_stack([np.ones(len(values)), values])
        for name, values in finals.items()
    }
    return ga.Comparison(histories, lower_bound=0.05, confidence=0.9)


@pytest.mark.compiled
def test_the_result_does_not_depend_on_the_executor(executor):
    grid = {"crossovers": ["X", "PMX"], "mutations": ["inversion", rotate]}
    assert quick(executor=executor, **grid) == quick(**grid)


@pytest.mark.compiled
def test_a_broken_operator_is_named_on_every_executor(executor):
    with pytest.raises(ValueError, match="the result of mutation 'lose_a_pixel'"):
        quick(crossovers="X", mutations=lose_a_pixel, executor=executor)


@pytest.mark.compiled
def test_an_own_fitness_travels_to_every_executor(executor):
    grid = {"crossovers": ["X-positions", None], "mutations": "swap", "fitness": displacement}
    grid |= {"selection": roulette, "evaluations": 12}
    assert quick(executor=executor, **grid) == quick(**grid)


def test_an_own_fitness_gets_the_same_statistics_and_no_bound():
    def shifted(permutation):
        return ga.fitness(LOGO, permutation) - 100

    grid = {"crossovers": "PMX", "mutations": "swap"}
    own, plain = quick(fitness=shifted, **grid), quick(**grid)
    assert (own.objective, own.lower_bound, plain.objective) == ("shifted", None, "NC")
    assert np.array_equal(own.histories["PMX", "swap"], plain.histories["PMX", "swap"] - 100)
    assert own.records[0]["av_final"] == pytest.approx(plain.records[0]["av_final"] - 100)
    assert [record["gap"] for record in own.records] == [None, None]
    title, header, first, _ = str(own).splitlines()
    assert "fitness 'shifted'" in title
    assert "gap" not in header
    assert f"{own.records[0]['av_final']:.4f}" in first


def test_random_search_scores_whole_permutations_for_an_own_fitness():
    seen = []
    with pytest.warns(UserWarning, match="unequal"):
        result = quick(crossovers=None, mutations=None, fitness=lambda p: seen.append(p) or p[0])
    firsts = np.reshape([p[0] for p in seen[3 * 4 :]], (3, 4 + 3 * 3))
    expected = np.minimum.accumulate(firsts, axis=1)[:, 3::3]
    assert np.array_equal(result.histories["random", "none"], expected)


def test_an_operator_that_is_off_is_called_none():
    with pytest.warns(UserWarning, match="unequal"):
        result = quick(crossovers=["X", None], mutations=["swap", None], baseline=False)
    assert list(result.histories) == list(product(["X", "none"], ["swap", "none"]))
    assert not np.diff(result.histories["none", "none"]).any()
    assert ("off", "swap") in quick(crossovers={"off": None}, evaluations=9).histories


def test_a_task_carries_no_kernel_to_its_worker():
    class Pickling(ThreadPoolExecutor):
        def submit(self, *task):
            sent.append(pickle.dumps(task))
            return super().submit(*task)

    sent = []
    with Pickling(1) as executor:
        quick(crossovers="X", mutations=ga.swap_mutation, executor=executor)
    assert [b"numba" in task for task in sent] == [False] * 6


def test_the_default_grid_is_table_2_and_the_baseline():
    cells = list(quick(runs=2, generations=1).histories)
    assert len(cells) == 21
    assert cells[:2] == [("OX", "insert"), ("OX", "swap")]
    assert cells[-2:] == [("X", "scramble"), ("random", "none")]


def test_a_cell_keeps_its_runs_when_the_grid_grows():
    small = quick(crossovers="X", mutations="swap", baseline=False)
    large = quick(crossovers=["OX", "X"], mutations=["insert", "swap"], runs=5)
    assert np.array_equal(large.histories["X", "swap"][:3], small.histories["X", "swap"])
    assert len(np.unique(large.histories["X", "swap"], axis=0)) > 1


def test_random_search_gets_as_many_evaluations_as_a_run():
    result = quick(crossovers="X", mutations="swap", runs=300, population=2, generations=2)
    law = stats.hypergeom(LOGO.size, LOGO.sum(), LOGO.sum())
    expected = [(law.sf(np.arange(LOGO.sum())) ** n).sum() / LOGO.sum() for n in (2, 5, 8)]
    assert result.histories["random", "none"].mean(axis=0) == pytest.approx(expected, abs=0.012)


def test_records_hold_table_2s_columns_and_the_interval():
    history = np.array([[0.5, 0.3, 0.3], [0.4, 0.4, 0.1], [0.6, 0.6, 0.5]])
    result = ga.Comparison({("A", "b"): history}, lower_bound=0.1, confidence=0.9)
    low, high = stats.ttest_1samp(history[:, -1], 0).confidence_interval(0.9)
    table = {"nc_0": 0.4, "av_0": 0.5, "nc_final": 0.1, "av_final": 0.3, "iter": 5 / 3}
    rest = {"ci_low": low, "ci_high": high, "gap": 0.2, "p_random": None, "evaluations": None}
    assert result.records == [pytest.approx({"crossover": "A", "mutation": "b", **table, **rest})]
    run = {"crossover": "A", "mutation": "b", "run": 1, "nc_0": 0.4, "nc_final": 0.1, "iter": 2}
    assert result.runs[1] == run | {"evaluations": None}


def test_rank_tests_match_exact_counts_and_holms_steps():
    result = with_finals(
        A=[0.4, 0.5, 0.6, 0.75], B=[0.1, 0.2, 0.3, 0.35], random=[0.7, 0.8, 0.9, 1]
    )
    tests = pd.DataFrame(result.tests())
    assert list(tests.better + "<" + tests.worse) == ["B<A", "A<random", "B<random"]
    assert list(tests.wins) == [1, 15 / 16, 1]
    assert list(tests.difference) == pytest.approx([0.325, 0.2875, 0.6125])
    # Of the 70 ways to split eight ranks, two are as extreme as no overlap and four as one.
    assert list(tests.p_value) == pytest.approx([2 / 70, 4 / 70, 2 / 70])
    assert list(tests.p_holm) == pytest.approx([6 / 70, 6 / 70, 6 / 70])
    assert [row["p_random"] for row in result.records] == pytest.approx([4 / 70, 4 / 70, None])


def test_a_target_ranks_runs_by_their_evaluations_and_those_that_miss_it_last():
    # Both reach 0. B gets there in fewer generations, but each costs it more.
    histories = {
        ("A", "m"): [[9, 9, 0, 0], [9, 9, 9, 0], [9, 9, 0, 0]],
        ("B", "m"): [[9, 0, 0], [9, 0, 0], [9, 1, 0]],
        ("C", "m"): [[9, 9], [9, 1], [0, 0]],
    }
    spent = {("A", "m"): [4, 5, 6, 7], ("B", "m"): [4, 8, 12], ("C", "m"): [4, 5]}
    histories = {cell: np.array(runs, float) for cell, runs in histories.items()}
    spent = {cell: np.tile(counts, (3, 1)) for cell, counts in spent.items()}
    result = ga.Comparison(histories, 0, 0.95, "NC", spent)
    assert result.tests()[0]["wins"] == 0.5
    a_b, a_c, _ = tests = result.tests(target=0)
    assert (a_b["better"], a_b["wins"], a_b["reached_worse"]) == ("A", 1, 1)
    assert (a_b["difference"], a_b["p_value"]) == pytest.approx((3, 2 / 20))
    assert (a_c["better"], a_c["wins"], a_c["reached_worse"]) == ("A", 2 / 3, 1 / 3)
    assert json.loads(json.dumps(tests, allow_nan=False)) == tests
    assert {(test["wins"], test["p_holm"]) for test in result.tests(target=-1)} == {(0.5, 1)}


@pytest.mark.parametrize(
    ("target", "message"),
    [(np.nan, "target must be finite"), ("0", "target must be a number"), (0, "has none")],
)
def test_a_target_that_cannot_be_tested_is_refused(target, message):
    with pytest.raises((TypeError, ValueError), match=message):
        with_finals(A=[0, 1], B=[0, 1]).tests(target=target)


@pytest.mark.parametrize(
    ("by", "groups"),
    [
        ("crossover", {"X", "random"}),
        ("mutation", {"swap", "insert", "random"}),
        ("both", {"X+swap", "X+insert", "random"}),
    ],
)
def test_runs_can_be_grouped_three_ways(by, groups):
    tests = quick(crossovers="X", mutations=["swap", "insert"]).tests(by=by)
    assert {test[side] for test in tests for side in ("better", "worse")} == groups


@pytest.mark.parametrize("logo", [[[0]], np.ones((3, 3)), [[1, 1, 1, 0]]])
def test_runs_that_all_tie_show_no_difference(logo):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the budgets are unequal")
        result = ga.compare(logo, crossovers="X", mutations="swap", runs=3, rng=0)
    assert [(test["wins"], test["p_holm"]) for test in result.tests()] == [(0.5, 1)]
    assert [record["gap"] for record in result.records] == [0, 0]


def test_records_are_plain_and_the_result_pickles():
    result = quick(crossovers={"mine": partial(ga.order_crossover, segment=(0, 9))})
    for records in (result.records, result.runs, result.tests()):
        assert {type(value) for row in records for value in row.values()} <= {
            str,
            int,
            float,
            type(None),
        }
        assert json.loads(json.dumps(records, allow_nan=False)) == records
    frame = pd.DataFrame(result.records)
    assert list(frame.crossover) == ["mine"] * 4 + ["random"]
    assert frame.p_random.dtype == float
    assert pickle.loads(pickle.dumps(result)) == result
    assert result not in (quick(crossovers="X"), None)


def test_it_prints_as_a_table():
    assert str(with_finals(A=[0.2, 0.2])).splitlines() == [
        "2 runs of 1 generations; lower bound 0.0500; 90% intervals",
        "crossover  mutation    nc_0    av_0  nc_final  av_final  iter  ci_low  ci_high     gap",
        "A          none      1.0000  1.0000    0.2000    0.2000   1.0  0.2000   0.2000  0.1500",
    ]


def test_a_notebook_shows_the_printed_table():
    result = quick(crossovers={"<b>&": "X"}, mutations="swap")
    (title,), header, *rows = cells(result._repr_html_())
    printed = str(result).splitlines()
    assert (title, header[:3], rows[0][:3]) == (
        printed[0],
        ["crossover", "mutation", "evaluations"],
        ["<b>&", "swap", "13"],
    )
    assert [list(filter(None, row)) for row in (header, *rows)] == [
        line.split() for line in printed[1:]
    ]


def test_a_name_stays_text_in_tables_warnings_and_plots():
    name, spelt = "a\x1b[2J\n\udce9", r"a\x1b[2J\n\udce9"

    def fitness(permutation):
        return permutation[0]

    fitness.__name__ = name
    with pytest.warns(UserWarning, match="unequal") as caught:
        result = quick(
            crossovers={name: "OX", "off": None}, mutations={name: "swap"}, fitness=fitness
        )
    found = ga.search(LOGO, fitness=fitness, generations=1, rng=0)
    for text in (*str(result).splitlines()[::2], result._repr_html_(), found._repr_html_()):
        assert text.isprintable()
        assert spelt in text or text.startswith("random")
    assert spelt in str(caught[0].message)
    assert len({len(line) for line in str(result).splitlines()[1:4]}) == 1
    assert result.records[0]["crossover"] == name
    for each in (result, found):
        plot.convergence(each).figure.savefig(io.BytesIO(), format="svg")


@pytest.mark.parametrize("progress", [True, False, None])
def test_the_bar_shows_when_asked(progress, capsys):
    quick(crossovers="X", mutations="swap", progress=progress)
    assert ("6/6" in capsys.readouterr().err) == bool(progress)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crossovers": ["X", "Y"]}, "one of 'OX', 'PMX', 'CX', 'ER', .*, 'X-positions', got 'Y'"),
        ({"crossovers": []}, "crossovers must hold at least one"),
        ({"mutations": [rotate, partial(rotate)]}, "mutations must have different names"),
        ({"crossovers": {"random": "X"}}, "none of them 'random'"),
        ({"runs": 1}, "runs must be at least 2"),
        ({"confidence": 95}, "confidence must be between"),
        ({"baseline": "no"}, "baseline must be True or False"),
        ({"progress": "no"}, "progress must be True or False"),
        ({"executor": 2}, "executor must be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        quick(**options)
