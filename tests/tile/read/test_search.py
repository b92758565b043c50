import numpy as np
import pytest

from hadawm import attacks
from hadawm._base.geometry import translation
from hadawm._message.frame import TAG_BYTES, Cipher
from hadawm._message.keys import keys_for
from hadawm._message.stages import FULL
from hadawm._tile.read import refining, search, stages, thresholds
from hadawm._tile.read.align import meshes
from hadawm._tile.read.search import Strategy
from hadawm._tile.tile import sample
from tests.tile import scenes
from tests.tile.scenes import KEY, LAYOUT, PAYLOAD, UNMOVED

pytestmark = pytest.mark.usefixtures("quick")


IN_PLACE = Strategy((stages.UNMOVED,), ())


def read(image, strategy=FULL, keys=(KEY,)):
    return search.read(image, 1.0, keys, strategy)


@pytest.fixture
def refused(monkeypatch):
    """The frames that any cipher is shown. It refuses them all."""
    frames = []
    monkeypatch.setattr(Cipher, "open", lambda self, frame: frames.append(frame))
    return frames


def test_the_bound_on_false_results_is_as_documented():
    assert thresholds.MOST_TAGS / 256**TAG_BYTES < 3.6e-10


def test_all_formats_and_spellings_of_a_secret_share_one_count_of_tags(monkeypatch, refused):
    monkeypatch.setattr(thresholds, "MOST_TAGS", 5)
    monkeypatch.setattr(thresholds, "SAMPLE_MATCH", 0)
    image = scenes.picture(UNMOVED, (60, 100))
    for secrets in ([b"secret"], [b"secret", b"other"]):
        refused.clear()
        assert read(image, IN_PLACE, keys_for(secrets)) is None
        assert len(refused) == 5 * len(secrets)


def test_the_whole_search_keeps_to_the_count(monkeypatch, refused):
    monkeypatch.setattr(thresholds, "MOST_TAGS", 13)
    assert read(scenes.picture(UNMOVED, (60, 70))) is None
    assert len(refused) == 13


def test_no_tag_is_tried_where_the_pilots_are_absent(refused):
    assert read(np.random.default_rng(0).random((64, 64))) is None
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
    pose = translation(0.15, 0.44) @ meshes.from_basis(basis)
    reading = read(scenes.picture(pose, shape))
    sides = reading.region.factor * meshes.sides(reading.track.mesh, reading.track.weights)
    assert reading.payload == PAYLOAD
    np.testing.assert_allclose(sides.T, basis, atol=0.3)
    middle = shape[1] / 2, shape[0] / 2, 1
    u, v, depth = reading.pose @ middle
    error = (np.array([u, v]) / depth - (pose @ middle)[:2] + 0.5) % 1 - 0.5
    assert np.abs(error @ basis).max() < 0.4


def test_an_unmoved_mark_is_read_from_all_strips_if_one_is_not_enough():
    image = scenes.picture(UNMOVED, (270, 90))
    # The middle strip has the pilots, but no frame.
    pilots = np.tile(sample(LAYOUT.pilots, 90)[0], (3, 1))
    image[96:192] = 0.5 + (pilots / pilots.std())[96:192] / 128
    assert read(image, IN_PLACE).payload == PAYLOAD
    image[:96] = image[192:] = 0.5
    assert read(image, IN_PLACE) is None


def test_a_steep_view_is_read_by_its_outline(monkeypatch):
    monkeypatch.setattr(thresholds, "STRAIGHT_AREA", 400**2)
    image = attacks.Perspective(0.3, inward=True)(scenes.picture(UNMOVED, (360, 360)), rng=4)
    assert read(image, Strategy((stages.OUTLINE,), refining.QUICK_STEPS)).payload == PAYLOAD


@pytest.mark.compiled
def test_a_mark_that_will_not_decode_is_given_up(refused):
    assert read(scenes.picture(UNMOVED, (500, 700))) is None
    assert len(refused) < thresholds.MOST_TAGS / 5
