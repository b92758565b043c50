import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hadawm._base import checks
from hadawm._base.images import (
    DataRangeWarning,
    as_cover,
    as_image,
    as_suspect,
    warn_of_fewer_bits,
)
from hadawm._base.watermarks import as_permutation, as_watermark
from tests.samples import photo


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (np.zeros((4, 4), int), TypeError, "uint8, uint16 or float"),
        (np.zeros((4, 4), bool), TypeError, "got bool"),
        (np.zeros((4, 4, 5)), ValueError, "1 to 4 channels"),
        (np.zeros(4), ValueError, r"got \(4,\)"),
        (np.zeros((0, 4)), ValueError, "empty"),
        ([[0.0], [0.0, 1.0]], ValueError, "rectangular"),
        ("photo.png", TypeError, "hadawm.io"),
        (Path("photo.png"), TypeError, "hadawm.io"),
        (b"GIF89a", TypeError, "got bytes.*BytesIO"),
        (bytearray(9), TypeError, "got bytes.*BytesIO"),
        (io.BytesIO(), TypeError, r"file object.*read_image\(file\)"),
        (np.zeros((3, 8, 8)), ValueError, r"\(C, H, W\), transpose"),
    ],
)
def test_what_is_no_image(value, error, words):
    with pytest.raises(error, match=f"cover must.*{words}"):
        as_image("cover", value)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
def test_floats_come_out_within_their_range(dtype):
    exact = np.array([[-0.0, 1]], dtype)
    assert as_image("cover", exact) is exact
    limits = np.finfo(dtype)
    over = np.array([[1 + limits.eps, -limits.smallest_subnormal, 1.09, -0.09, 0.5]], dtype)
    clipped = as_image("cover", over)
    assert (clipped.dtype, clipped.tolist()) == (dtype, [[1, 0, 1, 0, 0.5]])
    assert over.max() > 1
    for bad in (1.11, -0.11, np.inf, np.nan, -np.nan):
        for pixel in ([0.5, bad], [[0.5, bad]]):  # as gray, and as alpha
            with pytest.raises(ValueError, match=r"floats in \[0, 1\]"):
                as_image("cover", np.array([pixel], dtype))


def test_reading_forgives_more_than_marking():
    for image, white in ((np.array([[-70.0, 320]]), 255), (np.array([[0, 4096]], "u2"), 4095)):
        assert as_suspect("image", image, white)[0].tolist() == [[0, white]]
        with pytest.raises(ValueError, match=rf"in \[0, {white}\].*data_range="):
            as_cover("cover", image, white)
    with pytest.raises(ValueError, match="data_range="):
        as_suspect("image", np.array([[0, 255.0]]), None)


def test_white_is_a_stored_value_that_does_not_bind_alpha():
    image = np.array([[[4000, 65535]]], "u2")
    assert as_cover("cover", image, 4095.5)[0] is image
    assert as_cover("cover", image, 4095.5)[1] == 4095
    assert as_cover("cover", np.ones((1, 1), "f2"), 4095)[1] == 4094


@pytest.mark.parametrize(
    ("dtype", "data_range"),
    [("u1", 256), ("u2", 0.5), ("f2", 65535), ("f4", 0), ("f8", np.nan), ("f8", "1"), ("u1", True)],
)
def test_what_is_no_data_range(dtype, data_range):
    with pytest.raises((TypeError, ValueError), match=r"data_range for \w+ must be"):
        as_cover("cover", np.zeros((2, 2), dtype), data_range)


@pytest.mark.parametrize(
    ("dtype", "white"), [("u2", 255), ("u2", 1023), (">u2", 16383), ("u1", 15), ("f4", 1 / 16)]
)
def test_a_cover_that_fills_little_of_its_type_gets_a_warning(dtype, white):
    cover = (white * photo((40, 40, 4), "f8")).astype(dtype)
    cover[..., 3] = 1 if dtype == "f4" else np.iinfo(dtype).max
    with pytest.warns(DataRangeWarning, match=f"data_range={white},"):
        as_cover("cover", cover, None)
    assert as_cover("cover", cover, white)[1] == white


