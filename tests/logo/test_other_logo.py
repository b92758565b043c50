"""One key with a logo for each customer must implicate only the right one."""

import numpy as np
import pytest
from skimage import data

import hadawm
from hadawm import QIM, STDM, Ordering, attacks
from hadawm._logo import other_logo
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
def test_lopsided_errors_alone_show_another_text_under_strong_noise(monkeypatch):
    for sign in ("patches", "one_patch"):
        monkeypatch.setattr(other_logo, sign, lambda *_: 1.0)
    marked, key = mark(data.camera(), ACME, STDM())
    assert_only(ACME, OTHERS[:1], attacks.Noise(14.5)(marked, rng=0), key)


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


def test_one_patch_finds_a_changed_letter_that_the_count_of_neighbours_misses():
    wrong, claimed = logo((64, 64), 0.12), np.tri(64, dtype=bool)
    signs, seen = (other_logo.patches, other_logo.one_patch), np.ones_like(wrong)
    assert min(sign(wrong, claimed, seen) for sign in signs) > 0.1
    wrong[20:28, 30:38:2] ^= True
    wrong[20, 30:38] = True
    by_neighbours, by_window = (sign(wrong, claimed, seen) for sign in signs)
    assert by_window < 1e-4 < by_neighbours


def test_the_count_of_neighbours_finds_small_patches_that_fill_no_window():
    wrong = logo((64, 64), 0.25) | np.kron(logo((32, 32), 0.15, 1), np.ones((2, 2), bool))
    arguments = wrong, np.tri(64, dtype=bool), np.ones_like(wrong)
    assert other_logo.patches(*arguments) < 1e-4 < other_logo.one_patch(*arguments)


def test_confident_errors_count_only_in_a_clear_reading():
    wrong = np.arange(400) < 30
    clear, murky = (np.where(wrong, 0.95, rest) for rest in (0.9, 0.5))
    assert other_logo.confident(wrong, clear) < 1e-6
    assert other_logo.confident(wrong, murky) == 1


def test_an_unmarked_picture_carries_no_other_logo():
    _, key = mark(photo((64, 64)), np.tri(16, dtype=bool), STDM(), "random")
    assert not hadawm.verify(photo((64, 64)), np.tri(16, dtype=bool), key).other_logo
