import numpy as np
import pytest

from hadawm._tile.read.align.upright import UprightSum


@pytest.mark.parametrize("period", [78, 88, 90])
def test_the_parts_add_up_to_the_pictures_harmonics(period):
    whitened = np.random.default_rng(0).integers(-999, 999, (2, 100, 130), np.int16)
    total = UprightSum(1, period)
    total.add(whitened[:, :40], 0)
    total.add(whitened[:, 40:, :95], 40)
    total.add(whitened[:, 40:, 95:], 40, 95)
    spectrum, (y, x) = total.spectrum(), np.indices((100, 130))
    assert spectrum.shape == (1, 88, 45)
    for down, across in [(0, 0), (3, 7), (-12, 25), (-38, 39)]:
        wave = np.exp(-2j * np.pi * (down * y + across * x) / period)
        assert spectrum[0, down, across] == pytest.approx((whitened[0] * wave).sum(), abs=1)


def test_a_short_period_has_nothing_at_the_harmonics_that_it_cannot_hold():
    total = UprightSum(1, 78)
    total.add(np.random.default_rng(0).integers(-999, 999, (1, 78, 78), np.int16), 0)
    (spectrum,) = total.spectrum()
    assert not spectrum[40:-39].any()
    assert not spectrum[:, 40:].any()
