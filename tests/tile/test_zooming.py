import numpy as np
import pytest

from hadawm._tile import zooming
from tests.tile import naive
from tests.tile.scenes import TILE as LAYERS

TILE = LAYERS[0]


@pytest.mark.parametrize(
    ("height", "width", "zoom"),
    [
        (1, 1, 1),
        (512, 768, 1),
        (1199, 1200, 1),
        (1200, 1200, 2),
        (3000, 4000, 4),
        (527, 100_000, 1),
        (528, 100_000, 2),
        (10**6, 10**6, 64),
    ],
)
def test_the_zoom_follows_the_area_within_what_the_short_side_allows(height, width, zoom):
    assert zooming.zoom_for(height, width) == zooming.zoom_for(width, height) == zoom


@pytest.mark.parametrize("zoom", [2, 3, 4])
def test_any_band_of_the_enlargement_is_linear_interpolation(zoom):
    plane, height, width = TILE[:6, :7].copy(), 7 * zoom - 1, 8 * zoom - 1
    whole = naive.enlarge(plane, zoom, (height, width))
    for start, stop in [(0, height), (0, 1), (5, 9), (height - 1, height)]:
        band = zooming.enlarge(plane, zoom, start, stop, width)
        np.testing.assert_allclose(band, whole[start:stop], atol=1e-5)


@pytest.mark.parametrize("zoom", [1, 2, 5])
def test_the_power_is_known_without_enlarging(zoom):
    luma, chroma = (naive.enlarge(layer, zoom, (90 * zoom, 90 * zoom)) for layer in LAYERS)
    assert zooming.enlarged_power(TILE, TILE, zoom) == pytest.approx(np.mean(luma**2), rel=0.01)
    assert zooming.enlarged_power(*LAYERS, zoom) == pytest.approx(np.mean(luma * chroma), rel=0.01)
