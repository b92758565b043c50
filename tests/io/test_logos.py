import io

import numpy as np
import pytest
from PIL import Image, ImageFont

from hadawm.io import read_watermark, text_watermark
from tests.io.samples import assert_same, noise, png, saved

RADIUS = np.hypot(*(np.indices((64, 64)) - 31.5))
RING = (RADIUS > 14) & (RADIUS < 26)


@pytest.fixture
def logo(tmp_path):
    def logo(data, **options):
        (tmp_path / "logo").write_bytes(data)
        return read_watermark(tmp_path / "logo", **options)

    return logo


def painted(ink, paper):
    """Return the ring with soft edges, at four times its size."""
    soft = Image.fromarray(RING * np.uint8(255)).resize((256, 256), Image.Resampling.BICUBIC)
    share = np.asarray(soft)[..., None] / 255
    return np.rint(share * ink + (1 - share) * paper).astype(np.uint8)


@pytest.mark.parametrize("shape", [None, (13, 18)])
@pytest.mark.parametrize("bits", [noise() > 127, noise() > 250, noise() >= 0, noise() < 0])
def test_black_and_white_is_exact(logo, bits, shape):
    assert_same(logo(saved(bits, "PNG"), shape=shape), bits)
    assert_same(logo(png(bits * np.uint16(65535), 16), shape=shape), bits)
    assert_same(logo(saved(np.dstack([bits, bits | True]) * np.uint8(255), "PNG")), bits)


@pytest.mark.parametrize(
    ("ink", "paper", "format_", "ring_is_white"),
    [
        ((0, 0, 0), (255, 255, 255), "JPEG", False),
        ((255, 255, 0), (255, 255, 255), "PNG", False),
        ((90, 20, 20), (10, 10, 40), "JPEG", True),
        ((255, 0, 0), (0, 128, 0), "PNG", True),
        ((250, 0, 0), (0, 130, 0), "PNG", False),
        ((0, 0, 0, 255), (0, 0, 0, 0), "PNG", False),
        ((255, 255, 255, 255), (255, 255, 255, 0), "PNG", True),
        ((0, 60, 200, 90), (255, 0, 0, 0), "WEBP", False),
    ],
)
def test_logos_as_people_have_them(logo, ink, paper, format_, ring_is_white):
    found = logo(saved(painted(ink, paper), format_), shape=(64, 64))
    assert np.mean(found != (ring_is_white == RING)) < 0.01


@pytest.mark.parametrize("background", [False, True])
def test_proportions_are_kept_on_the_logo_s_own_background(logo, background):
    bits = RING ^ background
    expected = np.pad(bits, [(0, 0), (8, 9)], constant_values=background)
    assert_same(logo(saved(bits, "PNG"), shape=(64, 81)), expected)


@pytest.mark.parametrize(
    ("shape", "error"), [(64, TypeError), ((8, 8.5), TypeError), ((0, 8), ValueError)]
)
def test_bad_shapes(logo, shape, error):
    with pytest.raises(error, match="shape must be"):
        logo(saved(RING, "PNG"), shape=shape)


def test_text_is_black_on_white_and_fills_its_shape():
    bars = text_watermark("IIIII")
    assert len(bars) == 16
    assert np.count_nonzero(np.diff(bars[8])) == 10
    assert bars[0].all()
    inked = np.flatnonzero(~text_watermark("© ACME", shape=(64, 64)).all(axis=0))
    assert inked[0] <= 2
    assert inked[-1] >= 61


def test_a_font_file(tmp_path):
    builtin = ImageFont.load_default(10).path
    assert isinstance(builtin, io.BytesIO)
    (tmp_path / "font.ttf").write_bytes(builtin.getvalue())
    assert text_watermark("L", font=tmp_path / "font.ttf").shape == text_watermark("L").shape
    (tmp_path / "font.ttf").write_bytes(b"no font")
    with pytest.raises(ValueError, match="font must be a TrueType or OpenType file"):
        text_watermark("L", font=tmp_path / "font.ttf")


@pytest.mark.parametrize(
    ("text", "shape", "reason"),
    [
        (" ", None, "one line of 1 to 200"),
        ("two\nlines", None, "in 2 lines"),
        ("x" * 201, None, "got 201 characters"),
        ("水", None, "the font has no '水'"),
        ("far too long a line for this", (32, 32), r"at least 6×\d+ \(height × width\)"),
    ],
)
def test_text_that_cannot_be_drawn(text, shape, reason):
    with pytest.raises(ValueError, match=reason):
        text_watermark(text, shape=shape)


def test_text_must_be_text():
    with pytest.raises(TypeError, match="text must be a str, got bytes"):
        text_watermark(b"ACME")
