import dataclasses
import pickle

import numpy as np
import pytest
import skimage.data

from hadawm import Finding, Message, attacks, embed_message, find_messages
from hadawm._message import collecting, stages
from hadawm._tile.read.align.folds import Orientations
from tests import samples
from tests.message import naive

pytestmark = pytest.mark.usefixtures("quick")

BUYERS = ["Ann's own copy", "Bob's own copy", "Cy's own copy", "Di's own copy"]
FLAT = np.full((96, 96), 128, np.uint8)


@pytest.fixture(scope="module")
def copies():
    return [embed_message(skimage.data.astronaut(), buyer, "secret") for buyer in BUYERS]


def masks(image, secrets="secret"):
    return {finding.message.text: finding.mask for finding in find_messages(image, secrets)}


def overlap(mask, truth):
    return (mask & truth).sum() / (mask | truth).sum()


def quarters(side):
    y, x = np.indices((side, side)) >= side // 2
    return 2 * y + x


def test_a_splice_gives_each_message_and_its_place_the_largest_first():
    ann, bob = (embed_message(np.tile(FLAT, 3), buyer, "secret") for buyer in ("Ann", "Bob"))
    left = np.indices(ann.shape)[1] < 112
    found = find_messages(np.where(left, ann, bob), "secret")
    assert [finding.message.text for finding in found] == ["Bob", "Ann"]
    assert min(overlap(found[0].mask, ~left), overlap(found[1].mask, left)) > 0.85


@pytest.mark.compiled
def test_four_quarters_of_a_photograph_are_told_apart_after_jpeg(copies):
    found = masks(attacks.JPEG(85)(np.choose(quarters(512)[..., None], copies)))
    assert sorted(found) == BUYERS
    assert min(overlap(found[name], quarters(512) == i) for i, name in enumerate(BUYERS)) > 0.75


@pytest.mark.compiled
def test_a_collage_gives_each_scale_and_one_mask_for_a_message_that_is_there_twice(copies):
    choices = (0, 1.0), (1, 0.7), (2, 1.3), (0, 0.85)
    a, b, c, d = (attacks.Scale(scale)(copies[i])[:320, :320] for i, scale in choices)
    found = find_messages(np.vstack([np.hstack([a, b]), np.hstack([c, d])]), "secret")
    scales = {finding.message.text: finding.message.scale for finding in found[1:]}
    assert scales == pytest.approx({BUYERS[1]: 0.7, BUYERS[2]: 1.3}, rel=0.01)
    assert overlap(found[0].mask, quarters(640) % 3 == 0) > 0.8


@pytest.mark.compiled
def test_two_secrets_in_the_same_pixels_are_both_found(copies):
    twice = embed_message(attacks.Rotate(7)(copies[0]), "second", "other")
    found = find_messages(twice, ["none", b"other", "secret"])
    assert {(f.secret_index, f.message.text) for f in found} == {(1, "second"), (2, BUYERS[0])}
    assert min(finding.mask.mean() for finding in found) > 0.7


@pytest.mark.compiled
@pytest.mark.parametrize("content", [skimage.data.chelsea()[:180, :180], 128], ids=["cat", "gray"])
def test_a_replaced_square_is_a_hole(content, copies):
    forged, square = copies[0].copy(), np.zeros((512, 512), bool)
    forged[70:250, 200:380], square[70:250, 200:380] = content, True
    (mask,) = masks(forged).values()
    assert mask[square].mean() < 0.35
    assert mask[~square].mean() > 0.9


@pytest.mark.compiled
def test_the_mean_of_two_copies_gives_no_third_message(copies):
    assert set() < set(masks(np.mean(copies[:2], axis=0) / 255)) <= set(BUYERS[:2])


@pytest.mark.compiled
def test_a_format_1_mark_is_located():
    cover = samples.photo((300, 480, 3))
    image = np.hstack([cover[:, :200], naive.write(1, cover[:, 200:], b"secret", b"old")])
    (finding,) = find_messages(image, "secret")
    assert finding.message.data == b"old"
    assert overlap(finding.mask, np.indices((300, 480))[1] >= 200) > 0.85


