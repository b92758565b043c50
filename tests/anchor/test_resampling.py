import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hadawm._base.geometry import scaling
from hadawm.anchor import _resampling
from hadawm.anchor._resampling import resample
from tests.anchor import naive
from tests.anchor.moves import move
from tests.samples import DTYPES, hostile


@pytest.mark.parametrize(
    "matrix", [move(1.3, 25, (4.2, -3.1)), move(0.9, 200, (14, 12), slant=(0.004, -0.003))]
)
def test_it_matches_the_reference_across_squares(matrix, monkeypatch):
    monkeypatch.setattr(_resampling, "_SQUARE", 8)
    image = hostile("noise", (11, 13, 2), "f8")
    result, mask = resample(image, 1.0, matrix, (15, 19))
    expected, in_view = naive.lanczos(image, matrix, (15, 19))
    assert 0.2 < mask.mean() < 0.9
    assert np.array_equal(mask, in_view)
    np.testing.assert_allclose(result, expected.clip(0, 1), atol=0.005)


@given(
    st.booleans(), st.tuples(*[st.sampled_from([1, -1])] * 2), st.tuples(*[st.integers(-9, 15)] * 2)
)
def test_whole_pixels_are_copied(is_transposed, signs, shift):
    image, matrix = hostile("noise", (5, 7, 1), "f8"), move(shift=shift)
    matrix[:2, :2] = np.diag(signs)[:: -1 if is_transposed else 1]
    result, mask = resample(image, 1.0, matrix, (8, 9))
    expected, in_view = np.zeros((8, 9, 1)), np.zeros((8, 9), bool)
    for row, column in np.ndindex(5, 7):
        x, y, _ = (matrix @ [column, row, 1]).astype(int)
        if 0 <= x < 9 and 0 <= y < 8:
            expected[y, x], in_view[y, x] = image[row, column], True
    assert np.array_equal(result, expected)
    assert np.array_equal(mask, in_view)


@pytest.mark.parametrize("dtype", DTYPES)
def test_ringing_stays_within_white_and_alpha_within_opaque(dtype):
    image = hostile("halves", (8, 8), dtype)
    opaque = float(image.max())
    white = opaque // 2 or 0.5
    image = np.dstack([image / opaque * white, image]).astype(dtype)
    result, mask = resample(image, white, scaling(1.5, 1.5), (12, 12))
    assert mask.all()
    assert result.dtype == image.dtype
    assert (result.min(), result[..., 0].max(), result[..., 1].max()) == (0, white, opaque)


def wave(cycles, side):
    return np.tile(0.5 + 0.3 * np.cos(2 * np.pi * cycles * (np.arange(side) + 0.5) / side), (8, 1))


@pytest.mark.parametrize("side", [32, 47, 192])
def test_a_logos_band_keeps_its_strength(side):
    result, _ = resample(wave(8, side), 1.0, scaling(64 / side, 1), (8, 64))
    np.testing.assert_allclose(result[:, 10:-10], wave(8, 64)[:, 10:-10], atol=0.3 * 0.015)


def test_detail_too_fine_for_the_result_does_not_alias():
    result, _ = resample(wave(56, 192), 1.0, scaling(1 / 3, 1), (8, 64))
    np.testing.assert_allclose(result[:, 4:-4], 0.5, atol=0.01)


def test_what_lies_beyond_the_horizon_or_the_edges_is_out_of_view(monkeypatch):
    monkeypatch.setattr(_resampling, "_SQUARE", 8)
    to_image = move(shift=(0.3, 0.3), slant=(-1 / 30, 0))
    _, mask = resample(np.ones((6, 6)), 1.0, np.linalg.inv(to_image), (24, 48))
    assert mask[:4, :4].all()
    assert not mask[6:].any()
    assert not mask[:, 6:].any()
