import numpy as np
import pytest

from hadawm._tile import pixels
from hadawm._tile.read import regions, whitening
from hadawm._tile.read.regions import Region


def blank(shape):
    return Region.whole(np.broadcast_to(np.uint8(0), shape), 255)


def test_the_likeliest_factor_comes_first_and_none_leaves_too_little():
    assert blank((512, 768)).factors() == [1, 2, 4]
    assert blank((3000, 4000)).factors()[0] == 4
    assert blank((22, 500)).factors() == [1]


@pytest.mark.parametrize(
    ("shape", "factor", "count"),
    [((512, 768), 1, 1), ((2001, 1999), 2, 2), ((2001, 1999), 1, 6), ((100, 20_000), 1, 3)],
)
def test_regions_cover_each_pixel_once(shape, factor, count):
    image, parts = np.zeros(shape, np.uint8), blank(shape).split(factor)
    for part in parts:
        image[np.ix_(part.rows, part.columns)] += 1
    assert len(parts) == count
    assert (image == 1).all()


def test_a_scale_that_takes_too_many_regions_is_left_out():
    assert blank((6000, 9000)).split(1) == []


@pytest.mark.parametrize(("factor", "layers", "shape"), [(1, 1, (1, 25, 40)), (3, 2, (2, 8, 13))])
def test_a_region_is_whitened_at_its_own_scale(factor, layers, shape, quick):
    image = np.random.default_rng(0).random((25, 40, 3))
    assert Region.whole(image, 1, factor).whiten(layers=layers).shape == shape


def test_gray_that_is_stored_as_colour_has_no_chroma(quick):
    image = np.random.default_rng(0).random((16, 16, 1)).repeat(3, axis=2)
    assert len(Region.whole(image, 1).whiten()) == 1


@pytest.mark.parametrize(("factor", "step"), [(1, 4), (3, 2)])
@pytest.mark.parametrize("height", [7, 32, 33, 35, 36, 39, 40, 75])
def test_strips_leave_no_seam(height, factor, step, quick, monkeypatch):
    monkeypatch.setattr(regions, "_STRIP_PIXELS", 1)
    image = np.random.default_rng(0).random((factor * height + factor - 1, 20 * factor))
    whole = whitening.whiten(pixels.layers(image, 1, factor), step=step)
    assert np.array_equal(Region.whole(image, 1, factor).whiten(step=step), whole)


def test_a_mask_takes_the_cells_whose_middle_it_holds():
    mask = np.zeros((100, 100), bool)
    mask[20:40, 60:] = True
    free = Region(mask, 1, 2, range(10, 100), range(30, 100)).outside([mask])
    assert free.tolist() == [[1, 0, 0], [1, 1, 1], [1, 1, 1]]
