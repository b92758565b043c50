"""Compiled in both directions: our functions inside a user's, and theirs inside our loops."""

import signal
import subprocess
import sys
from functools import partial

import numba
import numpy as np
import pytest

from hadawm import ga
from hadawm.ga._engine import steps
from tests.base.test_jit import interruptions
from tests.ga.cases import LOGO
from tests.samples import INTERPRETED

pytestmark = [pytest.mark.compiled, pytest.mark.skipif(INTERPRETED, reason="needs the JIT")]

FIRST, SECOND = np.random.default_rng(0).permuted(np.tile(np.arange(LOGO.size), (2, 1)), axis=1)


@numba.njit
def everything(first, second, logo, rng):
    children = (
        ga.order_crossover(first, second, rng=rng)
        + ga.partially_mapped_crossover(first, second, rng=rng)
        + ga.cycle_crossover(first, second, rng=rng)
        + ga.edge_crossover(first, second, rng=rng)
        + ga.uniform_partially_mapped_crossover(first, second, rng=rng)
        + ga.position_based_crossover(first, second, rng=rng)
        + ga.order_based_crossover(first, second, rng=rng)
        + ga.x_crossover(first, second, logo, rng=rng)
    )
    mutants = (
        ga.insert_mutation(first, rng=rng),
        ga.swap_mutation(first, rng=rng),
        ga.inversion_mutation(first, rng=rng),
        ga.scramble_mutation(first, rng=rng),
    )
    return children + mutants, ga.fitness(logo, first)


@numba.njit
def with_options(first, second, logo, rng, pair, start, share):
    return (
        ga.inversion_mutation(first, segment=pair),
        ga.swap_mutation(first, positions=pair),
        ga.edge_crossover(first, second, start=start, rng=rng)[0],
        ga.x_crossover(first, second, logo, share=share, ranked=True, rng=rng)[0],
    )


@pytest.mark.parametrize("bits", [np.random.PCG64, np.random.MT19937, np.random.Philox])
@pytest.mark.parametrize(("size", "density"), [(1, 1), (2, 0.5), (33, 0), (40, 0.3), (700, 0.8)])
def test_operators_give_pythons_results_and_draw_as_many_numbers(bits, size, density):
    def outcome(function, *options):
        rng = np.random.Generator(bits(size))
        parents, logo = (rng.permutation(size), rng.permutation(size)), rng.random((1, size))
        return function(*parents, logo < density, rng, *options), rng.integers(99, size=3)

    np.testing.assert_equal(outcome(everything), outcome(everything.py_func))
    options = (size // 3, size // 2), size - 1, 0.75
    np.testing.assert_equal(
        outcome(with_options, *options), outcome(with_options.py_func, *options)
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"first": FIRST + 1}, "permutation must be a permutation"),
        ({"first": FIRST - 1}, "permutation must be a permutation"),
        ({"first": FIRST + 2**32}, "permutation must be a permutation"),
        ({"first": FIRST // 2}, "permutation must be a permutation"),
        ({"first": np.arange(0)}, "permutation must be a permutation"),
        ({"second": np.arange(39)}, "second must be a permutation"),
        ({"logo": LOGO[1:]}, "first must be a permutation"),
        ({"logo": LOGO[:0]}, "watermark must not be empty"),
        ({"pair": (-1, 3)}, "segment must be between 0 and 40, got -1"),
        ({"pair": (5, 3)}, "start ≤ stop"),
        ({"pair": (3, 40)}, "positions must be between 0 and 39, got 40"),
        ({"start": 40}, "start must be between 0 and 39, got 40"),
        ({"share": np.nan}, "share must be between 0.5 and 1, got nan"),
    ],
)
def test_a_bad_value_raises_in_compiled_code(changes, message):
    good = {"first": FIRST, "second": SECOND, "logo": LOGO, "rng": np.random.default_rng(0)}
    with pytest.raises(ValueError, match=message):
        with_options(**good | {"pair": (1, 2), "start": 0, "share": 0.5} | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: ga.swap_mutation(p, rng=0), "rng must be a numpy.random.Generator"),
        (lambda p: ga.swap_mutation(p), "rng must be a numpy.random.Generator"),
        (lambda p: ga.swap_mutation(p, positions=(0, 1.0)), "positions must be an integer"),
        (lambda p: ga.cycle_crossover(p, p.astype(np.float64)), "second must be a 1-D integer"),
        (lambda p: ga.fitness(1, p), "watermark must be a 1-D or 2-D array"),
    ],
)
def test_a_bad_type_is_refused_while_compiling(call, message):
    with pytest.raises(numba.TypingError, match=message):
        numba.njit(call)(FIRST)


def test_the_compiled_fitness_takes_the_watermarks_that_python_does():
    fitness = numba.njit(lambda logo, permutation: ga.fitness(logo, permutation))
    white, backwards = LOGO * np.uint8(255), FIRST.astype(np.uint8)[::-1]
    for logo in (white.T, white.view(bool)):  # The second is as Pillow gives it.
        assert fitness(logo, backwards) == ga.fitness(logo, backwards)
    white[0, 0] = 1
    with pytest.raises(ValueError, match="two-valued"):
        fitness(white.T, backwards)


