import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hadawm.transforms import forward, hadamard, inverse
from tests import naive
from tests.samples import INTERPRETED, ORDERS, photo

SOME_ORDERS = [4, 8, 12, 16, 32] if INTERPRETED else [*ORDERS, 256]


@pytest.mark.parametrize("order", SOME_ORDERS)
def test_forward_is_exactly_the_formula(order):
    image = photo((2 * order, 3 * order))
    assert np.array_equal(forward(image, order), naive.forward(image, hadamard(order)))


@given(
    order=st.sampled_from(SOME_ORDERS[:-1]),
    stack=st.sampled_from([(), (2,), (2, 1)]),
    grid=st.tuples(st.integers(1, 2), st.integers(1, 3)),
    dtype=st.sampled_from([np.float32, np.float64]),
)
def test_inverse_undoes_forward(order, stack, grid, dtype):
    image = np.random.default_rng(order).normal(size=(*stack, *np.multiply(grid, order)))
    coefficients = forward(image, order, dtype=dtype)
    assert coefficients.shape == (*stack, *grid, order, order)
    restored = inverse(coefficients, dtype=dtype)
    assert coefficients.dtype == restored.dtype == dtype
    np.testing.assert_allclose(restored, image, atol=100 * np.finfo(dtype).eps)


@pytest.mark.parametrize(
    "matrix",
    [[[1]], [[1, 1], [-1, 1]], -hadamard(8)[::-1], hadamard(12).T[::-1], hadamard(16) * 1.0],
)
def test_a_users_own_matrix(matrix):
    image = photo((48, 48))[: 2 * len(matrix)]
    coefficients = forward(image, matrix)
    assert np.array_equal(coefficients, naive.forward(image, np.array(matrix)))
    np.testing.assert_allclose(inverse(coefficients, matrix), image, atol=1e-10)


def test_any_memory_layout_gives_the_same():
    image = photo((16, 32), "u2")
    expected = forward(image)
    for variant in (np.asfortranarray(image), image.astype(">u2"), image.repeat(2, 1)[:, ::2]):
        variant.flags.writeable = False
        assert np.array_equal(forward(variant), expected)


@pytest.mark.usefixtures("thin_bands")
def test_workers_change_nothing():
    image = photo((64, 16))
    assert np.array_equal(forward(image, workers=3), naive.forward(image, hadamard(8)))
    assert np.array_equal(inverse(forward(image), workers=3), image)


@pytest.mark.filterwarnings("ignore:invalid value")
@pytest.mark.parametrize("order", [4, 8, 12, 16])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_refused(order, bad):
    image = np.zeros((order, 2 * order))
    image[-1, -1] = bad
    with pytest.raises(ValueError, match="image must be finite"):
        forward(image, order)
    with pytest.raises(ValueError, match="coefficients must be finite"):
        inverse(image.reshape(1, 2, order, order))


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: forward(np.zeros((8, 9))), ValueError, "multiples of the order 8.*crop or pad"),
        (lambda: forward(np.zeros((8, 8, 3))), ValueError, "channels to the front"),
        (lambda: forward(np.zeros(8)), ValueError, r"shape \(\.\.\., H, W\)"),
        (lambda: forward(np.zeros((0, 8))), ValueError, "empty"),
        (lambda: forward(np.zeros((8, 8), complex)), TypeError, "real numbers"),
        (lambda: forward(np.zeros((8, 8)), dtype=int), TypeError, "float32 or float64"),
        (lambda: forward(np.zeros((8, 8)), workers=0), ValueError, "workers must be at least 1"),
        (lambda: forward(np.zeros((8, 8)), np.ones((4, 4))), ValueError, "not orthogonal"),
        (lambda: forward(np.zeros((8, 8)), 0 * np.eye(4)), ValueError, "no row of zeros"),
        (lambda: forward(np.zeros((8, 8)), np.eye(4) + np.nan), ValueError, "finite matrix"),
        (lambda: forward(np.zeros((8, 8)), np.eye(4) * 1j), ValueError, "real numbers"),
        (lambda: forward(np.zeros((8, 8)), "dct"), TypeError, r"transforms.dct\(8\), got the str"),
        (lambda: forward(np.zeros((8, 8)), np.ones((2, 4))), ValueError, "square matrix"),
        (lambda: inverse(np.zeros((1, 1, 8, 4))), ValueError, "rows, cols, n, n"),
        (lambda: inverse(np.zeros((1, 1, 8, 8)), 4), ValueError, "must match"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()
