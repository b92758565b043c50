import io

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from skimage.filters import threshold_otsu

from hadawm.io import read_watermark, text_watermark
from hadawm.io._inking import Sketch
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


CLEAR, WHITE, BLACK = (0, 0, 0, 0), (255, 255, 255), (0, 0, 0)
SKY, VIOLET, NAVY = (120, 170, 220), (119, 123, 180), (20, 30, 90)
BLUE, YELLOW = (55, 118, 171), (255, 212, 59)
DISC, OVAL = ("ellipse", (10, 10, 246, 246)), ("ellipse", (4, 60, 252, 196))
LEFT, RIGHT = ("rectangle", (20, 60, 110, 200)), ("ellipse", (120, 40, 250, 220))
TOUCHING, INNER = ("rectangle", (110, 40, 240, 220)), ("ellipse", (50, 50, 206, 206))
LETTERS, CAPTION = ("text", (128, 128), "HE", 90), ("text", (128, 228), "FILE", 60)


def drawn(ground, *layers):
    """Return a logo of 256×256 with soft edges. A layer is a figure and its colour."""
    picture = Image.new("RGBA", (512, 512), ground)
    pen = ImageDraw.Draw(picture)
    for (kind, place, *text), colour in layers:
        twice = [2 * number for number in place]
        if kind == "text":
            font = ImageFont.load_default(2 * text[1])
            pen.text(twice, text[0], colour, font, "mm", stroke_width=5)
        else:
            getattr(pen, kind)(twice, colour)
    return picture.reduce(2)


def by_one_threshold(picture, side):
    """Return the bits of the plain rule, as the guide to files computes them."""
    light = np.asarray(picture.convert("L"))[np.asarray(picture)[..., 3] > 127].mean() > 127
    page = Image.new("RGBA", picture.size, "black" if light else "white")
    gray = Image.alpha_composite(page, picture).convert("L")
    levels = np.asarray(gray.resize((side, side), Image.Resampling.HAMMING))
    return levels > threshold_otsu(levels)


@pytest.mark.parametrize(("stored", "side"), [(256, 32), (256, 64), (256, 256), (96, 64), (48, 48)])
@pytest.mark.parametrize(
    ("ground", "layers", "inks"),
    [
        (CLEAR, [(DISC, SKY), (LETTERS, WHITE)], [1, 0]),
        (CLEAR, [(DISC, (200, 225, 245)), (LETTERS, WHITE)], [1, 0]),
        (CLEAR, [(OVAL, VIOLET), (LETTERS, BLACK)], [1, 0]),
        (CLEAR, [(OVAL, (200, 40, 40)), (LETTERS, (0, 150, 0))], [1, 0]),
        (CLEAR, [(LEFT, NAVY), (RIGHT, YELLOW)], [1, 1]),
        (CLEAR, [(LEFT, NAVY), (TOUCHING, YELLOW)], [1, 1]),
        (CLEAR, [(OVAL, VIOLET), (LETTERS, BLACK), (CAPTION, BLACK)], [1, 0, 1]),
        (CLEAR, [(OVAL, NAVY), (CAPTION, WHITE)], [1, 1]),
        (CLEAR, [(DISC, BLUE), (INNER, YELLOW), (LETTERS, WHITE)], [1, 0, 1]),
        (CLEAR, [(LEFT, BLACK), (RIGHT, (0, 0, 0, 70))], [1, 1]),
        (WHITE, [(LEFT, BLUE), (RIGHT, YELLOW)], [1, 1]),
        (WHITE, [(OVAL, VIOLET), (LETTERS, BLACK)], [1, 0]),
        (BLACK, [(LEFT, NAVY), (RIGHT, YELLOW)], [1, 1]),
    ],
)
def test_several_tones_keep_the_outline_and_the_drawing(logo, ground, layers, inks, stored, side):
    plain = [
        (figure, BLACK if ink else WHITE) for (figure, _), ink in zip(layers, inks, strict=True)
    ]
    expected = by_one_threshold(drawn(WHITE, *plain), side)
    picture = drawn(ground, *layers).resize((stored, stored), Image.Resampling.HAMMING)
    data = (
        saved(picture, "PNG")
        if ground is CLEAR
        else saved(picture.convert("RGB"), "JPEG", quality=90)
    )
    differing = np.mean(logo(data, shape=None if side == stored else (side, side)) != expected)
    assert min(differing, 1 - differing) < max(0.02, 1 / side)  # Edges may move a little.


@pytest.mark.parametrize("mode", ["LA", "P", "16 bits", "large"])
def test_several_tones_in_any_kind_of_file(logo, mode):
    picture = drawn(CLEAR, (DISC, SKY), (LETTERS, WHITE))
    files = {
        "16 bits": lambda: png(np.asarray(picture).astype("u2") * 257, 16),
        "large": lambda: saved(picture.resize((1100, 1100)), "PNG"),
    }
    data = files.get(mode, lambda: saved(picture.convert(mode), "PNG"))()
    expected = logo(saved(picture, "PNG"), shape=(64, 64))
    assert np.mean(logo(data, shape=(64, 64)) != expected) < 0.01


@pytest.mark.parametrize(
    "layers",
    [
        [(DISC, NAVY), (LETTERS, WHITE)],
        [(DISC, YELLOW), (LETTERS, BLACK)],
        [(LEFT, NAVY), (RIGHT, (120, 0, 0))],
        [(LEFT, NAVY), (TOUCHING, BLUE)],
        [(DISC, BLACK), (("ellipse", (16, 16, 240, 240)), YELLOW), (LETTERS, BLACK)],
        [(DISC, BLUE), (("ellipse", (60, 60, 70, 70)), NAVY)],
        [(("rectangle", (2, 2, 254, 254)), NAVY), (("ellipse", (8, 8, 248, 248)), WHITE)],
    ],
    ids=["dark disc", "light disc", "two darks", "facets", "keyline", "a speck", "full frame"],
)
def test_a_logo_that_one_threshold_serves_keeps_those_bits(logo, layers, monkeypatch):
    data = saved(picture := drawn(CLEAR, *layers), "PNG")
    found = logo(data, shape=(64, 64))
    assert np.mean(found != by_one_threshold(picture, 64)) < 0.005
    monkeypatch.setattr(Sketch, "is_clearly_better", lambda *_: False)
    assert_same(found, logo(data, shape=(64, 64)))


def test_a_photograph_keeps_the_bits_of_one_threshold(logo):
    y, x = np.indices((128, 128))
    picture = np.where((y < 64) & (x % 32 < 16), 90, y + x // 2) + noise(size=(128, 128)) % 16
    with pytest.warns(UserWarning, match="of the edges"):
        found = logo(saved(picture.astype("u1"), "PNG"))
    assert_same(found, picture > threshold_otsu(picture))


def test_a_logo_that_two_tones_cannot_show_gets_a_warning(logo):
    colours = np.random.default_rng(0).integers(2, size=(8, 8, 3), dtype="u1") * 255
    with pytest.warns(UserWarning, match=r"logo: .* loses \d\d% of the edges") as caught:
        logo(saved(colours.repeat(16, 0).repeat(16, 1), "PNG"))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("ignore:.*of the edges")
@pytest.mark.parametrize("size", [(1, 3), (3, 1), (2, 2), (1, 30000), (5, 5)])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_any_small_or_thin_picture_gives_bits(logo, size, channels):
    assert logo(saved(noise(channels, size=size), "PNG")).shape == size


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
