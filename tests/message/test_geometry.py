import numpy as np
import pytest

from hadawm._base.jit import kernel_input
from hadawm._message import geometry
from tests.message import naive, scenes
from tests.message.scenes import LAYOUT, TILE, WORD

SLANTED = np.array([[0.9, 0.3, -20.3], [-0.2, 1.1, 7.7], [2e-4, -1e-4, 1]])


def test_the_kernels_match_their_references():
    rng = np.random.default_rng(0)
    plane = kernel_input(rng.normal(size=(20, 37)), np.float32)
    template = rng.normal(size=(176**2, 3)).astype(np.float32)
    pose, places = geometry._in_bins(SLANTED), np.empty(37, np.uint32)
    for kernel, reference, inputs, shape in [
        (geometry._fold, naive.fold_kernel, (3, pose, places), 176**2),
        (geometry._compare, naive.compare_kernel, (pose, places, template), (2, 3, 4)),
    ]:
        sums, expected = np.zeros(shape, np.float32), np.zeros(shape)
        kernel(plane, *inputs, sums)
        reference(plane, *inputs, expected)
        np.testing.assert_allclose(sums, expected, atol=1e-3)


@pytest.mark.parametrize("value", [0, np.nan, np.inf, -1e30, -1e-12])
def test_no_pose_points_outside_the_bins(value):
    pose, places = np.eye(3, dtype=np.float32), np.empty(9, np.uint32)
    for entry in np.ndindex(3, 3):
        broken = pose.copy()
        broken[entry] = value
        with np.errstate(all="ignore"):
            geometry._locate(broken, 3, places)
        assert places.max() < 176**2


def test_folding_sums_the_repeats(quick):
    folded = geometry.fold([np.tile(TILE, (2, 3))], np.eye(3))
    np.testing.assert_allclose(np.fft.irfft2(folded), 6 * TILE, atol=1e-3)


@pytest.mark.parametrize("shape", [(88, 176), (88, 200), (5, 30)])
def test_folding_a_strip_equals_folding_at_the_identity(shape, quick):
    strip, tile = np.random.default_rng(0).random(shape, np.float32), np.ones((88, 88))
    geometry.fold_strip(strip, tile)
    np.testing.assert_allclose(
        tile - 1, np.fft.irfft2(geometry.fold([strip], np.eye(3))), atol=1e-4
    )


def test_folding_undoes_a_perspective(quick):
    folded = geometry.fold(np.split(scenes.repeats(SLANTED, (200, 200)), [50, 51]), SLANTED)
    assert np.count_nonzero((LAYOUT.read(folded) < 0) != WORD) == 0


def test_a_pose_gives_back_its_basis():
    basis = scenes.basis(0.7, 25, 1.3)
    np.testing.assert_allclose(88 * geometry.sides(geometry.from_basis(basis), 5, 9).T, basis)


def test_the_sides_follow_a_perspective_from_place_to_place():
    places = naive.mapped(SLANTED, (102, 102))[:, 99:, 99:]
    slopes = np.transpose([places[:, 1, 2] - places[:, 1, 0], places[:, 2, 1] - places[:, 0, 1]])
    np.testing.assert_allclose(geometry.sides(SLANTED, 100, 100) @ slopes / 2, np.eye(2), atol=1e-5)


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirror", [1, -1])
def test_align_finds_the_shift_and_the_symmetry(turns, mirror, quick):
    pose = geometry.from_basis(scenes.basis(1, 90 * turns, mirror))
    pose = geometry.translation(30.4, 71.8) @ pose
    match, found = geometry.align(scenes.repeats(pose, (100, 120), 1), np.eye(3), LAYOUT.pilots)
    assert match > 10
    assert scenes.misplacement(found, pose, (100, 120)) < 0.4


@pytest.mark.parametrize("deviation", [0, 1])
def test_without_a_mark_the_match_is_that_of_chance(deviation, quick):
    plane = np.random.default_rng(0).normal(0, deviation, (176, 176)).astype(np.float32)
    assert geometry.align(plane, np.eye(3), LAYOUT.pilots)[0] < 5.3


def test_track_grows_a_local_pose_into_the_perspective(quick):
    shape, centre = (300, 300), geometry.translation(-150, -150)
    pose = np.array([[1, 0, 0], [0, 1, 0], [1.2e-4, -1e-4, 1]]) @ centre
    assert scenes.misplacement(centre, pose, shape) > 4
    found = geometry.track(scenes.repeats(pose, shape, 1), centre, LAYOUT.pilots, 150, 150, 80)
    assert scenes.misplacement(found, pose, shape) < 0.8


def test_track_leaves_the_pose_where_nothing_matches(quick):
    found = geometry.track(np.zeros((64, 64), np.float32), SLANTED, LAYOUT.pilots, 32, 32, 20)
    assert np.array_equal(found, SLANTED)


def test_track_takes_no_step_that_brings_the_horizon_near(quick, monkeypatch):
    monkeypatch.setattr(geometry, "_newton_step", lambda *_: np.outer([0, 0, 1], [9, 0, 0]))
    assert np.array_equal(geometry.track(TILE, np.eye(3), LAYOUT.pilots, 44, 44, 60), np.eye(3))
