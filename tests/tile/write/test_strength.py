import numpy as np
import pytest

from hadawm._tile.write import strength
from tests import samples

MASKING = strength.masking(samples.photo((96, 96)).astype(np.float32), is_large=True)


@pytest.mark.parametrize("has_colour", [False, True])
@pytest.mark.parametrize("spare", [0.5, 1, 3, 6])
def test_a_lower_psnr_is_always_stronger(has_colour, spare):
    settings = np.arange(20, 70, 0.25)
    powers = [strength.luma_power(MASKING, psnr, has_colour, 0, spare) for psnr in settings]
    assert (np.diff(powers) < 0).all()


@pytest.mark.parametrize(("psnr", "cut"), [(25, 1), (30, 1), (36, 2), (42, 4), (70, 1)])
def test_spare_power_is_cut_at_the_default_and_less_so_far_from_it(psnr, cut):
    whole, rest = (strength.luma_power(MASKING, psnr, True, 0, spare) for spare in (1, 4))
    assert whole / rest == pytest.approx(cut, rel=0.01)


def test_only_a_large_cover_has_power_to_spare():
    sizes = [(88, 88), (512, 768), (1024, 1024), (1200, 1200), (3000, 4000)]
    spares = [strength.most_spare(*size) for size in sizes]
    assert spares == pytest.approx([1, 1, 2, 3.88, 6], abs=0.01)
