import numpy as np
import pytest
import skimage.data
from PIL import Image, ImageDraw

from hadawm import attacks, embed_message, extract_message, metrics
from hadawm._tile.write import rehearsal, strength
from hadawm._tile.write.marking import Canvas
from tests import samples

pytestmark = pytest.mark.usefixtures("quick")

FRAME_OF_8, FRAME_OF_16, FRAME_OF_32, FRAME_OF_64 = 15, 23, 39, 71


def spare(cover, frame_bytes=FRAME_OF_16):
    return rehearsal.spare_power(Canvas(cover, 255, 2), frame_bytes)


@pytest.fixture(scope="module")
def large():
    cover = attacks.Fit(2048)(skimage.data.coffee())
    return cover, embed_message(cover, bytes(16), "secret")


@pytest.mark.compiled
def test_a_large_photograph_gets_a_faint_mark(large):
    assert 51 < metrics.psnr(*large) < 55


@pytest.mark.compiled
@pytest.mark.parametrize(
    "attack", [attacks.Fit(600) + attacks.JPEG(75), attacks.JPEG(15), attacks.Crop(0.25)], ids=str
)
def test_the_faint_mark_survives(attack, large):
    assert extract_message(attack(large[1]), "secret").data == bytes(16)


@pytest.mark.compiled
def test_a_longer_message_spares_less_and_still_survives(large):
    spares = [spare(large[0], n) for n in (FRAME_OF_8, FRAME_OF_16, FRAME_OF_32, FRAME_OF_64)]
    assert spares[0] == spares[1] > spares[2] > spares[3] == 1
    copy = (attacks.Fit(600) + attacks.JPEG(75))(embed_message(large[0], bytes(32), "secret"))
    assert extract_message(copy, "secret").data == bytes(32)


@pytest.mark.compiled
def test_a_long_cover_spares_less_since_its_copy_is_smaller(large):
    cover = large[0][..., 1]
    assert spare(np.hstack([cover[:1000], cover[:1000, :700]])) < 0.6 * spare(cover)


@pytest.mark.compiled
def test_a_busy_cover_keeps_more_than_the_trial_asks_for(large, monkeypatch):
    monkeypatch.setattr(rehearsal, "_MARGIN", 0)
    grass = np.tile(skimage.data.grass(), (3, 4))
    assert spare(grass) < 2 < 5 < spare(large[0])


@pytest.mark.compiled
def test_an_earlier_mark_does_not_call_for_a_stronger_one(large):
    assert spare(large[1], FRAME_OF_32) == pytest.approx(spare(large[0], FRAME_OF_32), rel=0.2)


@pytest.mark.compiled
@pytest.mark.parametrize(("size", "paper"), [((1100, 900), 255), ((1300, 1200), 128)])
def test_a_nearly_empty_page_survives_jpeg_at_its_full_size(size, paper):
    page, rng = Image.new("RGB", size, (paper,) * 3), np.random.default_rng(0)
    for place in rng.integers(0, 880, (45 if paper == 255 else 0, 2)).tolist():
        ImageDraw.Draw(page).text(place, "Settings page", "black", font_size=20)
    copy = attacks.JPEG(30 if paper == 255 else 50)(embed_message(page, bytes(16), "secret"))
    assert extract_message(copy, "secret").data == bytes(16)


@pytest.mark.parametrize(("zoom", "quality"), [(1, 30), (2, 58), (5, 83)])
def test_an_enlarged_tile_meets_a_codec_as_if_its_quality_were_higher(zoom, quality):
    assert rehearsal._zoomed_quality(30, zoom) == quality


def test_the_power_is_the_least_at_which_the_copy_keeps_the_margin(monkeypatch):
    monkeypatch.setattr(strength, "_LARGE_PIXELS", 10_000)
    monkeypatch.setattr(rehearsal, "_COPY_SIDE", 180)
    canvas = Canvas(samples.photo((180, 180, 3)) // 8 + np.uint8(100), 255, 1)
    spares = []
    for margin in (0, 0.5, 100):
        monkeypatch.setattr(rehearsal, "_MARGIN", margin)
        spares.append(rehearsal.spare_power(canvas, FRAME_OF_16))
    assert canvas.most_spare == spares[0] > spares[1] > spares[2] == 0.5
