import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hadawm
from hadawm import Ordering
from tests import naive
from tests.samples import INTERPRETED, KINDS, ORDERS, covers_and_logos, hostile, logo, photo


def plain_key(watermark, **settings):
    return hadawm.make_key(watermark, scheme=Ordering(**settings), permutation="identity")


def assert_literal(cover, watermark, **settings):
    key = plain_key(watermark, repair=False, **settings)
    marked = hadawm.embed(cover, watermark, key)
    assert np.array_equal(marked, naive.embed(cover, watermark, **settings))
    settings.pop("b", None)
    for image in (cover, marked):
        assert np.array_equal(
            hadawm.extract(image, key), naive.extract(image, key.shape, **settings)
        )


@pytest.mark.parametrize("order", ORDERS[:3] if INTERPRETED else ORDERS)
def test_every_order_equals_the_paper_on_every_pixel(order):
    shape = (3 * order, 4 * order)
    for cover in (photo(shape), *(hostile(kind, shape, "u1") for kind in KINDS)):
        assert_literal(cover, logo((3, 4), seed=order))


@pytest.mark.parametrize("b", [0.01, 1.99, 2, 2.01, 6, 700, 1023, 1e6])
@pytest.mark.parametrize("kind", ["flat", "noise", "nearly white", "halves"])
@pytest.mark.parametrize("columns", [4, 9])
def test_any_strength_equals_the_paper_with_halves_rounded_up(b, kind, columns):
    assert_literal(hostile(kind, (16, 8 * columns), "u1"), logo((2, columns)), b=b)


@pytest.mark.parametrize(("height", "width"), [(24, 0), (35, 0), (26, 8), (24, 3)])
@pytest.mark.parametrize("columns", [7, 8, 9, 19])
@pytest.mark.parametrize("kind", ["noise", "bilevel", "halves"])
def test_order_8_equals_the_paper_with_spare_lines_and_columns(kind, columns, height, width):
    assert_literal(hostile(kind, (height, 8 * columns + width), "u1"), logo((3, columns)))


def test_a_cover_may_start_at_any_byte():
    assert_literal(photo((1, 16 * 72 + 3))[0, 3:].reshape(16, 72), logo((2, 9)))


@given(covers_and_logos(), st.data())
def test_any_layout_and_coefficients_equal_the_paper(case, data):
    cover, watermark, order = case
    if cover.dtype.kind == "f":
        cover = np.rint(cover * 255).astype(np.uint8)
    index = st.integers(0, order - 1)
    positions = st.tuples(index, index).filter(any)
    pair = data.draw(st.lists(positions, min_size=2, max_size=2, unique=True))
    assert_literal(cover, watermark, coefficients=pair, order=order)


@pytest.mark.parametrize("shape", [(24, 32), (26, 41, 4)])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_floats_follow_the_paper_unrounded(shape, dtype):
    cover, watermark = photo(shape, dtype), logo((3, 4))
    marked = hadawm.embed(cover, watermark, plain_key(watermark, b=0.05, repair=False))
    expected = naive.embed(cover, watermark, b=0.05)
    np.testing.assert_allclose(marked, expected, rtol=0, atol=8 * np.finfo(dtype).eps)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_float_error_does_not_break_ties(dtype):
    cover, watermark = 100 + hostile("bilevel", (48, 72), "u1") // 255, logo((4, 6))
    key = plain_key(watermark)
    floats = (cover / 255).astype(dtype)
    assert np.array_equal(hadawm.extract(floats, key), hadawm.extract(cover, key))
    marked = np.floor(255 * hadawm.embed(floats, watermark, key) + 0.5)
    assert np.array_equal(marked, hadawm.embed(cover, watermark, key))


def test_the_order_is_the_largest_that_fits_up_to_128():
    for side, order in [(7, 4), (15, 12), (140, 128)]:
        cover = np.full((side, side + 9), 128, np.uint8)
        rows, _ = np.nonzero(hadawm.embed(cover, [[0]], plain_key([[0]])) != cover)
        assert set(rows) == set(range(order))


@pytest.mark.parametrize("kind", ["bilevel", "halves", "nearly white"])
@pytest.mark.parametrize("columns", [6, 11])
def test_repair_touches_only_misread_blocks_and_by_the_least(kind, columns):
    cover, watermark = hostile(kind, (48, 8 * columns), "u1"), logo((6, columns))
    key = plain_key(watermark, b=0.5)
    literal = naive.embed(cover, watermark, b=0.5)
    repaired = hadawm.embed(cover, watermark, key)
    misread = naive.extract(literal, key.shape) != watermark
    assert misread.any()
    coefficients = naive.forward(literal, hadawm.transforms.hadamard(8))
    # One gray level in one pixel moves b₁ − b₂ by a quarter, and a 0 must get past the tie.
    least = 4 * np.abs(coefficients[..., 2, 2] - coefficients[..., 2, 4]) + ~watermark
    changes = np.abs(repaired.astype(int) - literal).reshape(6, 8, -1, 8).sum((1, 3))
    assert np.array_equal(changes, np.where(misread, least, 0))


def test_settings_are_normalised():
    assert Ordering(np.float32(2), np.array([[1, 2], [1, 3]]), np.int8(8)) == Ordering(
        2.0, ((1, 2), (1, 3)), 8
    )


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"b": 0}, ValueError, "b must be positive"),
        ({"b": np.nan}, ValueError, "b must be finite"),
        ({"b": "2"}, TypeError, "b must be a number"),
        ({"order": 10}, ValueError, "nearest: 8 and 12"),
        ({"order": 132}, ValueError, "between 4 and 128"),
        ({"repair": "no"}, TypeError, "True or False"),
        ({"coefficients": (2, 4)}, ValueError, "two .row, column. pairs"),
        ({"coefficients": ((2, 2), (2, 2))}, ValueError, "different"),
        ({"coefficients": ((0, 0), (0, 4))}, ValueError, r"not include \(0, 0\)"),
        ({"coefficients": ((2, -1), (2, 2))}, ValueError, "at least 0"),
        ({"coefficients": ((2, 2), (2, 8)), "order": 8}, ValueError, "inside a block of order 8"),
    ],
)
def test_bad_settings(settings, error, words):
    with pytest.raises(error, match=words):
        Ordering(**settings)


def test_coefficients_are_checked_against_each_covers_order():
    key = plain_key([[1]], coefficients=((2, 2), (2, 4)))
    with pytest.raises(ValueError, match="inside a block of order 4"):
        hadawm.embed(photo((7, 7)), [[1]], key)