def test_dark_and_blank_covers_get_no_warning():
    star = np.zeros((40, 40), "u2")
    star[3, 5] = 20000
    for cover in (photo((40, 40)) // 8, np.full((4, 4), 9, "u2"), star):
        assert as_cover("cover", cover, None)[1] == np.iinfo(cover.dtype).max


BYTES = np.random.default_rng(0).integers(0, 256, (90, 90, 3), "u1")
WORDS = BYTES.astype("u2")


@pytest.mark.parametrize(
    ("image", "white"),
    [
        (WORDS, 255),
        (WORDS * 4, 1023),
        (WORDS * 16, 4095),
        (WORDS * 7, 4095),
        (WORDS * 16 + 40, 4095),
        ((WORDS * 64).astype(">u2"), 16383),
        ((WORDS * 16 / 65535).astype("f4"), 0.0625),
        (np.dstack([WORDS * 16, np.full((90, 90), 65535, "u2")]), 4095),
    ],
)
def test_data_of_fewer_bits_gets_a_warning_at_the_users_line(image, white):
    with pytest.warns(DataRangeWarning, match=f"data_range={white}$") as caught:
        warn_of_fewer_bits("image", image, None)
    assert [warning.filename for warning in caught] == [__file__]
    warn_of_fewer_bits("image", image, white)


@pytest.mark.parametrize(
    "image",
    [
        BYTES // 20,
        BYTES // 20 / 255,
        (BYTES / 255 * 0.05).astype("f4"),
        (BYTES / 255 * 0.05).astype("f2"),
        WORDS // 20 * 257,
        WORDS // 4 * 257,
        WORDS // 20 << 8,
        WORDS * 257 // 8,
        WORDS * 257 // 5,
        np.full((4, 4), 9, "u2"),
    ],
)
def test_a_picture_that_is_merely_dark_gets_no_warning(image, recwarn):
    warn_of_fewer_bits("image", image, None)
    assert not recwarn


def test_pillow_images_give_their_colours():
    picture = Image.fromarray(photo((8, 8, 3)))
    for mode in ("P", "CMYK", "YCbCr"):
        converted = picture.convert(mode)
        assert np.array_equal(as_image("cover", converted), converted.convert("RGB"))
    palette = picture.convert("P")
    palette.info["transparency"] = palette.getpixel((0, 0))
    assert as_image("cover", palette)[0, 0, 3] == 0


@pytest.mark.parametrize(
    "value", [[[0, 2]], [[1, 255]], [[0, 1, 255]], [[-1, 0]], [[-1, 1]], [[0.5, 1]], [[np.nan, 1]]]
)
def test_what_is_not_two_valued(value):
    with pytest.raises(ValueError, match="logo must be two-valued"):
        as_watermark("logo", value)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("ACME", "got the string 'ACME'"),
        ([[[0, 1]]], "2-D"),
        (np.zeros((0, 3)), "empty"),
        ([["a"]], "numeric"),
    ],
)
def test_what_is_no_watermark(value, words):
    with pytest.raises((TypeError, ValueError), match=words):
        as_watermark("logo", value)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ([0, 1], "with 3 entries, got 2"),
        ([1, 2, 3], "from 1 to 3"),
        ([-1, 0, 1], "from -1 to 1"),
        ([0, 2, 2], "no 1"),
        ([0.0, 1.0, 2.0], "integers"),
        ([[0, 1, 2]], "1-D"),
    ],
)
def test_what_is_no_permutation(value, words):
    with pytest.raises((TypeError, ValueError), match=words):
        as_permutation("order", value, 3)


@pytest.mark.parametrize("rng", [1.5, True, "0", -1, list(range(99))])
def test_what_is_no_seed(rng):
    with pytest.raises((TypeError, ValueError), match=r"^rng must be .{,90}$"):
        checks.as_generator(rng)


def test_a_number_too_large_for_a_float():
    with pytest.raises(ValueError, match="b must be finite"):
        checks.as_real("b", 10**400)
