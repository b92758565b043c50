import numpy as np
import pytest
from PIL import Image, ImageDraw

from hadawm._tile.read.pose import candidates, outline
from tests import samples
from tests.tile import naive, scenes

CORNERS = np.array([[30, 25], [170, 10], [185, 140], [20, 110]])


def framed(corners):
    """Return a light picture between these corners, before a darker one."""
    mask = Image.new("1", (200, 150))
    ImageDraw.Draw(mask).polygon(np.ravel(corners).tolist(), 1)
    return (samples.photo((150, 200)) / 2 + 90 * np.asarray(mask))[None].astype(np.float32)


def test_the_products_a_period_apart_match_their_reference():
    plane = np.random.default_rng(0).integers(-999, 999, (45, 70), np.int16)
    sums = np.zeros((2, 2, 3, 5), np.float32)
    candidates._lagged_products(plane, 20, sums[0])
    naive.lagged_products_kernel(plane, 20, sums[1])
    np.testing.assert_allclose(*sums, rtol=1e-4)


def test_a_small_piece_is_placed_by_its_repeats(quick):
    whitened = np.random.default_rng(0).normal(0, 140, (1, 320, 400)).astype(np.int16)
    whitened[:, 96:224, 240:368] = scenes.repeats(
        scenes.lay(scenes.UNMOVED, (128, 128)), (128, 128), 1
    )
    candidate = next(candidates.pieces(whitened, [scenes.KEY.format]))
    assert candidate.weights[6:14, 15:23].mean() > 0.75


def test_a_slanted_outline_gives_its_corners():
    found = outline.find(framed(CORNERS))
    assert np.hypot(*(found[:, None] - CORNERS).T).min(axis=1).max() < 1.5


@pytest.mark.parametrize("corners", [[[30, 20], [170, 20], [170, 130], [30, 130]], CORNERS[:3]])
def test_a_rectangle_or_a_triangle_needs_no_straightening(corners):
    assert outline.find(framed(corners)) is None


def test_a_blank_picture_has_no_outline():
    assert outline.find(np.zeros((2, 40, 40), np.float32)) is None


def test_straightening_fills_a_rectangle_and_maps_the_corners_to_its_own():
    whitened = (
        (framed(CORNERS) > 100).astype(np.int16) * 100 * (framed(CORNERS) > framed(CORNERS[:2]))
    )
    straight, pose = outline.straighten(whitened.astype(np.int16), CORNERS * 1.0, 10_000)
    _, height, width = straight.shape
    assert height * width == pytest.approx(10_000, rel=0.02)
    assert straight[:, 3:-3, 3:-3].mean() > 95
    x, y, depth = pose @ np.vstack([CORNERS.T, np.ones(4)])
    expected = [[0, width, width, 0], [0, 0, height, height]]
    np.testing.assert_allclose([x / depth, y / depth], expected, atol=1e-6)
