import numpy as np
import pytest

from hadawm import attacks, metrics
from hadawm._base.images import peak
from hadawm.metrics._similarity import halved
from tests.metrics import naive
from tests.samples import KINDS, hostile, photo


def by_channel(metric, a, b):
    x, y = (np.atleast_3d(image).astype(float) / peak(image.dtype) for image in (a, b))
    colours = 3 if x.shape[2] >= 3 else 1
    return np.mean([metric(x[..., i], y[..., i]) for i in range(colours)])


@pytest.mark.parametrize("dtype", ["u1", ">u2", "f2", "f8"])
@pytest.mark.parametrize("shape", [(7, 7), (9, 23, 2), (13, 8, 4)])
def test_ssim_equals_its_formula_on_hard_pictures(shape, dtype):
    for kind, other in zip(KINDS, np.roll(KINDS, 1), strict=True):
        a, b = hostile(kind, shape, dtype), hostile(other, shape, dtype)[::-1, ::-1]
        assert metrics.ssim(a, b) == pytest.approx(by_channel(naive.ssim, a, b), abs=1e-11)
        assert metrics.ssim(a, a) == 1


@pytest.mark.compiled
@pytest.mark.usefixtures("thin_bands")
@pytest.mark.parametrize(("shape", "dtype"), [((161, 161), "u1"), ((176, 203, 4), "f8")])
def test_ms_ssim_equals_its_formula(shape, dtype):
    a = photo(shape, dtype)
    b = (attacks.Gamma(0.8) + attacks.JPEG(10))(a)
    assert metrics.ms_ssim(a, b) == pytest.approx(by_channel(naive.ms_ssim, a, b), abs=1e-11)


@pytest.mark.parametrize("shape", [(1, 1, 1), (4, 7, 3), (5, 6, 3)])
def test_halving_keeps_an_odd_edge(shape):
    image = hostile("noise", shape, "u1")
    expected = [naive.halved(plane.astype(float)) for plane in np.moveaxis(image, 2, 0)]
    np.testing.assert_array_equal(halved(image), np.dstack(expected))


@pytest.mark.compiled
def test_ms_ssim_runs_from_a_negative_to_a_copy_in_any_range():
    a, b = photo((170, 170), "f8"), photo((170, 170), "f8", seed=1) / 4
    assert (metrics.ms_ssim(a, 1 - a), metrics.ms_ssim(a, a)) == (0, 1)
    b += 0.75 * a
    assert metrics.ms_ssim(9 * a, 9 * b, data_range=9) == pytest.approx(metrics.ms_ssim(a, b))


def test_ms_ssim_needs_room_for_five_scales():
    with pytest.raises(ValueError, match="at least 161×161, got 160×400"):
        metrics.ms_ssim(np.zeros((160, 400)), np.zeros((160, 400)))
