"""What compiled code uses in the place of a Python function, held against that function."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hadawm._base import checks
from hadawm.ga._engine import adapters, arguments, images
from hadawm.ga._engine.callables import BadReturnError, as_own
from tests.base.test_jit import interpret
from tests.ga.cases import logos, seeds

RNG = np.random.default_rng(0)
ROWS = [[1, 0, 2], [0, 1], [0, 0, 1], [0, 1, 3], [-1, 0, 1], [2**32, 1, 2], []]
PERMUTATIONS = [np.array(row, np.int64) for row in ROWS] + [np.arange(3.0), np.eye(3, dtype=int)]


def outcome(function, *values):
    """Return the result as lists, or None if the values are refused."""
    try:
        return np.asarray(function(*values)).tolist()
    except (TypeError, ValueError, numba.TypingError, BadReturnError):
        return None


@pytest.mark.parametrize(
    ("check", "form", "cases"),
    [
        (
            arguments.as_logo,
            arguments._compiled_as_logo,
            [[np.array(row, float)] for row in ([0, 1], [255, 0], [1, 255], [0.5], [np.nan], [])]
            + [[np.ones((1, 1, 1))]],
        ),
        (
            arguments.as_genes,
            arguments._compiled_as_genes,
            [["first", value, size] for value in PERMUTATIONS for size in (None, 3)],
        ),
        (
            arguments.positions_or_draw,
            arguments._compiled_positions_or_draw,
            [[None, 1, RNG], [(1, 0), 2, None], [(2, 0), 2, None]],
        ),
        (
            arguments.segment_or_draw,
            arguments._compiled_segment_or_draw,
            [[None, 1, RNG], [(0, 2), 2, None], [(1, 0), 2, None]],
        ),
        (
            arguments._two_integers,
            arguments._compiled_two_integers,
            [["segment", pair, 3] for pair in ((0, 3), (0, 4), (0, 1, 2), 1)],
        ),
        (
            lambda name, value, least, most: checks.as_integer(name, value, least=least, most=most),
            arguments._compiled_as_integer,
            [["start", value, 0, 3] for value in (-1, 0, 3, 4, 1.0, True)],
        ),
        (
            lambda name, value, least, most: checks.as_real(name, value, least=least, most=most),
            arguments._compiled_as_real,
            [["share", value, 0.5, 1] for value in (0.4, 0.5, 1, np.nan, True)],
        ),
        (checks.as_flag, arguments._compiled_as_flag, [["ranked", False], ["ranked", 1]]),
        (checks.as_generator, arguments._compiled_as_generator, [[RNG], [0.5]]),
    ],
)
def test_a_compiled_check_takes_and_refuses_what_pythons_does(check, form, cases):
    expected = [outcome(check, *case) for case in cases]
    assert [outcome(interpret, form, *case) for case in cases] == expected
    assert 0 < expected.count(None) < len(cases)


@pytest.mark.parametrize(
    ("role", "results"),
    [
        ("mutation", PERMUTATIONS),
        (
            "crossover",
            [(PERMUTATIONS[0], child) for child in PERMUTATIONS]
            + [np.array([ROWS[0]] * count) for count in (1, 2, 3)],
        ),
        ("selection", [-1, 0, 2, 3, 1.0, True]),
        ("fitness", [1, 0.5, True, 1j, np.zeros(1)]),
    ],
)
def test_a_users_result_is_taken_and_refused_as_in_python(role, results):
    for result in results:
        is_checkable = adapters.is_checkable(role, numba.typeof(result))
        compiled = outcome(adapters._CHECKS[role], result, 3) if is_checkable else None
        assert compiled == outcome(as_own(role, print).checked, result, 3)


@given(logos, seeds, st.sampled_from([np.random.PCG64, np.random.MT19937, np.random.SFC64]))
def test_the_compiled_way_from_an_image_to_a_permutation_draws_as_numpy_does(logo, seed, bits):
    def drawn(function):
        rng = np.random.Generator(bits(seed))
        image = rng.permutation(logo.ravel())
        return function(logo.ravel(), image, rng).tolist(), rng.integers(99, size=3).tolist()

    assert drawn(images._random_permutation_for) == drawn(images.random_permutation_for)
