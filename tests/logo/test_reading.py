"""Soft bits, strings of bits, and keys with an anchor."""

import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import data

import hadawm
from hadawm import QIM, STDM, Key, Ordering, attacks, metrics
from tests.own import Parity
from tests.samples import KINDS, hostile, logo, photo

LOGO = logo((4, 6))
BUILT_IN = [Ordering(), QIM(), STDM()]


class WrittenOrdering(Ordering):
    def soft(self, *arguments):
        return super().soft(*arguments)


class WrittenQIM(QIM):
    def soft(self, *arguments):
        return super().soft(*arguments)


@dataclass(frozen=True)
class Unsure(Parity):
    confidence: float = 0.25

    def soft(self, coefficients, secret):
        return self.confidence * (2 * self.extract(coefficients, secret) - 1)


def key_for(scheme, watermark=LOGO, **options):
    return hadawm.make_key(watermark, scheme=scheme, permutation="random", rng=0, **options)


@pytest.mark.parametrize("scheme", [*BUILT_IN, Parity(), Unsure(confidence=0)])
@pytest.mark.parametrize("kind", ["noise", "flat"])
def test_a_soft_bit_has_its_bits_sign_and_is_never_zero(scheme, kind):
    image, key = hostile(kind, (32, 48), "u1"), key_for(scheme)
    soft = hadawm.extract(image, key, soft=True)
    assert np.array_equal(soft > 0, hadawm.extract(image, key))
    assert 0 < abs(soft).min() <= abs(soft).max() <= 1
    stack = hadawm.extract(np.array([image, image])[..., None], key, soft=True)
    assert np.array_equal(stack, [soft, soft])


@pytest.mark.parametrize(("rule", "written"), [(Ordering, WrittenOrdering), (QIM, WrittenQIM)])
def test_compiled_soft_bits_equal_the_rules(rule, written):
    image = photo((32, 48))
    ours, literal = (hadawm.extract(image, key_for(r()), soft=True) for r in (rule, written))
    np.testing.assert_allclose(ours, literal, atol=1e-6)


@pytest.mark.parametrize(("scheme", "size"), [(STDM(), 1), (Parity(), 1), (Unsure(), 0.25)])
def test_an_unaltered_mark_is_as_confident_as_its_scheme_says(scheme, size):
    key = key_for(scheme)
    soft = hadawm.extract(hadawm.embed(photo((32, 48), "f8"), LOGO, key), key, soft=True)
    np.testing.assert_allclose(soft, np.where(LOGO, size, -size))


def test_a_subclass_that_reads_otherwise_does_not_inherit_soft_bits():
    class Contrary(STDM):
        def extract(self, coefficients, secret):
            return ~super().extract(coefficients, secret)

    image, key = photo((32, 48)), key_for(Contrary())
    assert np.array_equal(hadawm.extract(image, key, soft=True), 2 * hadawm.extract(image, key) - 1)


def test_soft_is_checked():
    with pytest.raises(ValueError, match=r"Unsure\.soft must return numbers from -1 to 1"):
        hadawm.extract(photo((32, 48)), key_for(Unsure(confidence=3)), soft=True)
    with pytest.raises(TypeError, match="soft must be True or False"):
        hadawm.extract(photo((32, 48)), key_for(STDM()), soft="yes")


@given(
    st.integers(1, 70), st.sampled_from([*BUILT_IN, Parity()]), st.sampled_from(["ga", "random"])
)
def test_a_string_of_bits_comes_back_as_one(length, scheme, permutation):
    bits = logo(length)
    key = hadawm.make_key(bits, scheme=scheme, permutation=permutation, rng=0)
    marked = hadawm.embed(photo((40, 45)), bits, key)
    assert key.shape == (length,)
    assert np.array_equal(hadawm.extract(marked, key), bits)
    assert np.array_equal(hadawm.extract(marked, key, soft=True) > 0, bits)


@pytest.mark.parametrize("scheme", BUILT_IN)
def test_a_string_of_bits_is_verified(scheme):
    cover, bits = photo((96, 96)), logo(130)
    key = key_for(scheme, bits)
    assert hadawm.verify(hadawm.embed(cover, bits, key), bits, key).ber == 0
    assert hadawm.verify(hadawm.embed(cover, bits, key), bits, key)
    assert not hadawm.verify(cover, bits, key)


@pytest.mark.compiled
def test_a_strip_gets_a_warning_and_the_same_bits_as_a_string_make_no_stripe():
    cover, bits = photo((512, 512)), logo(64)
    with pytest.warns(UserWarning, match=r"only 1\.6% .* 8 times .*1-D watermark") as caught:
        hadawm.embed(cover, bits[None], key_for(QIM(), bits[None]))
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.warns(UserWarning, match="of the picture; give the bits as a 1-D watermark"):
        hadawm.embed(cover, bits[None], key_for(STDM(), bits[None]))
    change = abs(hadawm.embed(cover, bits, key_for(QIM(), bits)).astype(int) - cover)
    assert change.max() <= 6
    assert change.any(axis=1).all()


