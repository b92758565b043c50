import numba
import numpy as np
import pytest

from hadawm.transforms import hadamard
from hadawm.transforms._lanes import butterflies, load, prefetch, splat, store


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


@pytest.mark.skipif(numba.config.BOUNDSCHECK == 0, reason="bounds checking is forced off")
def test_bounds_checking_sees_the_last_lane():
    with pytest.raises(IndexError):
        numba.njit(blend, boundscheck=True)(np.zeros(12), 5)
