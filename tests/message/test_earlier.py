"""Marking a cover that already carries a mark. Any warning that is not expected fails a test."""

import numpy as np
import pytest
import skimage.data
from PIL import Image, ImageDraw

from hadawm import anchor, attacks, embed_message, extract_message
from tests.message import naive

pytestmark = pytest.mark.usefixtures("quick")

FLAT = np.full((88, 88), 128, np.uint8)
UUID = "123e4567-e89b-12d3-a456-426614174000"
SHARED = "already carries a message, under another secret or cropped"


@pytest.fixture(scope="module")
def marked():
    return embed_message(skimage.data.coffee(), "first", "secret")


def test_a_message_may_be_repeated_but_not_overwritten():
    marked = embed_message(FLAT, "first", "secret")
    assert extract_message(embed_message(marked, "first", "secret"), "secret").text == "first"
    with pytest.raises(ValueError, match="already carries another message"):
        embed_message(marked, "second", "secret")


@pytest.mark.parametrize("version", [1, 2])
def test_a_second_writers_mark_is_read_and_not_overwritten(version):
    marked = naive.write(version, np.full((96, 96, 3), 128), b"secret", b"first")
    assert extract_message(marked, "secret").data == b"first"
    assert extract_message(embed_message(marked, b"first", "secret"), "secret").data == b"first"
    with pytest.raises(ValueError, match="already carries another message"):
        embed_message(marked, b"second", "secret")


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("cover", "attack"),
    [
        (skimage.data.coffee(), attacks.JPEG(14)),
        (skimage.data.camera()[300:428, 200:328], attacks.JPEG(100)),
    ],
    ids=["compressed", "small"],
)
def test_a_mark_that_only_just_reads_is_not_overwritten(cover, attack):
    copy = attack(embed_message(cover, "first", "secret"))
    assert extract_message(copy, "secret").text == "first"
    with pytest.raises(ValueError, match="already carries another message"):
        embed_message(copy, "second", "secret")


@pytest.mark.compiled
def test_two_secrets_share_a_cover_with_a_warning_at_the_callers_line(marked):
    with pytest.warns(UserWarning, match=SHARED) as caught:
        twice = embed_message(marked, "second", "other")
    assert [warning.filename for warning in caught] == [__file__]
    assert extract_message(twice, "secret").text == "first"
    assert extract_message(twice, "other").text == "second"


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["jpeg-50", "crop-0.5", "mirror", "gray"])
def test_another_secrets_mark_is_noticed_after_handling(name, marked):
    with pytest.warns(UserWarning, match=SHARED):
        embed_message(attacks.get(name)(marked), "second", "other")


@pytest.mark.compiled
def test_a_tall_cover_is_halved_across_its_rows(marked):
    with pytest.warns(UserWarning, match=SHARED):
        embed_message(np.rot90(marked)[:, :150], "second", "other")


def test_a_long_message_is_not_lost_in_silence():
    marked = embed_message(np.full((180, 100), 128, np.uint8), UUID, "secret")
    with pytest.warns(UserWarning, match=SHARED):
        embed_message(marked, "second", "other")


@pytest.mark.compiled
def test_a_cropped_mark_of_the_same_secret_earns_the_warning(marked):
    with pytest.warns(UserWarning, match=SHARED):
        embed_message(marked[31:, 17:], "second", "secret")


@pytest.mark.compiled
def test_a_mark_of_another_period_is_no_hindrance():
    cover = skimage.data.coffee()
    anchored = anchor.embed(cover, "secret")
    assert extract_message(embed_message(anchored, UUID, "secret"), "secret").text == UUID
    twice = embed_message(naive.write(1, cover, b"secret", UUID.encode()), "second", "other")
    assert extract_message(twice, "secret").data == UUID.encode()


def rows_of_text(pitch):
    page = Image.new("L", (300, 360), 230)
    for top in range(0, 360, pitch):
        ImageDraw.Draw(page).text((5, top), "Inbox", 0, font_size=14)
    return np.asarray(page)


@pytest.mark.compiled
@pytest.mark.parametrize(
    "cover",
    [rows_of_text(90), np.tile(np.random.default_rng(0).uniform(0.5, 0.53, (45, 45)), (5, 5))],
    ids=["rows", "wallpaper"],
)
def test_a_picture_that_repeats_with_the_tiles_period_is_not_taken_for_a_mark(cover):
    assert extract_message(embed_message(cover, "hi", "secret"), "secret").text == "hi"
