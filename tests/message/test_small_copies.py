"""`smallest=`. Any warning that is not expected fails a test."""

import re

import numpy as np
import pytest
import skimage.data

from hadawm import attacks, embed_message, extract_message, metrics
from hadawm._message import small_copies
from hadawm._tile.zooming import MAX_ZOOM, zooms_for
from tests import samples

pytestmark = pytest.mark.usefixtures("quick")

UUID = bytes.fromhex("123e4567e89b12d3a456426614174000")
FLAT = np.full((88, 88), 128, np.uint8)


def copy_of(image, side):
    """The writer shrinks with another filter."""
    return (attacks.Fit(side) + attacks.JPEG(85))(image)


@pytest.fixture(scope="module")
def large():
    cover = attacks.Fit(1600)(skimage.data.coffee())
    return cover, embed_message(cover, UUID, "secret", smallest=300)


@pytest.mark.compiled
@pytest.mark.parametrize("side", [300, 340, 420, 600, 900, 1600])
def test_the_smallest_copy_reads_and_so_does_every_larger_one(large, side):
    found = extract_message(copy_of(large[1], side), "secret")
    assert found.data == UUID
    assert found.scale == pytest.approx(side / 1600, rel=0.005)


@pytest.mark.compiled
def test_the_usual_mark_is_lost_in_that_copy(large):
    assert extract_message(copy_of(embed_message(large[0], UUID, "secret"), 300), "secret") is None


@pytest.mark.compiled
@pytest.mark.parametrize("attack", [attacks.Identity(), attacks.Crop(0.5), attacks.Rotate(30)])
def test_the_coarse_mark_reads_at_full_size_even_in_a_quick_search(large, attack):
    assert extract_message(attack(large[1]), "secret", effort="quick").data == UUID


@pytest.mark.compiled
def test_psnr_only_limits_the_power_and_a_smaller_copy_takes_more(large):
    cover, marked = large
    allowed, smaller = (
        metrics.psnr(cover, embed_message(cover, UUID, "secret", psnr=30, smallest=side))
        for side in (300, 200)
    )
    assert allowed == metrics.psnr(cover, marked) > 45
    assert 30 < smaller < allowed - 2


@pytest.mark.compiled
@pytest.mark.parametrize("smallest", [499.5, 600, 10**9])
def test_a_copy_that_the_usual_mark_survives_changes_nothing(smallest):
    cover = skimage.data.coffee()
    usual = embed_message(cover, UUID, "secret", smallest=None)
    assert np.array_equal(embed_message(cover, UUID, "secret", smallest=smallest), usual)


@pytest.mark.compiled
def test_too_high_a_psnr_is_kept_and_told_one_that_would_do():
    cover = skimage.data.coffee()
    with pytest.warns(UserWarning, match="at psnr=50, .* copy of 200 pixels at JPEG 85") as caught:
        marked = embed_message(cover, UUID, "secret", psnr=50, smallest=200)
    assert [warning.filename for warning in caught] == [__file__]
    assert metrics.psnr(cover, marked) >= 50
    assert extract_message(marked, "secret").data == UUID
    enough = int(re.search(r"with psnr=(\d+)", str(caught[0].message))[1])
    marked = embed_message(cover, UUID, "secret", psnr=enough, smallest=200)
    assert extract_message(copy_of(marked, 200), "secret").data == UUID


@pytest.mark.compiled
def test_a_copy_that_no_mark_survives_is_told_no_psnr():
    with pytest.warns(UserWarning, match="JPEG 85; ask for a larger copy"):
        marked = embed_message(np.tile(FLAT, 4), "hi", "secret", smallest=64)
    assert extract_message(marked, "secret").text == "hi"


def test_a_small_cover_is_not_enlarged():
    assert extract_message(embed_message(FLAT, "hi", "secret", smallest=500), "secret").text == "hi"


@pytest.mark.compiled
def test_a_cover_that_holds_no_message_is_refused_as_usual():
    with pytest.raises(ValueError, match="176×176 is too small or too noisy"):
        embed_message(samples.hostile("noise", (176, 176), "u1"), UUID, "s", psnr=50, smallest=100)


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("channels", "dtype", "white"), [(1, "u2", 4095), (2, "f4", 1.0), (4, "u1", 255)]
)
def test_any_layout_is_tried_as_an_8_bit_copy(channels, dtype, white):
    photo = skimage.data.coffee()[..., [0, 1, 2, 0][:channels]]
    cover = (photo * (white / 255)).astype(dtype)
    marked = embed_message(cover, UUID, "secret", psnr=36, smallest=220, data_range=white)
    assert (marked.shape, marked.dtype) == (cover.shape, cover.dtype)
    colours = marked[..., :3] if channels == 4 else marked[..., 0]
    assert extract_message(copy_of(colours / white, 220), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize("smallest", [None, 300, 150])
def test_a_coarse_mark_is_not_overwritten_at_any_zoom(large, smallest):
    with pytest.raises(ValueError, match="already carries another message"):
        embed_message(attacks.JPEG(75)(large[1]), "second", "secret", smallest=smallest)


@pytest.mark.compiled
def test_the_same_message_may_be_laid_again_at_another_zoom(large):
    assert extract_message(embed_message(large[1], UUID, "secret"), "secret").data == UUID


@pytest.mark.compiled
def test_another_secrets_coarse_mark_earns_the_warning(large):
    with pytest.warns(UserWarning, match="already carries a message"):
        embed_message(large[1], "second", "other", smallest=300)


@pytest.mark.parametrize(
    ("shape", "smallest", "zoom"),
    [
        ((1365, 2048), 2048, 2),
        ((1365, 2048), 430, 2),
        ((1365, 2048), 320, 4),
        ((1365, 2048), 240, 6),
        ((1365, 2048), 160, 6),
        ((1536, 2048), 160, 8),
        ((512, 768), 320, 1),
        ((512, 768), 64, 2),
        ((200, 4000), 320, 1),
    ],
)
def test_the_zoom_suits_the_copy_within_what_the_cover_has_room_for(shape, smallest, zoom):
    assert small_copies.zoom_for_copy(shape, smallest) == zoom


def test_no_zoom_is_larger_than_a_frame_can_hold():
    assert zooms_for(20_000, 30_000) == [31, 62]
    assert zooms_for(10**6, 10**6) == [MAX_ZOOM]
