import dataclasses
import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hadawm
from hadawm import attacks
from hadawm.anchor import _finding, _repeats, embed, restore
from hadawm.anchor._format import Anchor, key_for
from hadawm.anchor._margins import remove_margin
from tests.anchor import naive
from tests.anchor.moves import corner_error, move, seen
from tests.samples import DTYPES, hostile, photo

SECRET = "secret"
compiled = pytest.mark.compiled


@pytest.fixture(scope="module")
def marked():
    return embed(photo((330, 420, 3)), SECRET)


@compiled
@settings(max_examples=20)
@given(
    st.tuples(st.integers(128, 330), st.integers(128, 330)),
    st.sampled_from([(), (1,), (2,), (3,), (4,)]),
    st.sampled_from(DTYPES),
    st.sampled_from(["photo", "white", "black", "flat", "nearly white", "saturated"]),
    st.binary(min_size=1),
)
def test_an_unaltered_picture_comes_back_exactly(size, channels, dtype, kind, secret):
    if kind == "photo":  # A small one is too busy for an anchor.
        cover = photo((size[0] + 128, size[1] + 128, *channels), dtype)
    else:
        cover = hostile(kind, size + channels, dtype)
    before = cover.copy()
    marked = embed(cover, secret)
    assert np.array_equal(cover, before)
    assert (marked.shape, marked.dtype) == (cover.shape, cover.dtype)
    assert hadawm.metrics.psnr(cover, marked) >= 47
    if channels in ((2,), (4,)):
        assert np.array_equal(marked[..., -1], cover[..., -1])
    restored = restore(marked, secret)
    assert restored.image.dtype == marked.dtype
    assert np.array_equal(restored.image, marked)
    assert not np.shares_memory(restored.image, marked)
    assert restored.mask.all()
    assert np.array_equal(restored.matrix, np.eye(3))


@compiled
@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("step", [1, -1])
def test_crops_mirrors_and_quarter_turns_change_no_pixel(marked, turns, step):
    area = np.s_[101:300, 163:399]
    restored = restore(np.rot90(marked[area], turns)[:, ::step], SECRET)
    expected = np.zeros_like(marked)
    expected[area] = marked[area]
    assert np.array_equal(restored.image, expected)
    assert restored.mask[area].all()
    assert restored.mask.sum() == 199 * 236


@compiled
@pytest.mark.parametrize(
    ("matrix", "shape"),
    [
        (move(1.37, 0, (20.2, 11.6)), (220, 280)),
        (move(0.45, 30, (190, 20)), (500, 500)),
        (move(1.2, 200, (330, 330)) @ np.diag([1, -1, 1]) @ move(shift=(0, -200)), (200, 260)),
        (move(1.0, 0, (-80.5, -60)), (480, 600)),
        (move(1.0, 3, (10, 0), stretch=1.2), (270, 400)),
        (move(1.0, 0, (5, 5), slant=(1.5e-4, -1e-4)), (330, 420)),
        # These keep the size, and the middle, where it was.
        (move(1.0, 1, (2.9, -3.6)), (330, 420)),
        (move(1.004, 0, (-0.84, -0.66)), (330, 420)),
        (move(shift=(1, 0)), (330, 420)),
        (move(shift=(78, 0)), (330, 420)),
    ],
)
def test_the_corners_are_found_within_half_a_pixel(marked, matrix, shape):
    restored = restore(seen(marked, matrix, shape), SECRET)
    assert restored.image.shape == marked.shape
    assert corner_error(restored.matrix, matrix, shape) < 0.5
    x, y = naive.mapped(np.linalg.inv(matrix), np.indices((420, 330)).T.reshape(-1, 2)).T
    in_view = (abs(2 * x + 1 - shape[1]) < shape[1]) & (abs(2 * y + 1 - shape[0]) < shape[0])
    assert np.mean(restored.mask.ravel() != in_view) < 0.005
    assert not restored.image[~restored.mask].any()
    assert np.median(abs(restored.image - marked.astype(int))[restored.mask]) <= 1


