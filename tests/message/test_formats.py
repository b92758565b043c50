import numpy as np
import pytest

from hadawm import transforms
from hadawm._message.format1 import Format1
from hadawm._message.format2 import Format2
from hadawm._message.keys import FORMATS
from hadawm._tile.tile import ACROSS, harmonics, sample
from tests.message import naive
from tests.tile.scenes import TILE, WORD


def test_format_1_has_the_harmonics_of_its_tile():
    layout, tile = Format1(b"secret"), naive.tile_1(b"secret", WORD)
    ours, theirs = layout.pilots + layout.data(WORD), harmonics(tile[None])
    np.testing.assert_allclose(ours / abs(ours).max(), theirs / abs(theirs).max(), atol=1e-5)


def test_its_patterns_are_rows_of_the_hadamard_matrix():
    assert {*map(tuple, naive.WALSH)} < {*map(tuple, np.sign(transforms.hadamard(8)))}


def test_format_2_draws_its_tile():
    np.testing.assert_allclose(TILE, naive.tile_2(b"secret", WORD), atol=1e-4)


def test_it_leaves_the_mean_colour_alone():
    np.testing.assert_allclose(TILE.mean(axis=(1, 2)), 0, atol=1e-6)


def test_its_pilots_and_its_data_share_no_harmonic():
    layout = Format2(b"secret")
    assert not (layout.pilots * layout.data(WORD)).any()
    assert (np.count_nonzero(layout.pilots[0]), np.count_nonzero(layout.data(WORD)[0])) == (
        100,
        650,
    )


@pytest.mark.parametrize("kind", FORMATS)
def test_projecting_is_the_adjoint_of_drawing(kind):
    layout, rng = kind(b"secret"), np.random.default_rng(0)
    spectrum = harmonics(rng.normal(size=(kind.LAYERS, 88, 88)))
    words = rng.integers(2, size=(3, 1024), dtype=np.uint8)
    products = [
        ((layout.data(w) * spectrum.conj()).real * np.where(ACROSS % 44, 2, 1)).sum() for w in words
    ]
    ratios = (1.0 - 2.0 * words) @ layout.project(spectrum) / products
    np.testing.assert_allclose(ratios, abs(ratios[0]), rtol=1e-3)


@pytest.mark.parametrize("kind", FORMATS)
def test_the_datas_power_is_its_mean_over_messages(kind):
    layout = kind(b"secret")
    words = np.random.default_rng(0).integers(2, size=(60, 1024), dtype=np.uint8)
    power = np.mean([abs(layout.data(word)) ** 2 for word in words], axis=0)
    assert power.sum() == pytest.approx(layout.data_power.sum(), rel=0.03)
    assert np.corrcoef(power.ravel(), layout.data_power.ravel())[0, 1] > 0.95


@pytest.mark.parametrize("side", [88, 90, 128])
def test_a_tile_of_any_size_gives_back_its_harmonics(side):
    pilots = Format2(b"secret").pilots
    np.testing.assert_allclose(harmonics(sample(pilots, side)), pilots, atol=1e-5)
