import numpy as np
import pytest
import skimage.data

from hadawm import attacks, embed_message, extract_message, metrics
from hadawm._message.write import rehearsal
from hadawm._message.write.marking import Canvas

pytestmark = pytest.mark.compiled

FRAME_OF_8, FRAME_OF_16, FRAME_OF_32, FRAME_OF_64 = 15, 23, 39, 71


def spare(cover, frame_bytes=FRAME_OF_16):
    return rehearsal.spare_power(Canvas(cover, 255, 2), frame_bytes)


@pytest.fixture(scope="module")
def large():
    cover = attacks.Fit(2048)(skimage.data.coffee())
    return cover, embed_message(cover, bytes(16), "secret")


def test_a_large_photograph_gets_a_faint_mark(large):
    assert 51 < metrics.psnr(*large) < 55


@pytest.mark.parametrize(
    "attack", [attacks.Fit(600) + attacks.JPEG(75), attacks.JPEG(15), attacks.Crop(0.25)], ids=str
)
def test_the_faint_mark_survives(attack, large):
    assert extract_message(attack(large[1]), "secret").data == bytes(16)


def test_a_longer_message_spares_less_and_still_survives(large):
    spares = [spare(large[0], n) for n in (FRAME_OF_8, FRAME_OF_16, FRAME_OF_32, FRAME_OF_64)]
    assert spares[0] == spares[1] > spares[2] > spares[3] == 1
    copy = (attacks.Fit(600) + attacks.JPEG(75))(embed_message(large[0], bytes(32), "secret"))
    assert extract_message(copy, "secret").data == bytes(32)


def test_a_long_cover_spares_less_since_its_copy_is_smaller(large):
    cover = large[0][..., 1]
    assert spare(np.hstack([cover[:1000], cover[:1000, :700]])) < 0.6 * spare(cover)


def test_a_busy_cover_keeps_more_than_the_trial_asks_for(large, monkeypatch):
    monkeypatch.setattr(rehearsal, "_MARGIN", 0)
    grass = np.tile(skimage.data.grass(), (3, 4))
    assert spare(grass) < 2 < 5 < spare(large[0])


def test_an_earlier_mark_does_not_call_for_a_stronger_one(large):
    assert spare(large[1], FRAME_OF_32) == pytest.approx(spare(large[0], FRAME_OF_32), rel=0.2)