@pytest.mark.compiled
def test_a_mark_is_followed_beyond_the_region_where_it_was_read():
    image = np.full((1000, 1700), 128, np.uint8)
    image[100:900, 150:1550] = embed_message(samples.photo((800, 1400)), "wide", "secret")
    assert overlap(masks(image)["wide"], np.pad(np.ones((800, 1400), bool), [[100], [150]])) > 0.93


@pytest.mark.compiled
def test_a_splice_of_two_secrets_in_a_picture_of_low_contrast_gives_each_its_place():
    cover = samples.photo((320, 640, 3))
    left, right = (embed_message(cover, name, f"hush {name}") for name in "ab")
    found = masks(np.hstack([left[:, :384], right[:, 384:]]), ["hush a", "hush b"])
    assert overlap(found["a"], np.indices((320, 640))[1] < 384) > 0.85


@pytest.mark.compiled
@pytest.mark.parametrize(("period", "dark", "light"), [(4, 0, 255), (8, 30, 220)])
def test_a_halftone_is_masked_where_it_is_marked(period, dark, light):
    y, x = 2 * np.pi / period * np.indices((512, 512))
    is_light = skimage.data.camera() / 255 > (1 + np.sin(x) * np.sin(y + 0.1)) / 2
    cover = np.where(is_light, light, dark).astype(np.uint8)
    marked = embed_message(cover, "dots", "secret")
    assert masks(marked)["dots"].mean() > 0.97
    marked[256:, :256] = cover[256:, :256]
    assert overlap(masks(marked)["dots"], quarters(512) != 2) > 0.9


def test_a_mask_that_takes_nothing_does_not_keep_the_search_going(monkeypatch):
    marked, calls = embed_message(FLAT, "hi", "secret"), []
    monkeypatch.setattr(collecting, "locate", lambda *_: calls.append(1) or FLAT < 0)
    assert list(masks(marked)) == ["hi"]
    assert len(calls) <= len(stages.FULL.stages)


@pytest.mark.compiled
def test_a_mark_does_not_multiply_the_work_for_the_other_secrets(copies, monkeypatch):
    align, counts = Orientations.align, []

    def counted(self, pilots):
        counts[-1] += 1
        return align(self, pilots)

    monkeypatch.setattr(Orientations, "align", counted)
    secrets = [f"secret {number}" for number in range(19)] + ["secret"]
    for image, expected in (skimage.data.astronaut(), []), (attacks.Rotate(20)(copies[0]), [19]):
        counts.append(0)
        assert [found.secret_index for found in find_messages(image, secrets)] == expected
    assert counts[1] < 2 * counts[0]


def test_a_quick_search_finds_a_message_and_its_place():
    (found,) = find_messages(np.rot90(embed_message(FLAT, "hi", "s")), "s", effort="quick")
    assert (found.message.text, found.mask.all()) == ("hi", True)


def test_an_unmarked_picture_gives_an_empty_list():
    assert find_messages(np.zeros((40, 40)), ["one", "two"]) == []


def test_a_finding_is_frozen_equal_by_value_and_shows_no_secret():
    (found,) = find_messages(embed_message(FLAT, "hi", "hunter2"), ("hunter2",))
    assert found == Finding(Message(b"hi", "hi", 1, 0, False), 0, np.ones((96, 96), bool))
    assert found != dataclasses.replace(found, mask=~found.mask)
    assert found != found.message
    assert {pickle.loads(pickle.dumps(found))} == {found}
    assert b"hunter2" not in repr(found).encode() + pickle.dumps(found)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.secret_index = 1
    with pytest.raises(ValueError, match="read-only"):
        found.mask[0] = False


@pytest.mark.parametrize(
    ("secrets", "error", "words"),
    [
        ([], ValueError, "secrets must hold at least one secret"),
        ("", ValueError, "secrets must have at least 1 byte"),
        (["hunter2", b""], ValueError, r"secrets\[1\] must have at least 1 byte"),
        (["hunter2", 5], TypeError, r"secrets\[1\] must be a str or bytes, got int"),
        (None, TypeError, "or a sequence of them, got NoneType"),
        ({"hunter2"}, TypeError, "or a sequence of them, got set"),
        ({"name": "hunter2"}, TypeError, "or a sequence of them, got dict"),
    ],
)
def test_bad_secrets_are_named_and_not_shown(secrets, error, words):
    with pytest.raises(error, match=words) as caught:
        find_messages(FLAT, secrets)
    assert "hunter2" not in str(caught.value)
