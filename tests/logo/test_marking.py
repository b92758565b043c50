import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import hadawm
from hadawm import QIM, STDM, Ordering, transforms
from tests import naive
from tests.samples import DTYPES, INTERPRETED, KINDS, covers_and_logos, hostile, logo, photo

LOGO = logo((4, 6))
RULES = Ordering(), QIM(), STDM(), STDM(stretch=True)
KEYS = [hadawm.make_key(LOGO, scheme=s, permutation="random", rng=0) for s in RULES]
each_key = pytest.mark.parametrize(
    "key",
    [*KEYS[:3], pytest.param(KEYS[3], marks=pytest.mark.compiled)],
    ids=["ordering", "qim", "stdm", "stretched"],
)

schemes = st.sampled_from(
    [
        *(Ordering(), Ordering(b=1e-9), Ordering(b=1e300), QIM(), QIM(10), QIM(56), QIM(120)),
        *(Ordering(b, order=transforms.dct(4)) for b in (None, 1e-9, 1e300)),
        *(Ordering(order=transforms.haar(4)), STDM(), STDM(10), STDM(120)),
    ]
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


@pytest.mark.filterwarnings("ignore:the blocks cover only")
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
        for shape in [(32, 48), (17 + 4 * key._is_stretched, 25, 4)]:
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


@each_key
@pytest.mark.parametrize(("dtype", "channels"), [("u1", 1), ("f4", 3)])
def test_a_stack_gives_the_results_of_single_calls(key, dtype, channels):
    stack = np.array([photo((33, 50, channels), dtype, seed) for seed in range(3)])[::-1]
    marked = hadawm.embed(stack, LOGO, key)
    assert marked.dtype == dtype
    assert np.array_equal(marked, [hadawm.embed(cover, LOGO, key) for cover in stack])
    assert np.array_equal(hadawm.extract(stack, key), [hadawm.extract(one, key) for one in stack])


@each_key
@pytest.mark.parametrize(
    ("dtype", "white"),
    [("u2", 1023), ("u2", 5000), ("u1", 100), ("f4", 255), ("f4", 0.3), ("f2", 700), ("f8", 1e-3)],
)
def test_data_range_is_the_white_that_no_result_exceeds(key, dtype, white):
    for kind in KINDS[1:4] if INTERPRETED else KINDS:
        cover = (hostile(kind, (32, 48, 4), "f8") * white).astype(dtype)
        cover[..., 3] = opaque = naive.white(cover)
        marked = hadawm.embed(cover, LOGO, key, data_range=white)
        assert 0 <= float(marked[..., :3].min()) <= float(marked[..., :3].max()) <= white
        assert np.all(marked[..., 3] == opaque)
        assert np.array_equal(hadawm.verify(marked, LOGO, key, data_range=white).watermark, LOGO)


@each_key
def test_twelve_bits_are_marked_as_lightly_as_eight(key):
    deep = np.rint(photo((32, 48), "f8") * 4095).astype("u2")
    marked = hadawm.embed(deep, LOGO, key, data_range=4095)
    np.testing.assert_allclose(marked, 4095 * hadawm.embed(deep / 4095, LOGO, key), atol=1)
    with pytest.warns(UserWarning, match="data_range=4095") as caught:
        hadawm.embed(np.array([deep, deep])[..., None], LOGO, key)
    assert [warning.filename for warning in caught] == [__file__]


def test_qim_refuses_levels_too_coarse_for_its_lattice():
    with pytest.raises(ValueError, match="data_range=1 is too coarse for QIM"):
        hadawm.embed(logo((32, 48)).astype("u1"), LOGO, KEYS[1], data_range=1)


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
        ({"cover": np.zeros((2, 3, 32, 48))}, ValueError, r"\(N, C, H, W\), transpose"),
        ({"cover": np.zeros((0, 32, 48, 3))}, ValueError, "not empty"),
        ({"data_range": 100}, ValueError, r"values in \[0, 100\]"),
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
