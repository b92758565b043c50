import numpy as np
import pytest

from hadawm._message import code, geometry, search
from hadawm._message.frame import SIZES, TAG_BYTES, Cipher, Payload
from hadawm._message.regions import Region
from tests.message import scenes
from tests.message.scenes import LAYOUT

pytestmark = pytest.mark.usefixtures("quick")

CIPHER, PAYLOAD = Cipher(b"secret"), Payload(b"order 4711", True, 1)
TAGS_PER_IMAGE = search.MAX_FOLDS * len(SIZES) * sum(search.PATHS)


class Refusing:
    """A cipher that counts the frames it is shown."""

    frames = 0

    def open(self, frame):
        self.frames += 1


@pytest.fixture(autouse=True)
def _sealed_tile(monkeypatch):
    monkeypatch.setattr(scenes, "TILE", LAYOUT.draw(code.encode(CIPHER.seal(PAYLOAD))))


def picture(basis, shape):
    pose = geometry.translation(13, 40) @ geometry.from_basis(basis)
    return 0.5 + scenes.repeats(pose, shape, 0.5) / 128


def test_the_bound_on_false_results_is_as_documented():
    assert TAGS_PER_IMAGE == 12_672
    assert TAGS_PER_IMAGE / 256**TAG_BYTES < 4.6e-11


def test_no_more_tags_are_tried_than_the_bound_counts(monkeypatch):
    monkeypatch.setattr(search, "MAX_FOLDS", 2)
    cipher = Refusing()
    assert search.Reader(cipher, LAYOUT).read(picture(scenes.basis(), (60, 100))) is None
    assert cipher.frames == 2 * len(SIZES) * sum(search.PATHS)


def test_no_tag_is_tried_where_the_pilots_are_absent():
    cipher, noise = Refusing(), np.random.default_rng(0).random((64, 64))
    assert search.Reader(cipher, LAYOUT).read(noise) is None
    assert cipher.frames == 0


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
    reading = search.Reader(CIPHER, LAYOUT).read(picture(basis, shape))
    assert reading.payload == PAYLOAD
    np.testing.assert_allclose(88 * reading.sides.T, basis, atol=0.3)


def test_an_unmoved_mark_is_read_from_all_rows_if_some_are_not_enough():
    image = 0.5 + scenes.repeats(np.eye(3), (180, 88), 0.5) / 128
    # The first row of tiles has the pilots, but no frame.
    image[:88] = 0.5 + np.fft.irfft2(LAYOUT.pilots) / 128
    assert search.Reader(CIPHER, LAYOUT).read_unmoved(image[:88]) is None
    assert search.Reader(CIPHER, LAYOUT).read_unmoved(image).payload == PAYLOAD


def test_a_perspective_is_followed_out_from_a_window():
    pose = np.array([[1, 0, 0], [0, 1, 0], [6e-5, 0, 1]])
    region = Region(0.5 + scenes.repeats(pose, (300, 320), 0.5) / 128, 1)
    assert next(search.Reader(CIPHER, LAYOUT)._perspective(region)).payload == PAYLOAD


def test_a_small_image_is_tried_as_a_crop_at_each_zoom_that_fits(monkeypatch):
    reader, zooms = search.Reader(CIPHER, LAYOUT), []
    monkeypatch.setattr(search, "_bases", lambda *_, **__: [])
    monkeypatch.setattr(reader, "_upright", lambda region: [zooms.append(region.factor)])
    assert reader.read(np.zeros((200, 260), np.uint8)) is None
    assert zooms == [1, 2, 3]
