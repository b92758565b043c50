"""Finding duplicates by a hash table, and working in calls that are short enough for Ctrl-C."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hadawm import data, ga
from hadawm.ga._engine import duplicates, steps
from hadawm.ga._engine.operators import as_operator
from hadawm.ga._engine.population import _admit, empty_population
from hadawm.ga._engine.problem import Problem
from hadawm.ga._engine.run import Run
from tests.ga.cases import LOGO
from tests.samples import INTERPRETED

ROWS = 6


@given(st.lists(st.tuples(st.integers(0, ROWS - 1), st.sampled_from([0, 255]), st.integers(-1, 1))))
def test_the_table_holds_what_a_dict_does(changes):
    child, held = np.zeros(1, np.uint32), {}
    genes, phenotypes, fitness, _, table, _ = empty_population(ROWS - 3, child, 5, 0)
    for row, byte, sign in changes:
        if held.pop(row, None):
            duplicates.remove(table, row)
        phenotypes[row, :5], fitness[row] = byte, 1.0 if sign == 0 else sign * 0.0
        is_new = (byte, fitness[row]) not in held.values()
        assert _admit(child, row, genes, phenotypes, fitness, table) == is_new
        if is_new:
            held[row] = byte, fitness[row]


@pytest.mark.parametrize("logo", [data.stop()[24:40, 24:40], np.arange(60) < 2])
def test_a_newcomer_is_compared_with_few_members_however_many_tie(logo):
    problem = Problem(logo.ravel(), population=200 if INTERPRETED else 1700)
    operators = as_operator("crossover", "X"), as_operator("mutation", "swap")
    run = Run(problem, *operators, np.random.default_rng(0))
    buckets = run._population.table[: problem.population, duplicates._BUCKET]
    assert np.bincount(buckets).max() < 10


@pytest.mark.parametrize("slow", ["fitness", "mutation"])
def test_no_call_of_a_loop_is_long_however_slow_an_own_function(slow, monkeypatch):
    clock, calls, call = [0.0], [], steps.Steps.call

    def waiting(permutation, rng=None):
        clock[0] += 0.01
        return permutation[0] if rng is None else permutation

    def timed(*arguments):
        start, result = clock[0], call(*arguments)
        calls.append(clock[0] - start)
        return result

    monkeypatch.setattr(steps, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    monkeypatch.setattr(steps.Steps, "call", timed)
    ga.search(LOGO, population=40, generations=40, rng=0, **{slow: waiting})
    assert 0.04 < max(calls) < 0.2
