from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from hadawm._base import checks
from hadawm._base.images import as_image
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
    ],
)
def test_what_is_no_image(value, error, words):
    with pytest.raises(error, match=f"cover must.*{words}"):
        as_image("cover", value)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8"])
def test_the_range_of_floats_is_exact(dtype):
    assert as_image("cover", np.array([[-0.0, 1]], dtype)).dtype == dtype
    limits = np.finfo(dtype)
    for bad in (1 + limits.eps, -limits.smallest_subnormal, np.inf, np.nan, -np.nan):
        with pytest.raises(ValueError, match=r"floats in \[0, 1\]"):
            as_image("cover", np.array([[0.5, bad]], dtype))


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
    ("value", "words"), [([0, 1], "2-D"), (np.zeros((0, 3)), "empty"), ([["a"]], "numeric")]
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
