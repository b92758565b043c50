"""One key with a logo for each customer must implicate only the right one."""

import numpy as np
import pytest
from skimage import data

import hadawm
from hadawm import QIM, STDM, Ordering, attacks
from tests.samples import logo, photo

ACME, *OTHERS = (
    hadawm.io.text_watermark(text, shape=(64, 64)) for text in ("ACME", "ZETA", "ORBIT", "0042")
)


def mark(cover, watermark, scheme, permutation="ga", rng=0):
    key = hadawm.make_key(watermark, scheme=scheme, permutation=permutation, rng=rng)
    return hadawm.embed(cover, watermark, key), key


def assert_only(owner, others, image, key):
    verdict = hadawm.verify(image, owner, key)
    assert (verdict.present, verdict.other_logo) == (True, False)
    for other in others:
        verdict = hadawm.verify(image, other, key)
        assert verdict.p_value < 1e-6
        assert (verdict.present, verdict.other_logo) == (False, True)


@pytest.mark.compiled
@pytest.mark.parametrize("scheme", [Ordering(), QIM(), STDM()], ids=["ordering", "qim", "stdm"])
def test_another_text_is_not_present(scheme):
    assert_only(ACME, OTHERS, *mark(data.camera(), ACME, scheme))


@pytest.mark.parametrize("scheme", [Ordering(), STDM()], ids=["ordering", "stdm"])
def test_patches_show_a_small_difference_of_both_colours(scheme):
    owner = np.tri(16, dtype=bool)
    other = owner.copy()
    other[6:10, 6:10] ^= True
    assert_only(owner, [other], *mark(photo((64, 64)), owner, scheme, "random"))


@pytest.mark.compiled
def test_lopsided_errors_show_another_text_under_noise_that_drowns_the_patches():
    marked, key = mark(data.camera(), ACME, STDM())
    noisy = attacks.Noise(14.5)(marked, rng=0)
    assert 0.25 < hadawm.verify(noisy, ACME, key).ber < 0.36
    assert_only(ACME, OTHERS[:1], noisy, key)


@pytest.mark.parametrize(("shape", "permutation"), [((12, 12), "identity"), ((140,), "random")])
def test_confident_errors_show_another_logo_where_there_are_no_patches(shape, permutation):
    owner = logo(shape)
    other = owner.copy()
    other.flat[::15] ^= True
    assert_only(owner, [other], *mark(photo((96, 96)), owner, STDM(), permutation))


@pytest.mark.compiled
@pytest.mark.parametrize("permutation", ["ga", "random", "identity"])
@pytest.mark.parametrize("scheme", [QIM(), STDM()], ids=["qim", "stdm"])
def test_damage_in_one_place_is_not_taken_for_another_logo(scheme, permutation):
    for seed in range(5):
        marked, key = mark(data.camera(), ACME, scheme, permutation, seed)
        marked[170:340, 60 * seed : 60 * seed + 250] = 255
        for image in (marked, attacks.JPEG(25)(marked)):
            assert hadawm.verify(image, ACME, key).present


def test_an_unmarked_picture_carries_no_other_logo():
    _, key = mark(photo((64, 64)), np.tri(16, dtype=bool), STDM(), "random")
    assert not hadawm.verify(photo((64, 64)), np.tri(16, dtype=bool), key).other_logo
