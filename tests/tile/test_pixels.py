import numpy as np
import pytest

from hadawm._base.images import peak
from hadawm._tile import pixels
from tests import samples
from tests.tile import naive

every_layout = pytest.mark.parametrize(
    ("dtype", "channels", "zoom"),
    [(dtype, (3,), 1) for dtype in samples.DTYPES]
    + [("u1", channels, zoom) for channels in [(), (1,), (2,), (3,), (4,)] for zoom in (1, 3)],
)


@every_layout
def test_a_layer_is_the_mean_of_each_square(dtype, channels, zoom, thin_bands):
    image = samples.hostile("noise", (13, 17, *channels), dtype)
    ours, theirs = (module.layers(image, peak(image.dtype), zoom) for module in (pixels, naive))
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


@pytest.mark.parametrize(
    "view", [np.asfortranarray, np.rot90, lambda a: a[..., ::-1], lambda a: a[::2, 1::2]]
)
def test_strides_make_no_difference(view):
    image = view(samples.hostile("noise", (8, 10, 3), "u1"))
    assert np.array_equal(pixels.layers(image, 255, 1), pixels.layers(image.copy(), 255, 1))


@every_layout
def test_add_rounds_clips_spares_alpha_and_reports_the_error(dtype, channels, zoom, thin_bands):
    cover = samples.hostile("noise", (13, 17, *channels), dtype)
    shape = (pixels.layer_count(cover), 13 // zoom, 17 // zoom)
    pattern = np.random.default_rng(0).normal(0, 9, shape).astype(np.float32)
    marked = np.empty_like(cover)
    error = pixels.add(cover, peak(cover.dtype), pattern, zoom, 2.0, marked)

    before, after = naive.levels(cover), naive.levels(marked)
    layers = np.dstack([naive.enlarge(layer, zoom, (13, 17)) for layer in pattern])
    colours = [[1, 1, 1], [0, -0.114 / 0.587, 1]] if len(pattern) == 2 else [[1]]
    exact = np.clip(before + 2 * layers @ colours, 0, 255)
    np.testing.assert_allclose(after, exact, atol={"u1": 0.501, "f2": 0.07}.get(dtype, 0.003))
    assert error == pytest.approx(np.mean((after - before) ** 2), rel=1e-4)
    if channels in [(2,), (4,)]:
        assert np.array_equal(marked[..., -1], cover[..., -1])


@pytest.mark.parametrize("channel", range(4))
def test_one_coloured_pixel_is_colour_but_alpha_is_not(channel):
    image = np.zeros((70, 20, 4), np.uint8)
    image[69, 19, channel] = 1
    assert pixels.has_colour(image) == (channel < 3)
