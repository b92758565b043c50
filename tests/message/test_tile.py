import numpy as np
import pytest
from scipy import ndimage

from hadawm import transforms
from hadawm._message.tile import Layout
from tests.message import naive
from tests.message.scenes import LAYOUT, TILE, WORD


def errors(tile):
    return np.count_nonzero((LAYOUT.read(np.fft.rfft2(tile)) < 0) != WORD)


def test_the_tile_follows_the_format():
    np.testing.assert_allclose(TILE, naive.tile(b"secret", WORD), atol=1e-5)


def test_its_patterns_are_rows_of_the_hadamard_matrix():
    assert {*map(tuple, naive.WALSH)} < {*map(tuple, np.sign(transforms.hadamard(8)))}


def test_it_leaves_the_mean_brightness_alone():
    assert TILE.mean() == pytest.approx(0, abs=1e-6)


def test_every_bit_reads_back():
    assert errors(TILE) == 0


def test_frequencies_that_only_hold_noise_drop_out():
    noise = np.random.default_rng(0).normal(0, 20, TILE.shape)
    stripes = ndimage.gaussian_filter(noise, (12, 0), mode="wrap")
    assert stripes.std() > 2.5
    assert errors(TILE + stripes) < 60


def test_only_its_own_secret_and_place_match_the_pilots():
    folded = np.fft.rfft2(TILE)
    assert LAYOUT.match(folded) > 10
    assert abs(LAYOUT.match(np.fft.rfft2(np.roll(TILE, 8, axis=0)))) < 4
    others = [Layout(bytes([n])).match(folded) for n in range(40)]
    assert 0.6 < np.std(others) < 1.5


def test_a_blank_fold_gives_no_evidence():
    blank = np.zeros((88, 45), complex)
    assert LAYOUT.match(blank) == 0
    assert not LAYOUT.read(blank).any()
