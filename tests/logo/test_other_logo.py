"""One key with a logo for each customer must implicate only the right one."""

import numpy as np
import pytest
from skimage import data

import hadawm
from hadawm import QIM, STDM, Ordering, attacks
from hadawm._logo import other_logo
from tests.samples import hostile, logo, photo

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


class OnlyExtracts(STDM):
    def extract(self, *arguments):
        return super().extract(*arguments)


def order(number):
    return np.unpackbits(np.frombuffer(f"order {number}".encode(), np.uint8))


@pytest.mark.compiled
@pytest.mark.parametrize("scheme", [STDM(), STDM(stretch=True), QIM(), OnlyExtracts()], ids=repr)
def test_no_other_order_is_present(scheme):
    marked, key = mark(data.camera(), order(4711), scheme)
    others = [order(number) for number in (4710, 4712, 4713, 4701, 4611, 4799)]
    for image in (marked, attacks.JPEG(90)(marked)):
        assert_only(order(4711), others, image, key)


@pytest.mark.parametrize("kind", ["noise", "bilevel"])
@pytest.mark.parametrize("scheme", [STDM(), OnlyExtracts()], ids=["compiled", "literal"])
def test_one_wrong_pixel_in_a_clean_reading_is_another_logo(scheme, kind):
    owner = np.tri(8, dtype=bool)
    cover = photo((64, 64)) if isinstance(scheme, OnlyExtracts) else hostile(kind, (64, 64), "u1")
    others = [owner ^ (np.arange(64) == place).reshape(8, 8) for place in (0, 9, 63)]
    assert_only(owner, others, *mark(cover, owner, scheme, "random"))


@pytest.mark.parametrize(
    ("right", "wrong", "is_isolated"),
    [
        (np.linspace(0, 0.03, 79), [0.32], True),
        (np.linspace(0, 0.03, 79), [0.3], False),
        (np.full(79, 1 / 8), [3 / 8], True),
        ([*np.linspace(0, 0.03, 76), 0.1, 0.2], [0.3, 0.42], False),
        (np.linspace(0, 0.2, 79), [0.42], False),
        (np.linspace(0, 0.2, 78), [0.26, 0.5], False),
    ],
)
def test_wrong_bits_are_judged_by_the_noise_of_the_others(right, wrong, is_isolated):
    distances = np.append(right, wrong)
    assert other_logo.isolated(distances > 0.25, 1 - 4 * distances) == is_isolated


def test_pixels_out_of_view_do_not_thin_the_error_rate():
    in_view = np.zeros((64, 64), bool)
    in_view[:32, :32] = True
    arguments = logo((64, 64), 0.3) & in_view, np.tri(64, dtype=bool), in_view
    assert min(sign(*arguments) for sign in (other_logo.patches, other_logo.one_patch)) > 0.01


def test_another_logo_is_reported_without_a_match_only_if_that_meets_alpha():
    owner = logo(24)
    marked, key = mark(photo((40, 40), "f8"), owner, STDM(), "random")
    other = owner ^ (np.arange(24) < 4)
    loose, strict = (hadawm.verify(marked, other, key, alpha=alpha) for alpha in (1e-5, 1e-12))
    assert loose.p_value > 1e-5
    assert (loose.other_logo, strict.other_logo) == (True, False)


@pytest.mark.compiled
@pytest.mark.parametrize("scheme", [STDM(), STDM(stretch=True)], ids=["plain", "stretched"])
def test_specks_that_the_filter_misses_are_no_other_logo(scheme):
    marked, key = mark(data.brick(), ACME, scheme)
    copies = (attacks.SaltPepper(0.01)(marked, rng=seed) for seed in range(20))
    assert all(hadawm.verify(copy, ACME, key).present for copy in copies)