def test_a_users_function_may_be_the_first_to_import_ours():
    program = """if True:
        import hadawm, numba, numpy
        swap = numba.njit(lambda p: hadawm.ga.swap_mutation(p, positions=(0, 1)))
        print(swap(numpy.arange(3)))"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[1 0 2]"


# A user's functions. Each spoils its argument, and misbehaves at the sizes that the tests name.


class OwnError(Exception):
    pass


@numba.njit(fastmath=True)
def displacement(permutation):
    total = 0.0
    for position in range(permutation.size):
        total += abs(permutation[position] - position)
        permutation[position] = 0
    if permutation.size == 5:
        raise OwnError("mine", total)
    return total / 8 if permutation.size != 6 else np.log(permutation[0] - 1.0)


@numba.njit
def compose(fitter, other, rng):
    fitter[0] += fitter.size == 7
    return fitter.copy(), other[::-1] if rng.random() < 0.5 else other


@numba.njit
def exchange(permutation, *, rng):
    place = int(rng.random() * permutation.size) // (permutation.size - 9)  # Size 9 divides by 0.
    permutation[0], permutation[abs(place)] = permutation[abs(place)], permutation[0]
    return permutation[: permutation.size - (permutation.size == 8)]


@numba.njit
def biased(fitnesses, power=2, rng=None):
    spread, fitnesses[0] = fitnesses[-1] - fitnesses[0], 0
    return int(rng.random() ** power * fitnesses.size) * (spread > 0) + (fitnesses.size == 3) * 3


OWN = {"fitness": displacement, "crossover": compose, "mutation": exchange, "selection": biased}


@pytest.fixture
def only_compiled(monkeypatch):
    """Return a function that makes it a failure to run a loop in Python from then on."""

    def forbid():
        monkeypatch.setattr(steps.Steps, "_call_in_python", lambda *_: pytest.fail("in Python"))

    return forbid


@pytest.mark.parametrize(
    ("watermark", "options"),
    [
        (12, OWN),
        (12, {"fitness": displacement, "crossover": "ER", "mutation": None}),
        (12, {"fitness": displacement, "crossover": None}),
        (LOGO, {"fitness": displacement}),
        (LOGO, {"mutation": exchange}),
        (LOGO, {"mutation": exchange, "crossover": "OX"}),
        (LOGO, {"selection": biased, "crossover": compose, "initial": FIRST}),
    ],
)
def test_numba_functions_run_inside_the_loop_and_give_pythons_result(
    watermark, options, only_compiled
):
    def outcome(**more):
        rng = np.random.default_rng(0)
        return ga.search(watermark, evaluations=200, rng=rng, **options, **more), rng.random()

    in_python = outcome(callback=lambda state: False)
    only_compiled()
    assert outcome() == in_python


def test_a_comparison_and_its_random_search_run_compiled_too(only_compiled):
    compare = partial(ga.compare, 12, crossovers="OX", mutations="swap", runs=2, rng=0)
    in_python = compare(fitness=displacement.py_func)
    only_compiled()
    assert compare(fitness=displacement) == in_python


@pytest.mark.parametrize(
    ("size", "population", "error", "message"),
    [
        (5, 20, OwnError, "mine"),
        (6, 20, ValueError, "the result of fitness 'displacement' must be finite, got nan"),
        (7, 20, ValueError, "each child of crossover 'compose' must be a permutation of 0 to 6"),
        (8, 20, ValueError, "the result of mutation 'exchange' .* with 8 entries, got 7"),
        (9, 20, ZeroDivisionError, "division by zero"),
        (10, 3, ValueError, "the result of selection 'biased' must be between 0 and 2"),
    ],
)
def test_errors_are_the_same_as_from_python(size, population, error, message, only_compiled):
    search = partial(ga.search, size, population=population, rng=0, **OWN)
    with pytest.raises(error, match=message) as in_python:
        search(callback=lambda state: False)
    only_compiled()
    with pytest.raises(error) as compiled:
        search()
    assert compiled.value.args == in_python.value.args
    assert compiled.value.__context__ is None


@pytest.mark.parametrize(
    ("role", "function", "error", "message"),
    [
        ("crossover", lambda a, b, rng: 0, ValueError, "'<lambda>' must return two"),
        ("mutation", lambda p, rng: np.zeros(p.size), TypeError, "given as integers, got float64"),
        ("selection", lambda f, rng: True, TypeError, "must be an integer, got True"),
        ("fitness", lambda p: p.missing, numba.TypingError, "Unknown attribute 'missing'"),
    ],
)
def test_a_function_of_the_wrong_type_gets_pythons_error(role, function, error, message):
    with pytest.raises(error, match=message):
        ga.search(LOGO, rng=0, **{role: numba.njit(function)})


def test_a_function_that_was_compiled_again_is_not_run_in_its_old_form():
    weight = 1
    fitness = numba.njit(lambda permutation: weight)
    search = partial(ga.search, 4, fitness=fitness, crossover="OX", generations=1)
    assert search().fitness == 1
    weight = 2
    fitness.recompile()
    assert search().fitness == 2


@pytest.mark.parametrize(
    "options",
    [
        {},
        OWN,
        {"crossover": "OX", "fitness": lambda p: p[0]},
        {"crossover": "CX", "fitness": lambda p: p[0], "mutation": exchange},
    ],
)
def test_ctrl_c_is_a_keyboard_interrupt_wherever_it_lands(options):
    search = partial(ga.search, LOGO, population=2, generations=1, rng=0, **options)
    handler = signal.getsignal(signal.SIGINT)
    assert interruptions(search) == {KeyboardInterrupt}
    assert signal.getsignal(signal.SIGINT) is handler