@pytest.mark.parametrize(("anchor", "psnr"), [(False, None), (True, 47), (44, 44)])
def test_a_key_keeps_its_anchor(anchor, psnr, tmp_path):
    key = key_for(Ordering(), anchor=anchor)
    key.save(tmp_path / "a.key")
    assert key.anchor == psnr
    assert Key.load(tmp_path / "a.key") == pickle.loads(pickle.dumps(key)) == key
    assert (key == key_for(Ordering())) == ("anchor" not in repr(key)) == (psnr is None)


@pytest.mark.parametrize("anchor", ["yes", 1, np.nan])
def test_anchor_is_checked(anchor):
    with pytest.raises((TypeError, ValueError), match="anchor must be"):
        key_for(STDM(), anchor=anchor)


@pytest.mark.compiled
@pytest.mark.filterwarnings("ignore:.*too noisy for an anchor")
@settings(max_examples=25)
@given(
    st.sampled_from([*BUILT_IN, STDM(25), Parity()]),
    st.sampled_from(["photo", *KINDS]),
    st.tuples(st.integers(128, 200), st.integers(128, 200)),
    st.sampled_from([((), "u1"), ((3,), "u1"), ((4,), "u2"), ((), "f4")]),
)
def test_an_unaltered_picture_with_an_anchor_gives_the_logo_back(scheme, kind, size, form):
    shape, dtype, watermark = (*size, *form[0]), form[1], logo((16, 16))
    # A user's rule is not repaired where it clips, with or without an anchor.
    is_photo = kind == "photo" or isinstance(scheme, Parity)
    cover = photo(shape, dtype) if is_photo else hostile(kind, shape, dtype)
    key = key_for(scheme, watermark, anchor=True)
    assert np.array_equal(hadawm.extract(hadawm.embed(cover, watermark, key), key), watermark)


@pytest.mark.parametrize("scheme", [Ordering(), STDM()], ids=["ordering", "stdm"])
def test_only_blocks_in_view_count(scheme, monkeypatch):
    cover, watermark = photo((128, 128)), logo((16, 16))
    key, mask = key_for(scheme, watermark, anchor=True), np.zeros((128, 128), bool)
    restored = []
    monkeypatch.setattr(hadawm.anchor, "embed", lambda cover, *_, **__: cover)
    monkeypatch.setattr(hadawm.anchor, "restore", lambda *_, **__: restored.pop())
    marked = hadawm.embed(cover, watermark, key)
    restored += [hadawm.anchor.Restored(marked, mask, np.eye(3))] * 3
    nothing = hadawm.verify(cover[:9], watermark, key)
    assert (nothing.present, nothing.p_value, nothing.in_view) == (False, 1, 0)
    restored.append(None)
    assert hadawm.verify(cover[:9], watermark, key) == replace(nothing, anchored=False)
    mask[7:, :100] = True  # 15 rows and 12 columns of whole blocks
    verdict = hadawm.verify(cover[:9], watermark, key)
    assert (verdict.present, verdict.ber, verdict.in_view) == (True, 0, 180 / 256)
    seen = key.scramble(hadawm.extract(cover[:9], key, soft=True) != 0)
    assert seen[1:, :12].sum() == seen.sum() == 180


@pytest.mark.compiled
def test_a_turned_crop_is_read_with_the_key_alone():
    cover, watermark = data.astronaut(), hadawm.data.stop()
    key = hadawm.make_key(watermark, scheme=STDM(), anchor=True, rng=0)
    marked = hadawm.embed(cover, watermark, key)
    copy = (attacks.Rotate(30) + attacks.Crop(0.7) + attacks.Mirror())(marked, rng=0)
    verdict, soft = hadawm.verify(copy, watermark, key), hadawm.extract(copy, key, soft=True)
    assert (verdict.present, verdict.anchored) == (True, True)
    assert 0.4 < verdict.in_view == np.mean(soft != 0) < 0.5
    assert verdict.ber == metrics.ber(watermark[soft != 0], soft[soft != 0] > 0) < 0.02
    unmarked = hadawm.verify(cover, watermark, key)
    assert (unmarked.present, unmarked.anchored, unmarked.in_view) == (False, False, 1)
    with pytest.raises(ValueError, match=r"too small.*anchor"):
        hadawm.embed(cover[:64, :64], LOGO, key_for(STDM(), anchor=True))


@pytest.mark.compiled
def test_the_speck_filter_and_the_gain_are_chosen_by_the_blocks_in_view(monkeypatch):
    """The filter takes thin print for specks, and must not win on the blocks that are cut off."""
    page, bits = np.where(logo((400, 600), 0.06), 0, 255).astype("u1"), logo(80)
    mask = np.zeros(page.shape, bool)
    mask[7:, 11:] = True
    monkeypatch.setattr(hadawm.anchor, "embed", lambda cover, *_, **__: cover)
    monkeypatch.setattr(
        hadawm.anchor,
        "restore",
        lambda image, *_, **__: hadawm.anchor.Restored(image * mask, mask, np.eye(3)),
    )
    for seed in range(20):
        key = hadawm.make_key(bits, scheme=STDM(), anchor=True, rng=seed)
        soft = hadawm.extract(hadawm.embed(page, bits, key), key, soft=True)
        assert (soft * np.where(bits, 1, -1))[soft != 0].min() > 0.49
