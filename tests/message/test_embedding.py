import re
import textwrap

import numpy as np
import pytest
import skimage.data
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw

from hadawm import attacks, embed_message, extract_message, metrics
from hadawm._message import stages
from hadawm._message.keys import keys_for
from hadawm._tile.read.search import Search, read
from tests import samples

pytestmark = pytest.mark.usefixtures("quick")

FLAT = np.full((88, 88), 128, np.uint8)
BUSY = ("noise", "bilevel", "halves")
PASTE = attacks.Paste("photo", size=(512, 768), photos=[skimage.data.chelsea()])
UUID = bytes.fromhex("123e4567e89b12d3a456426614174000")


@pytest.fixture(scope="module")
def photo():
    cover = skimage.data.coffee()
    return cover, embed_message(cover, UUID, "secret")


@pytest.mark.compiled
@given(
    st.sampled_from([kind for kind in samples.KINDS if kind not in BUSY]),
    st.tuples(st.integers(88, 200), st.integers(88, 200)),
    st.sampled_from([(), (1,), (2,), (3,), (4,)]),
    st.sampled_from(samples.DTYPES),
)
def test_any_quiet_cover_reads_back_within_its_psnr(kind, size, channels, dtype):
    cover = samples.hostile(kind, (*size, *channels), dtype)
    cover.flags.writeable = False
    marked = embed_message(cover, UUID, "secret")
    assert (marked.shape, marked.dtype) == (cover.shape, cover.dtype)
    assert metrics.psnr(cover, marked) >= 42
    assert extract_message(marked, "secret").data == UUID
    if channels in [(2,), (4,)]:
        assert np.array_equal(marked[..., -1], cover[..., -1])


@pytest.mark.compiled
@pytest.mark.parametrize("shape", [(88, 3001), (2999, 89), (1201, 1203)])
def test_narrow_and_odd_covers_survive_a_crop_and_jpeg(shape):
    marked = embed_message(samples.photo(shape), UUID, "secret")
    assert extract_message(attacks.JPEG(75)(marked[3:, 5:]), "secret").data == UUID


