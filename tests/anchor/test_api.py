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
    # The first crop moves no pixel, and differs only in its size.
    for moved in (once[:130, :140], once[:130, 20:], once[::-1]):
        with pytest.raises(ValueError, match="copy of a picture of 160×160 that has an anchor"):
            embed(moved, SECRET)


@pytest.fixture(scope="module")
def roomy():
    """Its copies are large enough for the rough search."""
    return embed(attacks.Scale(2)(photo((330, 420, 3))), SECRET)


@compiled
@pytest.mark.parametrize(
    "attack",
    [
        attacks.Crop(0.8) + attacks.JPEG(75),
        attacks.Rotate(30),
        attacks.Scale(0.4),
        attacks.Scale(0.75) + attacks.JPEG(85),
        attacks.Scale(2.3),
        attacks.Stretch(0.8),
        attacks.Rotate(5) + attacks.Gray(),
    ],
    ids=str,
)
def test_a_large_copy_that_has_moved_is_refused(roomy, attack):
    with pytest.raises(ValueError, match="copy of a picture of 660×840"):
        embed(attack(roomy), SECRET)


@compiled
def test_a_moved_anchor_is_refused_under_a_stronger_message(roomy):
    both = hadawm.embed_message(roomy, "order 47", "another secret", psnr=33)
    with pytest.raises(ValueError, match="copy of a picture of 660×840"):
        embed(attacks.Rotate(10)(both), SECRET)


@compiled
def test_a_large_cover_in_place_is_laid_again(roomy):
    assert restore(embed(roomy, SECRET), SECRET).mask.all()


@compiled
@pytest.mark.parametrize(
    ("written", "read"), [("cl\xe9", "cle\u0301"), ("s", "s\n"), ("cle\u0301\n", " cl\xe9")]
)
def test_a_secret_that_looks_the_same_finds_the_anchor(written, read):
    marked = embed(np.full((160, 200), 128, np.uint8), written)
    assert np.array_equal(restore(marked, read).matrix, np.eye(3))
    assert np.array_equal(restore(marked[20:, 30:], read).matrix, move(shift=(30, 20)))


@compiled
def test_the_given_spelling_wins_over_a_lookalike_in_place():
    both = embed(embed(np.full((300, 300), 128, np.uint8), "s")[20:, 30:], "s\n")
    assert restore(both, "s").mask.shape == (300, 300)
    assert restore(both, "s\n").mask.shape == (280, 270)


def checkerboard(shape, square):
    """What editors draw behind transparency."""
    return np.where((np.indices(shape) // square).sum(axis=0) % 2, 204, 255).astype(np.uint8)


@compiled
@pytest.mark.parametrize(
    ("shape", "square"), [((512, 512), 4), ((300, 400), 8), ((1200, 1200), 8), ((1200, 1200), 16)]
)
def test_a_crop_of_a_checkerboard_keeps_its_anchor(shape, square):
    for number, (top, left) in enumerate([(13, 21), (18, 30), (37, 3), (50, 47)]):
        marked = embed(checkerboard(shape, square), f"secret {number}")
        restored = restore(marked[top:, left:], f"secret {number}")
        assert np.array_equal(restored.matrix, move(shift=(left, top)))


@compiled
def test_a_crop_of_a_checkerboard_is_refused_like_any_other():
    with pytest.raises(ValueError, match="copy of a picture of 300×400"):
        embed(embed(checkerboard((300, 400), 8), SECRET)[61:, 102:], SECRET)


@compiled
def test_a_checkerboard_that_hides_the_anchor_once_it_has_moved_gets_a_warning():
    with pytest.warns(UserWarning, match="too small or too noisy"):
        marked = embed(checkerboard((200, 200), 8), SECRET)
    assert np.array_equal(restore(marked[13:, 22:], SECRET).matrix, move(shift=(22, 13)))


@compiled
@pytest.mark.parametrize("shape", [(128, 65_535), (65_501, 128)])
def test_the_longest_sides_are_longer_than_jpeg_allows(shape):
    marked = embed(np.full(shape, 128, np.uint8), SECRET)
    assert restore(marked[:500, :500], SECRET).mask.shape == shape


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
    verdicts = iter([False, True])
    monkeypatch.setattr("hadawm.anchor._writing._is_clear", lambda *_: next(verdicts))
    assert 47 <= hadawm.metrics.psnr(cover, embed(cover, SECRET)) < 47.5


@pytest.mark.parametrize("under_a_logo", [False, True])
def test_a_cover_that_drowns_the_anchor_gets_a_warning_at_the_callers_line(
    under_a_logo, monkeypatch
):
    monkeypatch.setattr("hadawm.anchor._api.moved_anchor", lambda *_: None)  # slow without the JIT
    cover, logo = hostile("noise", (128, 128), "u1"), np.eye(8, dtype=bool)
    key = hadawm.make_key(logo, permutation="identity", anchor=True, rng=0)
    with pytest.warns(UserWarning, match="too noisy for an anchor of 47 dB") as caught:
        hadawm.embed(cover, logo, key) if under_a_logo else embed(cover, SECRET)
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
