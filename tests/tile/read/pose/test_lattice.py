import numpy as np
import pytest

from hadawm._tile.read.align import meshes
from hadawm._tile.read.pose import correlation, lattice
from hadawm._tile.read.pose.correlation import autocorrelate
from tests.tile import naive, scenes

BAND = (0.08, 0.23)
POINTS = np.float32([[0, 1], [1, 0], [1, -1], [1, 1], [2, 1], [2, 0]])


def noise(shape, deviation=100):
    return np.random.default_rng(0).normal(0, deviation, shape).astype(np.int16)


def scores(found, lags):
    """Return the autocorrelation at whole lags (x, y), in its standard deviations."""
    x, y = np.add(lags, (found.values.shape[1] // 2, 0)).T
    return found.values[y + 1, x] / np.sqrt(found.variances[y // 8, x // 8])


def test_the_score_and_the_scan_match_their_references():
    rng = np.random.default_rng(0)
    arrays = rng.normal(size=(40, 81)).astype(np.float32), rng.random((5, 11), np.float32) + 0.1
    for basis in rng.uniform(-30, 30, (30, 4)).astype(np.float32):
        score = lattice._score(*arrays, tuple(basis), POINTS, np.empty_like(POINTS))
        assert score == pytest.approx(naive.score(*arrays, basis, POINTS), abs=2e-3)
    (ours, theirs), peaks = np.zeros((2, 20, 30), np.float32), np.zeros((2, 20, 30), bool)
    grid = np.float32([-14, 1.25, 6, 21])
    lattice._scan(*arrays, grid, POINTS, ours, peaks[0])
    naive.scan_kernel(*arrays, grid, POINTS, theirs, peaks[1])
    np.testing.assert_allclose(ours, theirs, atol=1e-4)
    assert np.array_equal(*peaks)
    assert peaks.any()


def test_levelling_and_the_sums_of_squares_match_their_references():
    plane, results = noise((38, 50)), np.zeros((2, 76, 26), np.float32)
    plane[:, ::7] += 500
    spectrum = np.fft.rfft2(plane).astype(np.complex64)
    arguments = spectrum, np.float32(0), np.float32(50), np.float32([1e5, 0.1, 0.3])
    correlation._level(*arguments, results[0])
    naive.level_kernel(*arguments, results[1])
    np.testing.assert_allclose(*results, atol=1e-3)
    sums = np.zeros((2, 6, 8), np.float32)
    correlation._sum_squares(plane, 8, sums[0])
    naive.squares_kernel(plane, 8, sums[1])
    np.testing.assert_allclose(*sums, rtol=1e-5)


@pytest.mark.parametrize("density", [1, 2])
def test_noise_scores_about_one_deviation_and_a_repeat_far_more(density, quick):
    echoed = noise((200, 200)) + np.roll(noise((200, 200)), (30, -50), (0, 1))
    found = autocorrelate(echoed, np.divide(BAND, density), density)
    assert 0.6 < scores(found, np.random.default_rng(0).integers(25, 140, (500, 2))).std() < 1.3
    there, mirrored = scores(found, density * np.array([[-50, 30], [50, 30]]))
    assert there > 15
    assert abs(mirrored) < 4


def test_a_plane_that_is_mostly_blank_scores_no_higher(quick):
    plane = noise((200, 200))
    plane[:, 30:] = 0
    lags = [(x, y) for x in range(-8, 9) for y in range(25, 100)]
    assert scores(autocorrelate(plane, BAND, 1), lags).std() < 1.3


@pytest.mark.parametrize(
    "basis",
    [scenes.basis(0.83), scenes.basis(1.1, 33), scenes.basis(1, 10, 0.8)],
    ids=["upright", "turned", "stretched"],
)
def test_the_best_lattice_is_the_true_one(basis, quick):
    (plane,) = scenes.repeats(scenes.lay(meshes.from_basis(basis), (300, 340)), (300, 340), 3)
    (excess, best), *others = lattice.find(autocorrelate(plane, BAND, 1), 60, 110, 0)
    assert excess > 10
    for side in basis:
        assert abs(np.vstack([best, -best]) - side).max(axis=1).min() < 0.15
    assert all(0 < other <= excess for other, _ in others)


@pytest.mark.parametrize("kind", ["blank", "noise", "fence"])
def test_without_repeats_both_ways_no_lattice_stands_out(kind, quick):
    plane = (
        np.tile(noise((200, 70)), 3)
        if kind == "fence"
        else noise((200, 200), 100 * (kind == "noise"))
    )
    assert lattice.find(autocorrelate(plane, BAND, 1), 60, 90, 2) == []
