import dataclasses
import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import skimage.data
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from hadawm import Message, attacks, embed_message, extract_message
from tests import samples
from tests.message import naive

pytestmark = pytest.mark.usefixtures("quick")

FLAT = np.full((88, 88), 128, np.uint8)
UUID = bytes.fromhex("123e4567e89b12d3a456426614174000")


@pytest.fixture(scope="module")
def photo():
    cover = skimage.data.coffee()
    return cover, embed_message(cover, UUID, "secret")


@pytest.fixture(scope="module")
def large():
    cover = attacks.Scale(5)(samples.photo((480, 680)))
    return cover, embed_message(cover, UUID, "secret")


@pytest.mark.parametrize("message", ["", b"", "Grüße 世界 🙂", b"\xff\0" * 8, "x" * 33])
def test_text_comes_back_as_text_and_bytes_as_bytes(message):
    found = extract_message(embed_message(FLAT, message, "secret"), b"secret")
    data, text = (message.encode(), message) if isinstance(message, str) else (message, None)
    assert found == Message(data, text, 1.0, 0.0, False)


@pytest.mark.compiled
def test_every_length_reads_back():
    rng, cover = np.random.default_rng(0), samples.photo((200, 200, 3))
    for message in map(rng.bytes, range(65)):
        assert extract_message(embed_message(cover, bytearray(message), "s"), "s").data == message


@pytest.mark.compiled
@pytest.mark.parametrize("name", ["rotate-30", "scale-0.5", "perspective-0.05", "negative"])
def test_a_format_1_mark_is_found_by_the_same_search(name, photo):
    marked = naive.write(1, photo[0], b"secret", UUID)
    assert extract_message(attacks.get(name)(marked, rng=0), "secret").data == UUID