@compiled
@pytest.mark.parametrize(
    "framing",
    [attacks.Screenshot(page=2) + attacks.JPEG(95), attacks.Screenshot() + attacks.Mirror()],
)
def test_a_plain_margin_around_a_crop_is_not_in_view(marked, framing):
    mask = restore(framing(marked[40:260, 100:380]), SECRET).mask
    assert mask[42:258, 102:378].all()
    assert mask.sum() < 1.25 * 220 * 280


def test_only_a_margin_is_taken_from_the_mask():
    image = np.zeros((60, 60))
    y, x = np.indices(image.shape)
    diamond = abs(x - 30) + abs(y - 30) <= 25
    image[diamond] = hostile("noise", image.shape, "f8")[diamond]
    image[25:35, 25:35] = 0
    for shape, expected in [((60, 60), np.ones_like(diamond)), ((60, 70), diamond)]:
        mask = np.ones(shape, bool)
        remove_margin(image, 1.0, np.eye(3), mask)
        assert mask[:, :60][expected].all()
        assert mask.sum() < 1.15 * expected.sum()


@compiled
def test_a_large_cover_is_restored_from_a_small_copy():
    cover = np.kron(photo((300, 400)), np.ones((4, 4), np.uint8))
    marked = embed(cover, SECRET)
    assert hadawm.metrics.psnr(cover, marked) > 50
    assert np.array_equal(restore(marked, SECRET).matrix, np.eye(3))
    restored = restore(attacks.Scale(0.5)(marked[100:1000, 301:1501]), SECRET)
    assert corner_error(restored.matrix, move(2, 0, (301.5, 100.5)), (450, 600)) < 0.5


@compiled
def test_an_unmoved_picture_needs_no_search_even_if_compressed(marked, monkeypatch):
    monkeypatch.setattr(_finding, "Search", None)
    for attack in (attacks.Identity(), attacks.JPEG(60), attacks.Gray()):
        assert np.array_equal(restore(attack(marked), SECRET).matrix, np.eye(3))


@compiled
def test_an_unmoved_picture_with_a_corner_painted_over_is_still_exact(marked):
    painted = marked.copy()
    painted[:170, :200] = 90
    assert not _repeats.is_in_place(painted, 255, Anchor(key_for(b"secret"), (330, 420)))
    assert np.array_equal(restore(painted, SECRET).image, painted)


def test_a_crop_from_the_top_left_is_not_taken_for_the_whole():
    marked = naive.write(np.full((200, 200, 3), 128), b"secret")
    assert restore(marked[:160, :160, 1], SECRET).mask.shape == (200, 200)


@compiled
@pytest.mark.parametrize("message_first", [False, True])
def test_an_anchor_and_a_message_are_both_read_after_a_turn(message_first):
    cover = photo((400, 400))
    if message_first:
        both = embed(hadawm.embed_message(cover, "order 47", SECRET), SECRET)
    else:
        both = hadawm.embed_message(embed(cover, SECRET), "order 47", SECRET)
    matrix = move(1.0, 30, (127, -73))
    turned = seen(both, matrix, (400, 400))
    assert hadawm.extract_message(turned, SECRET).text == "order 47"
    assert corner_error(restore(turned, SECRET).matrix, matrix, (400, 400)) < 0.5


@compiled
def test_nothing_is_found_without_the_anchor(marked):
    assert restore(marked, "another secret") is None
    assert restore(photo((200, 200)), SECRET) is None
    assert restore(hadawm.embed_message(photo((200, 200)), "hi", SECRET), SECRET) is None


@pytest.mark.parametrize("shape", [(1, 1), (3, 70_000), (20, 20, 3)])
def test_nothing_is_found_in_a_sliver(shape):
    assert restore(np.zeros(shape, np.uint8), SECRET) is None


