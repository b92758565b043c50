import numpy as np
import pytest

from hadawm._message import pixels
from tests import samples
from tests.message import naive

every_layout = pytest.mark.parametrize(
    ("dtype", "channels", "zoom"),
    [(dtype, (3,), 1) for dtype in samples.DTYPES]
    + [("u1", channels, zoom) for channels in [(), (1,), (2,), (3,), (4,)] for zoom in (1, 3)],
)


@every_layout
def test_luma_is_the_mean_of_each_square(dtype, channels, zoom, thin_bands):
    image = samples.hostile("noise", (13, 17, *channels), dtype)
    np.testing.assert_allclose(pixels.luma(image, zoom), naive.luma(image, zoom), atol=1e-3)


@pytest.mark.parametrize(
    "view", [np.asfortranarray, np.rot90, lambda a: a[..., ::-1], lambda a: a[::2, 1::2]]
)
def test_strides_make_no_difference(view):
    image = view(samples.hostile("noise", (8, 10, 3), "u1"))
    assert np.array_equal(pixels.luma(image, 1), pixels.luma(image.copy(), 1))


@every_layout
def test_add_rounds_clips_spares_alpha_and_reports_the_error(dtype, channels, zoom, thin_bands):
    cover = samples.hostile("noise", (13, 17, *channels), dtype)
    pattern = np.random.default_rng(0).normal(0, 9, (13 // zoom, 17 // zoom)).astype(np.float32)
    marked = np.empty_like(cover)
    error = pixels.add(cover, pattern, zoom, 2.0, marked)

    before, after = naive.levels(cover), naive.levels(marked)
    exact = np.clip(before + 2 * naive.enlarge(pattern, zoom, (13, 17))[..., None], 0, 255)
    np.testing.assert_allclose(after, exact, atol={"u1": 0.501, "f2": 0.07}.get(dtype, 0.003))
    assert error == pytest.approx(np.mean((after - before) ** 2), rel=1e-4)
    if channels in [(2,), (4,)]:
        assert np.array_equal(marked[..., -1], cover[..., -1])
