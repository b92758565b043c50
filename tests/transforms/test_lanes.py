import numba
import numpy as np
import pytest

from hadawm.transforms import hadamard
from hadawm.transforms._lanes import butterflies, join, load, prefetch, splat, split, store


def blend(values, start):
    prefetch(values, 10**9)
    first, second = load(values, 0), load(values, start)
    store(values, 1, butterflies(first - second) * splat(values[2]) + first)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_compiled_vectors_mean_what_their_bodies_say(dtype):
    values = np.arange(12, dtype=dtype) ** 2
    expected = values.copy()
    expected[1:9] = hadamard(8) @ (values[:8] - values[3:11]) * 4 + values[:8]
    for function in (blend, numba.njit(blend)):
        function(result := values.copy(), 3)
        assert np.array_equal(result, expected)


def sixteen(values):
    first, second = split(butterflies(join(load(values, 8), load(values, 0))))
    store(values, 0, first)
    store(values, 8, second)


def test_two_vectors_join_for_order_16():
    values = np.arange(16.0) ** 2
    for function in (sixteen, numba.njit(sixteen)):
        function(result := values.copy())
        assert np.array_equal(result, hadamard(16) @ np.roll(values, 8))


@pytest.mark.skipif(numba.config.BOUNDSCHECK == 0, reason="bounds checking is forced off")
def test_bounds_checking_sees_the_last_lane():
    with pytest.raises(IndexError):
        numba.njit(blend, boundscheck=True)(np.zeros(12), 5)