def test_a_tile_without_its_position_code_gives_none_and_not_a_guess(monkeypatch):
    monkeypatch.setattr("hadawm.anchor._format._DEPTH", 0)
    pattern = Anchor(key_for(b"secret"), (400, 400)).pattern()[0, :100, :100]
    assert restore(0.5 + 0.01 * pattern / pattern.std(), SECRET) is None


def test_an_anchor_in_place_is_laid_again_but_a_moved_one_is_refused():
    once = embed(np.full((160, 160), 128, np.uint8), SECRET)
    twice = embed(once, SECRET)
    assert np.array_equal(restore(twice, SECRET).image, twice)
    for moved in (once[:130, 20:], once[::-1]):
        with pytest.raises(ValueError, match="copy of a picture of 160×160 that has an anchor"):
            embed(moved, SECRET)


@compiled
def test_a_crop_takes_an_anchor_under_another_secret(marked):
    again = embed(marked[30:, 50:], "another secret")
    assert restore(again[10:], SECRET).mask.shape == (330, 420)
    assert restore(again[10:], "another secret").mask.shape == (300, 370)


@compiled
def test_a_forged_size_is_refused_before_it_takes_memory():
    pattern = Anchor(key_for(b"secret"), (65535, 65535)).pattern()[0, :200, :200]
    forged = 0.5 + 0.01 * pattern / pattern.std()
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"65535×65535, which would take 16\.0 GiB"):
            restore(forged, SECRET)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@compiled
def test_data_range_sets_white_and_psnr_the_strength():
    cover = photo((200, 260), "u2") >> 4
    marked = embed(cover, SECRET, psnr=40, data_range=4095)
    assert 40 <= hadawm.metrics.psnr(cover, marked, data_range=4095) < 44
    restored = restore(attacks.Scale(1.3)(marked), SECRET, data_range=4095)
    assert abs(restored.image - marked.astype(int)).mean() < 5


@compiled
def test_a_cover_gets_all_of_the_psnr_only_if_it_needs_it(monkeypatch):
    cover = np.full((160, 160), 128, np.uint8)
    assert hadawm.metrics.psnr(cover, embed(cover, SECRET)) > 48
    scores = iter([0, 99])
    monkeypatch.setattr("hadawm.anchor._writing._score", lambda *_: next(scores))
    assert 47 <= hadawm.metrics.psnr(cover, embed(cover, SECRET)) < 47.5


def test_a_cover_that_drowns_the_anchor_gets_a_warning_at_the_callers_line(monkeypatch):
    monkeypatch.setattr(_finding, "find", lambda *_: None)  # slow without the JIT
    with pytest.warns(UserWarning, match="too noisy for an anchor of 47 dB") as caught:
        embed(hostile("noise", (128, 128), "u1"), SECRET)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("shape", "arguments", "error", "text"),
    [
        ((127, 500), {}, ValueError, "too small for an anchor.* 128×128 pixels, got 127×500"),
        ((128, 65536), {}, ValueError, "too large for an anchor.* 65,535 pixels, got 128×65536"),
        ((128, 128), {"secret": ""}, ValueError, "secret must have at least 1 byte"),
        ((128, 128), {"secret": 7}, TypeError, "secret must be a str or bytes"),
        ((128, 128), {"psnr": 71}, ValueError, "psnr must be"),
        ((2, 128, 128, 3), {}, ValueError, "cover must have shape"),
    ],
)
def test_bad_arguments_are_named(shape, arguments, error, text):
    with pytest.raises(error, match=text):
        embed(np.broadcast_to(np.uint8(128), shape), **{"secret": SECRET, **arguments})


def test_a_result_is_frozen_and_equal_by_value():
    marked = naive.write(np.full((160, 160, 3), 128), b"secret")
    restored = restore(marked, SECRET)
    assert restored == pickle.loads(pickle.dumps(restored))
    assert restored != dataclasses.replace(restored, mask=~restored.mask)
    assert restored != SECRET
    with pytest.raises(dataclasses.FrozenInstanceError):
        restored.matrix = None
