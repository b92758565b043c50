import numpy as np
import pytest

from hadawm._tile.read import tones
from hadawm._tile.read.regions import Region
from tests import samples


def test_only_a_page_with_clipped_paper_has_its_ink_read(quick):
    page = np.full((64, 64), 255, np.uint8)
    assert tones.inks(Region.whole(page, 255)) == []
    page[4:6], page[6:8], page[10] = 30, 34, 100
    assert tones.inks(Region.whole(page - 1, 255)) == []
    (ink,) = tones.inks(Region.whole(page, 255))[1].layers(0, 12)
    assert ink[:, 0].tolist() == [0, 0, 0, 0, -2, -2, 2, 2, 0, 0, 0, 0]


@pytest.mark.parametrize(("channels", "white"), [((), 255), ((3,), 1), ((4,), 65535)])
def test_a_halftone_leaves_each_pixels_distance_from_its_tone(channels, white, quick):
    levels = np.random.default_rng(0).choice([20.0, 230.0], (16, 16, *channels))
    levels[3] += 2
    luma = tones.without_halftone(Region.whole(levels * white / 255, white)).layers(0, 16)[0]
    np.testing.assert_allclose(luma, 2 * (np.indices((16, 16))[0] == 3), atol=1e-3)


@pytest.mark.parametrize(
    "picture",
    [
        samples.photo((64, 64)) // 4 + 96,
        samples.hostile("noise", (64, 64), "u1"),
        samples.hostile("white", (64, 64), "u1"),
    ],
    ids=["low contrast", "noise", "white"],
)
def test_other_pictures_are_no_halftones(picture):
    assert tones.without_halftone(Region.whole(picture, 255)).residual is None
