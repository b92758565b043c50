"""`forward` and `inverse` inside a user's numba function."""

from functools import partial

import numba
import numpy as np
import pytest

from hadawm.transforms import _compiled, dct, forward, hadamard, inverse
from tests.base.test_jit import interpret, needs_jit
from tests.samples import INTERPRETED, photo

IMAGE = photo((48, 48 if INTERPRETED else 96), "f8")

if INTERPRETED:
    there = partial(interpret, _compiled.compiled_forward)
    back = partial(interpret, _compiled.compiled_inverse)
else:
    there = numba.njit(fastmath=True)(lambda image, order: forward(image, order))
    back = numba.njit(lambda coefficients, order: inverse(coefficients, order))


@pytest.mark.parametrize("order", [4, 8, 12, 16, 48, dct(6), dct(8), 1.0 * hadamard(8)])
def test_the_results_are_pythons_to_the_bit(order):
    coefficients = there(IMAGE, order)
    assert np.array_equal(coefficients, forward(IMAGE, order))
    assert np.array_equal(back(coefficients, order), inverse(coefficients, order))


@needs_jit
def test_the_defaults_a_stack_of_strided_bytes_and_single_precision():
    def both(image):
        coefficients = forward(image, dtype=np.float32, workers=2)
        return coefficients, inverse(coefficients, dtype=np.dtype(np.float32))

    stack = np.moveaxis(photo((16, 24, 3)), -1, 0)
    for ours, pythons in zip(numba.njit(both)(stack), both(stack), strict=True):
        np.testing.assert_array_equal(ours, pythons, strict=True)


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        (there, (np.zeros((8, 9)), 8), "multiples of the order"),
        (there, (np.zeros((0, 8)), 8), "empty"),
        (there, (np.full((8, 8), np.nan), 8), "finite"),
        (there, (np.full((4, 4), np.inf), 4), "finite"),
        (there, (IMAGE, 0), "order must be a multiple of 4"),
        (there, (IMAGE, -8), "order must be a multiple of 4"),
        (there, (IMAGE, 2), "order must be a multiple of 4"),
        (there, (IMAGE, np.ones((4, 4))), "not orthogonal"),
        (there, (IMAGE, np.ones((2, 4))), "square matrix"),
        (back, (np.zeros((1, 1, 8, 4)), 4), "rows, cols, n, n"),
        (back, (np.zeros((1, 1, 8, 8)), 16), "must match"),
        (back, (np.zeros((1, 0, 8, 8)), 8), "empty"),
    ],
)
def test_a_bad_value_raises(function, arguments, words):
    with pytest.raises(ValueError, match=words):
        function(*arguments)


@needs_jit
@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda image: forward(image[0]), "image must be an array of real numbers with at least 2"),
        (lambda image: inverse(image), "coefficients must be an array .* at least 4"),
        (lambda image: forward(image, "dct"), "order must be an integer or an array"),
        (lambda image: forward(image, None), "order must be an integer or an array"),
        (lambda image: forward(image, dtype=np.int64), "dtype must be np.float32 or np.float64"),
    ],
)
def test_a_bad_type_is_refused_while_compiling(call, words):
    with pytest.raises(numba.TypingError, match=words):
        numba.njit(call)(IMAGE)


def test_no_workers_are_refused():
    with pytest.raises(ValueError, match="workers must be at least 1"):
        interpret(_compiled.compiled_forward, IMAGE, 8, np.dtype(float), 0)


@pytest.mark.parametrize("order", [4, 8, 12, 32, None, dct(4)])
def test_an_order_stands_for_the_same_matrix_as_in_python(order):
    side, matrix = interpret(_compiled._compiled_side_and_matrix, order, 16)
    np.testing.assert_equal((side, matrix), _compiled._side_and_matrix(order, 16))
    assert (matrix.size == 0) == (side in (8, 16, 32))
