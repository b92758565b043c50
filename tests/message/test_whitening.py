import numpy as np
import pytest

from hadawm._message import whitening
from tests import samples
from tests.message import naive


def photo(shape):
    return samples.photo(shape).astype(np.float32)


@pytest.mark.parametrize(("shape", "floor"), [((21, 30), 20), ((8, 283), 3), ((5, 5), 20)])
def test_four_grids_match_the_reference(shape, floor):
    plane = photo(shape)
    np.testing.assert_allclose(
        whitening.whiten(plane, floor), naive.whiten(plane, floor), atol=1e-4
    )


def test_one_grid_in_place_matches_the_reference():
    plane = photo((19, 29))
    expected = naive.whiten(plane, corners=[(0, 0)])
    assert whitening.whiten_in_place(plane) is plane
    np.testing.assert_allclose(plane, expected, atol=1e-4)


def test_a_sharp_edge_counts_for_less_than_faint_grain():
    edge = np.repeat(np.float32([[0] * 3 + [255] * 5]), 8, axis=0)
    grain = np.random.default_rng(0).normal(128, 3, (8, 8)).astype(np.float32)
    assert whitening.whiten(edge).std() < 0.2 * whitening.whiten(grain).std()
