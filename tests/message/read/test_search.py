import itertools

import numpy as np
import pytest

from hadawm import attacks
from hadawm._message.format.frame import TAG_BYTES, Cipher
from hadawm._message.format.keys import keys_for
from hadawm._message.format.tile import sample
from hadawm._message.read import search
from hadawm._message.read.align import meshes
from hadawm._message.read.pose import clues
from hadawm._message.read.regions import Region
from tests.message import scenes
from tests.message.scenes import KEY, LAYOUT, PAYLOAD, UNMOVED

pytestmark = pytest.mark.usefixtures("quick")


def reader(image, keys=(KEY,)):
    return search.Reader(Region.whole(image, 1.0), keys)


@pytest.fixture
def refused(monkeypatch):
    """The frames that any cipher is shown. It refuses them all."""
    frames = []
    monkeypatch.setattr(Cipher, "open", lambda self, frame: frames.append(frame))
    return frames


def test_the_bound_on_false_results_is_as_documented():
    assert search.MAX_TAGS / 256**TAG_BYTES < 3.6e-10


def test_all_formats_and_spellings_of_a_secret_share_one_count_of_tags(monkeypatch, refused):
    monkeypatch.setattr(search, "MAX_TAGS", 5)
    monkeypatch.setattr(search, "_GIVEN_MATCH", 0)
    image = scenes.picture(UNMOVED, (60, 100))
    for secrets in ([b"secret"], [b"secret", b"other"]):
        refused.clear()
        assert list(reader(image, keys_for(secrets)).unmoved()) == []
        assert len(refused) == 5 * len(secrets)


def test_the_whole_search_keeps_to_the_count(monkeypatch, refused):
    monkeypatch.setattr(search, "MAX_TAGS", 13)
    assert list(reader(scenes.picture(UNMOVED, (60, 70))).readings()) == []
    assert len(refused) == 13


def test_no_tag_is_tried_where_the_pilots_are_absent(refused):
    assert list(reader(np.random.default_rng(0).random((64, 64))).readings()) == []
    assert refused == []


@pytest.mark.parametrize(
    ("basis", "shape"),
    [
        (scenes.basis(), (70, 80)),
        (scenes.basis(0.5, 20), (130, 130)),
        pytest.param(scenes.basis(3), (230, 230), marks=pytest.mark.compiled),
        pytest.param(scenes.basis(2.5, -70, 0.8), (700, 800), marks=pytest.mark.compiled),
    ],
    ids=["less than a tile", "small and turned", "one enlarged tile", "large and stretched"],
)
def test_a_reading_has_the_payload_and_the_tiles_sides(basis, shape):
    pose = meshes.translation(0.15, 0.44) @ meshes.from_basis(basis)
    reading = next(reader(scenes.picture(pose, shape)).readings())
    sides = reading.region.factor * meshes.sides(reading.track.mesh, reading.track.weights)
    assert reading.payload == PAYLOAD
    np.testing.assert_allclose(sides.T, basis, atol=0.3)


def test_an_unmoved_mark_is_read_from_all_strips_if_one_is_not_enough():
    image = scenes.picture(UNMOVED, (270, 90))
    # The middle strip has the pilots, but no frame.
    pilots = np.tile(sample(LAYOUT.pilots, 90)[0], (3, 1))
    image[96:192] = 0.5 + (pilots / pilots.std())[96:192] / 128
    assert [reading.payload for reading in reader(image).unmoved()] == [PAYLOAD]
    image[:96] = image[192:] = 0.5
    assert list(reader(image).unmoved()) == []


def test_a_steep_view_is_read_by_its_outline(monkeypatch):
    monkeypatch.setattr(clues, "_STRAIGHT_AREA", 400**2)
    image = attacks.Perspective(0.3, inward=True)(scenes.picture(UNMOVED, (360, 360)), rng=4)
    region = Region.whole(image, 1.0)
    white = region.whiten()
    group = itertools.chain(*clues._slanted(region, white))
    assert next(reader(image)._try(region, white, group)).payload == PAYLOAD


def test_a_small_image_is_tried_as_a_crop_at_each_zoom_that_fits(monkeypatch):
    shapes = []
    monkeypatch.setattr(clues, "gather", lambda *_: [])
    monkeypatch.setattr(clues, "upright", lambda white: shapes.append(white.shape) or [])
    assert list(reader(np.zeros((200, 260))).readings()) == []
    assert shapes == [(1, 100, 130), (1, 66, 86)]
