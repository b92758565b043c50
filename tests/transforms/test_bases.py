import numpy as np
import pytest
import scipy.fft
from hypothesis import given
from hypothesis import strategies as st

from hadawm.transforms import dct, forward, haar, hadamard, inverse, walsh
from tests import naive
from tests.samples import matrices


@pytest.mark.parametrize("n", [1, 5, 8, 12])
def test_dct_is_scipys(n):
    np.testing.assert_allclose(dct(n), scipy.fft.dct(np.eye(n), axis=0, norm="ortho"), atol=1e-14)


@pytest.mark.parametrize("n", [4, 8, 12, 32])
def test_walsh_has_hadamards_rows_in_order_of_sequency(n):
    sequency = np.count_nonzero(np.diff(walsh(n)), axis=1).tolist()
    assert sequency == (sorted(sequency) if n == 12 else list(range(n)))
    assert sorted(walsh(n).tolist()) == sorted(hadamard(n).tolist())


def test_haar_is_orthonormal_and_goes_from_coarse_to_fine():
    np.testing.assert_allclose(haar(8) @ haar(8).T, np.eye(8), atol=1e-14)
    assert np.count_nonzero(haar(8), axis=1).tolist() == [8, 8, 4, 4, 2, 2, 2, 2]
    with pytest.raises(ValueError, match="power of two, got 12"):
        haar(12)


@given(matrices(13), st.sampled_from(["f4", "f8"]))
def test_any_orthogonal_rows_give_an_orthonormal_transform(matrix, stored):
    n = len(matrix)
    image = np.random.default_rng(0).random((2 * n, 3 * n))
    scaled = (matrix * np.geomspace(1e-3, 1e3, n)[:, None]).astype(stored)
    rows = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
    coefficients = forward(image, scaled)
    np.testing.assert_allclose(coefficients, naive.forward(image, rows) * n, atol=1e-5)
    np.testing.assert_allclose(inverse(coefficients, scaled), image, atol=1e-12)
