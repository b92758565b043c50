import numpy as np
import pytest

from hadawm._message import pixels, regions, whitening


def test_the_likeliest_factor_comes_first_and_none_leaves_too_little():
    assert regions.factors(512, 768) == [1, 0.5, 2, 4, 8]
    assert regions.factors(3000, 4000)[0] == 4
    assert regions.factors(22, 500) == [0.5]


@pytest.mark.parametrize(
    ("shape", "factor", "count"),
    [((512, 768), 1, 1), ((512, 768), 0.5, 2), ((2001, 1999), 1, 6), ((100, 20_000), 1, 3)],
)
def test_regions_are_views_that_cover_each_pixel_once(shape, factor, count):
    image = np.zeros(shape, np.uint8)
    parts = [region.part for region in regions.split(image, factor)]
    for part in parts:
        part += 1
    assert len(parts) == count
    assert (image == 1).all()


def test_a_scale_that_takes_too_many_regions_is_left_out():
    assert regions.split(np.broadcast_to(np.uint8(0), (6000, 9000)), 1) == []


@pytest.mark.parametrize(("factor", "shape"), [(0.5, (50, 80)), (1, (25, 40)), (3, (8, 13))])
def test_a_region_is_whitened_at_its_own_scale(factor, shape, quick):
    assert regions.Region(np.ones((25, 40, 3)), factor).whiten().shape == shape


@pytest.mark.parametrize("factor", [1, 3])
@pytest.mark.parametrize("height", [7, 64, 65, 67, 68, 71, 72, 140])
def test_strips_leave_no_seam(height, factor, quick):
    image = np.random.default_rng(0).random((factor * height + factor - 1, 20 * factor))
    whole = whitening.whiten(pixels.luma(image, factor))
    np.testing.assert_allclose(regions.Region(image, factor).whiten(), whole, atol=1e-6)


def test_windows_start_at_the_centre_and_stay_inside():
    corners = regions.windows(512, 768)
    assert corners[0] == (128, 256)
    assert len(set(corners)) == 9
    assert (np.max(corners, axis=0) + regions.WINDOW <= (512, 768)).all()
    assert regions.windows(100, 300) == [(0, 22)]
