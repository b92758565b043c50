import numpy as np
import pytest

from hadawm._tile.read import whitening
from tests import samples
from tests.tile import naive


@pytest.mark.parametrize(
    ("shape", "floor", "step"),
    [((21, 30), 30, 4), ((8, 147), 3, 4), ((5, 5), 30, 4), ((19, 29), 30, 8), ((15, 15), 150, 2)],
)
def test_whitening_matches_the_reference(shape, floor, step):
    layers = np.moveaxis(samples.photo((*shape, 2)), 2, 0).astype(np.float32, order="C")
    ours, theirs = (module.whiten(layers, floor, step) for module in (whitening, naive))
    np.testing.assert_allclose(ours, theirs, atol=1)


def test_a_sharp_edge_counts_for_less_than_faint_grain():
    edge = np.repeat(np.float32([[[0] * 3 + [255] * 5]]), 8, axis=1)
    grain = np.random.default_rng(0).normal(128, 3, (1, 8, 8)).astype(np.float32)
    assert whitening.whiten(edge).std() < 0.2 * whitening.whiten(grain).std()


@pytest.mark.parametrize("height", [10, 50, 255])
def test_a_lone_speck_stays_within_the_integers(height):
    speck = np.pad(np.float32([[[height]]]), ((0, 0), (0, 7), (0, 7)))
    assert 0 < whitening.whiten(speck, step=8)[0, 0, 0] < 16_000
