import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import hadawm
from hadawm import QIM, Ordering
from tests import naive
from tests.samples import DTYPES, INTERPRETED, KINDS, covers_and_logos, hostile, logo, photo

LOGO = logo((4, 6))
KEYS = [hadawm.make_key(LOGO, scheme=s, permutation="random", rng=0) for s in (Ordering(), QIM())]
each_key = pytest.mark.parametrize("key", KEYS, ids=["ordering", "qim"])

schemes = st.sampled_from(
    [Ordering(), Ordering(b=1e-9), Ordering(b=1e300), QIM(), QIM(10), QIM(56), QIM(120)]
)


def assert_round_trip(cover, watermark, key):
    original = cover.copy()
    marked = hadawm.embed(cover, watermark, key)
    assert (marked.shape, marked.dtype) == (cover.shape, cover.dtype)
    assert np.array_equal(cover, original)
    found = hadawm.extract(marked, key)
    assert found.dtype == bool
    assert np.array_equal(found, watermark)
    if cover.shape[2:] in [(2,), (4,)]:
        assert np.array_equal(marked[..., -1], cover[..., -1])


@settings(max_examples=20 if INTERPRETED else 600)
@given(covers_and_logos(), schemes)
def test_extract_returns_what_was_embedded(case, scheme):
    cover, watermark, _ = case
    key = hadawm.make_key(watermark, scheme=scheme, permutation="random", rng=0)
    assert_round_trip(cover, watermark, key)


@each_key
@pytest.mark.parametrize("dtype", DTYPES)
def test_every_hostile_cover_in_every_dtype(key, dtype):
    for kind in KINDS[1:4] if INTERPRETED else KINDS:
        for shape in [(32, 48), (17, 25, 4)]:
            assert_round_trip(hostile(kind, shape, dtype), LOGO, key)


def test_the_permutation_says_which_bit_each_block_gets():
    marked = hadawm.embed(photo((32, 48)), LOGO, KEYS[0])
    assert np.array_equal(naive.extract(marked, LOGO.shape).ravel(), LOGO.flat[KEYS[0].permutation])


@each_key
def test_a_mark_reads_at_any_depth_and_in_colour(key):
    marked = hadawm.embed(photo((32, 48)), LOGO, key)
    for copy in (marked * np.uint16(257), marked / 255, np.dstack([marked] * 3)):
        assert np.array_equal(hadawm.extract(copy, key), LOGO)


@each_key
def test_colour_channels_change_alike(key):
    cover = photo((32, 48, 3))
    change = hadawm.embed(cover, LOGO, key).astype(int) - cover
    assert change.any()
    assert np.all(change == change[..., :1])


@each_key
def test_memory_layout_changes_nothing(key):
    cover = photo((33, 50, 3), "u2")
    expected = hadawm.embed(cover, LOGO, key)
    unaligned = np.frombuffer(b"\0" + cover.tobytes(), "u2", offset=1).reshape(cover.shape)
    flipped = cover[::-1, :, ::-1].copy()[::-1, :, ::-1]
    for variant in (np.asfortranarray(cover), cover.astype(">u2"), unaligned, flipped):
        assert np.array_equal(hadawm.embed(variant, np.asfortranarray(LOGO), key), expected)
    assert np.array_equal(hadawm.extract(np.asfortranarray(expected), key), LOGO)


@each_key
def test_bands_and_workers_change_nothing(key, request):
    cover = hostile("bilevel", (39, 50), "u1")
    expected = hadawm.embed(cover, LOGO, key)
    request.getfixturevalue("thin_bands")
    for workers in (1, 3):
        assert np.array_equal(hadawm.embed(cover, LOGO, key, workers=workers), expected)
        assert np.array_equal(hadawm.extract(expected, key, workers=workers), LOGO)


def test_every_form_of_a_watermark_means_the_same():
    cover = photo((32, 48))
    expected = hadawm.embed(cover, LOGO, KEYS[0])
    bytes_255 = (LOGO * np.uint8(255)).view(bool)
    for form in (LOGO * 1, LOGO * 255, LOGO * 1.0, LOGO.tolist(), bytes_255, Image.fromarray(LOGO)):
        assert np.array_equal(hadawm.embed(Image.fromarray(cover), form, KEYS[0]), expected)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"cover": photo((15, 99))}, ValueError, "cover is too small.*at least 16×24.*got 15×99"),
        ({"cover": np.full((32, 48), np.nan)}, ValueError, "NaN"),
        ({"cover": np.full((32, 48), 255.0)}, ValueError, r"\[0, 1\].*255"),
        ({"watermark": LOGO.T}, ValueError, r"key's shape \(4, 6\), got \(6, 4\)"),
        ({"watermark": LOGO * 2}, ValueError, "two-valued"),
        ({"key": "logo.key"}, TypeError, "key must be a Key"),
        ({"workers": 0}, ValueError, "workers must be at least 1"),
    ],
)
def test_bad_input(changes, error, words):
    with pytest.raises(error, match=words):
        hadawm.embed(**{"cover": photo((32, 48)), "watermark": LOGO, "key": KEYS[0], **changes})


def test_a_fixed_order_says_which_size_would_do():
    key = hadawm.make_key(LOGO, scheme=QIM(order=12), permutation="identity")
    with pytest.raises(ValueError, match=r"image is too small.*at least 48×72"):
        hadawm.extract(photo((32, 48)), key)