@pytest.mark.compiled
def test_a_pillow_image_is_marked_like_its_array(photo):
    cover, marked = photo
    assert np.array_equal(embed_message(Image.fromarray(cover), UUID, "secret"), marked)
    assert extract_message(Image.fromarray(marked), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize(
    "name",
    [
        *("scale-3", "stretch-0.45", "shear-0.05", "perspective-0.15", "perspective-inward-0.8"),
        *("negative", "hue-0.5", "bend-4+jpeg-85", "curl-40", "desktop-page", "screen-photo"),
    ],
)
def test_the_message_survives(name, photo):
    assert extract_message(attacks.get(name)(photo[1], rng=0), "secret").data == UUID


@pytest.mark.compiled
@pytest.mark.parametrize(
    ("mirrored", "rotation", "scale"), [(False, 30, 1), (True, -100, 0.7), (True, 12, 1.6)]
)
def test_the_pose_is_a_mirror_then_a_turn_then_a_scale(mirrored, rotation, scale, photo):
    picture = Image.fromarray(photo[1][:, ::-1] if mirrored else photo[1])
    turned = np.asarray(picture.rotate(rotation, Image.Resampling.BICUBIC))
    found = extract_message(attacks.Scale(scale)(turned), "secret")
    assert found.mirrored == mirrored
    assert found.rotation == pytest.approx(rotation, abs=0.1)
    assert found.scale == pytest.approx(scale, rel=0.003)


@pytest.mark.compiled
@pytest.mark.parametrize("name", attacks.suite("standard"))
def test_a_quick_search_reads_the_standard_suite(name, photo):
    copy = attacks.get(name)(photo[1], rng=0)
    assert extract_message(copy, "secret", effort="quick").data == UUID


@pytest.mark.compiled
def test_a_quick_search_leaves_out_the_later_stages(photo):
    steep = attacks.get("perspective-inward-0.8")(photo[1], rng=0)
    assert extract_message(steep, "secret", effort="quick") is None


@pytest.mark.compiled
def test_a_quick_search_reads_a_turned_picture_that_it_has_to_halve():
    page = np.full((1800, 1800), 128, np.uint8)
    page[500:1300, 500:1300] = attacks.Scale(4)(samples.photo((200, 200)))
    page[500:1300, 500:1300] = embed_message(page[500:1300, 500:1300], UUID, "secret")
    assert extract_message(attacks.Rotate(3)(page), "secret", effort="quick").data == UUID


def test_an_unknown_effort_is_refused():
    with pytest.raises(ValueError, match=r"effort must be .*'quick'.*, got 'fast'"):
        extract_message(FLAT, "secret", effort="fast")


@pytest.mark.compiled
def test_a_long_strip_survives_a_crop():
    marked = embed_message(np.tile(samples.photo((88, 1000)), 40), UUID, "secret")
    assert extract_message(marked[3:, 3:], "secret").data == UUID


@pytest.mark.compiled
@settings(max_examples=30)
@given(
    message=st.binary(max_size=64) | st.text(max_size=16),
    secret=st.binary(min_size=1) | st.text(min_size=1),
    size=st.tuples(st.integers(300, 360), st.integers(300, 360)),
    seed=st.integers(0, 1000),
    attack=st.one_of(
        st.builds(attacks.JPEG, st.integers(85, 100)),
        st.builds(attacks.Rotate, st.floats(-180, 180)),
        st.builds(attacks.Scale, st.floats(0.75, 1.5)),
        st.builds(attacks.Crop, st.floats(0.8, 1)),
        st.builds(attacks.Noise, st.floats(0.1, 2)),
        st.builds(attacks.Gain, st.floats(0.7, 1.1)),
    ),
    effort=st.sampled_from(["full", "quick"]),
)
def test_any_message_under_any_secret_survives_a_mild_attack(
    message, secret, size, seed, attack, effort
):
    cover = attacks.Scale(2)(samples.photo((180, 180, 3), seed=seed))[: size[0], : size[1]]
    copy = attack(embed_message(cover, message, secret), rng=seed)
    found = extract_message(copy, secret, effort=effort)
    assert (found.text if isinstance(message, str) else found.data) == message


def test_quarter_turns_and_mirrors_are_reported_exactly():
    marked = embed_message(FLAT, "hi", "secret")
    for turns, rotation in enumerate([0, 90, 180, -90]):
        for mirrored in (False, True):
            moved = np.rot90(marked[:, ::-1] if mirrored else marked, turns)
            assert extract_message(moved, "secret") == Message(b"hi", "hi", 1, rotation, mirrored)


@pytest.mark.compiled
def test_a_large_photo_reads_after_shrinking_for_the_web(large):
    found = extract_message((attacks.Scale(1080 / 3400) + attacks.JPEG(75))(large[1]), "secret")
    assert found.data == UUID
    assert found.scale == pytest.approx(1080 / 3400, rel=0.003)


@pytest.mark.compiled
def test_scratch_memory_stays_below_the_images_size(large):
    cover, marked = large
    tracemalloc.start()
    try:
        extract_message(marked, "secret")
        reading = tracemalloc.get_traced_memory()[1]
        embed_message(cover, UUID, "secret")
        embedding = tracemalloc.get_traced_memory()[1] - marked.nbytes
    finally:
        tracemalloc.stop()
    assert max(reading, embedding) < cover.nbytes


@pytest.mark.compiled
def test_nothing_is_found_in_a_cover_or_with_another_secret(photo):
    assert extract_message(photo[0], "secret") is None
    assert extract_message(photo[1], "Secret") is None


@pytest.mark.compiled
@pytest.mark.parametrize("kind", ["noise", "black", "white", "halves"])
@pytest.mark.parametrize("shape", [(22, 22), (23, 900), (33, 32), (700, 45), (64, 65), (130, 127)])
def test_nothing_is_found_in_odd_images(kind, shape):
    assert extract_message(samples.hostile(kind, shape, "u1"), "secret") is None


@pytest.mark.parametrize("shape", [(1, 1), (1, 500, 3), (500, 21)])
def test_a_sliver_holds_nothing(shape):
    assert extract_message(np.zeros(shape, np.uint8), "secret") is None


@pytest.mark.compiled
def test_threads_give_what_one_thread_gives(photo):
    def work(index):
        marked = embed_message(photo[0], str(index), f"secret {index}")
        return marked.tobytes(), extract_message(attacks.Rotate(index)(marked), f"secret {index}")

    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(work, range(6)))
    assert results == list(map(work, range(6)))
    assert [found.text for _, found in results] == list("012345")


def test_a_result_is_frozen_and_pickles():
    found = Message(b"hi", "hi", 1.0, 0.0, False)
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.text = "ho"


@pytest.mark.parametrize(
    ("image", "secret", "error", "words"),
    [
        (FLAT, b"", ValueError, "secret must have at least 1 byte"),
        ("photo.png", "secret", TypeError, "image must be an array, got a path"),
        (FLAT[:0], "secret", ValueError, "image must not be empty"),
    ],
)
def test_extracting_names_bad_input(image, secret, error, words):
    with pytest.raises(error, match=words):
        extract_message(image, secret)