@pytest.mark.compiled
def test_a_cover_may_be_longer_than_jpeg_allows():
    marked = embed_message(np.full((88, 170_000), 128, np.uint8), UUID, "secret")
    assert extract_message(marked[:, -500:], "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize("paper", [0, 255])
def test_line_art_survives_jpeg(paper):
    y, x = np.indices((400, 500))
    cover = np.where(np.hypot(y - 150, x - 200) % 45 < 2, 255 - paper, paper).astype(np.uint8)
    marked = embed_message(cover, UUID, "secret")
    assert extract_message(attacks.JPEG(80)(marked), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize(
    "attack",
    [attacks.Patch(96), attacks.Scale(0.25), attacks.Blur(3), attacks.Patch(128) + PASTE],
    ids=["crop", "quarter", "blur", "pasted"],
)
def test_chroma_outlasts_blur_and_small_pieces(attack, photo):
    assert extract_message(attack(photo[1], rng=0), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize("colour", [0, 128, 255, (255, 0, 0), (0, 0, 255), (40, 140, 160)], ids=str)
def test_flat_and_saturated_colours_survive_jpeg(colour):
    marked = embed_message(np.full((400, 600, 3), colour, np.uint8), UUID, "secret")
    assert extract_message(attacks.JPEG(50)(marked), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize("attack", [attacks.Gain(1.2), attacks.WebP(75)], ids=["gain", "webp"])
def test_a_white_page_survives(attack):
    page = Image.new("RGB", (800, 600), "white")
    words = " ".join(np.random.default_rng(0).choice(["lorem", "ipsum", "dolor", "sit"], 300))
    ImageDraw.Draw(page).text((40, 40), textwrap.fill(words, 64), "black", font_size=22)
    assert extract_message(attack(embed_message(page, UUID, "secret")), "secret").data == UUID


@pytest.mark.parametrize(("dtype", "white"), [("u2", 4095), ("f4", 255.0)])
def test_data_range_says_what_white_is_and_spares_alpha(dtype, white):
    cover = np.dstack([samples.photo((96, 96), "f8") * white, np.full((96, 96), white)])
    cover[:20, :, 0], cover[..., 1] = white, max(white, 65535 * (dtype == "u2"))
    cover = cover.astype(dtype)
    marked = embed_message(cover, "hi", "secret", data_range=white)
    assert marked[..., 0].max() == white
    assert np.array_equal(marked[..., 1], cover[..., 1])
    assert 42 <= metrics.psnr(cover, marked, data_range=white) < 48
    assert extract_message(marked, "secret", data_range=white).text == "hi"


def test_a_cover_of_few_bits_earns_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="data_range=") as caught:
        embed_message(samples.photo((96, 96)).astype(np.uint16) * 16, "hi", "secret")
    assert caught[0].filename == __file__


@pytest.mark.compiled
def test_the_default_strength_keeps_both_limits(photo):
    assert metrics.psnr(*photo) >= 42
    assert metrics.ssim(*photo) >= 0.98


@pytest.mark.compiled
@pytest.mark.parametrize("kind", BUSY)
def test_a_busy_cover_is_told_a_psnr_that_works(kind):
    cover = samples.hostile(kind, (176, 176, 3), "u1")
    with pytest.raises(ValueError, match="176×176 is too small or too noisy") as caught:
        embed_message(cover, UUID, "secret", psnr=46)
    enough = int(re.search(r"or psnr=(\d+)", str(caught.value))[1])
    assert extract_message(embed_message(cover, UUID, "secret", psnr=enough), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize(("shape", "version"), [((96, 96, 3), 2), ((250, 250), 2), ((90, 90), 1)])
def test_format_1_is_written_only_where_format_2_does_not_read_back(shape, version):
    marked = embed_message(samples.photo(shape), UUID, "secret")
    reading = read(marked, 255, keys_for([b"secret"]), stages.FULL)
    assert version == reading.key.format.VERSION


@pytest.mark.compiled
def test_a_mark_that_rounds_away_is_told_to_use_more_bits():
    with pytest.raises(ValueError, match=r"too few gray levels .* 16-bit or float cover, or psnr="):
        embed_message(FLAT, "x" * 32, "secret", psnr=70)
    marked = embed_message(FLAT * np.uint16(257), "hi", "secret", psnr=70)
    assert extract_message(marked, "secret").text == "hi"


def test_an_image_that_does_not_read_back_is_never_returned(monkeypatch):
    monkeypatch.setattr(Search, "decode", lambda *_: None)
    with pytest.raises(ValueError, match=r"hold 2 bytes at psnr=24; use a larger cover$"):
        embed_message(FLAT, "hi", "secret", psnr=24)


@pytest.mark.parametrize(
    ("bad", "error", "words"),
    [
        ({"cover": FLAT[1:]}, ValueError, "cover must be at least 88×88 pixels, got 87×88"),
        ({"cover": FLAT.astype(int)}, TypeError, "cover must be uint8"),
        ({"cover": FLAT * np.nan}, ValueError, "cover .* NaN"),
        ({"message": bytes(65)}, ValueError, "message must be at most 64 bytes, got 65"),
        ({"message": "é" * 33}, ValueError, "at most 64 bytes in UTF-8, got 66"),
        ({"message": 4711}, TypeError, "message must be a str or bytes, got int"),
        ({"message": "\ud800"}, ValueError, "message .* lone surrogate"),
        ({"secret": ""}, ValueError, "secret must have at least 1 byte"),
        ({"secret": None}, TypeError, "secret must be a str or bytes, got NoneType"),
        ({"psnr": 19}, ValueError, "psnr must be between 20 and 70, got 19"),
        ({"smallest": 63}, ValueError, "smallest must be at least 64, got 63"),
        ({"smallest": (320, 200)}, TypeError, "smallest must be a number"),
        ({"psnr": "42"}, TypeError, "psnr must be a number"),
    ],
)
def test_embedding_names_bad_input(bad, error, words):
    with pytest.raises(error, match=words):
        embed_message(**{"cover": FLAT, "message": "hi", "secret": "secret"} | bad)


def test_a_cover_that_no_memory_could_hold_is_refused_before_it_is_read():
    with pytest.raises(MemoryError):
        embed_message(np.broadcast_to(np.uint8(128), (10**8, 10**8, 3)), "hi", "secret")
