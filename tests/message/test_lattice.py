import numpy as np
import pytest

from hadawm._base.jit import kernel_input
from hadawm._message import correlation, geometry, lattice
from tests.message import naive, scenes


def correlate(plane):
    return correlation.Correlation([plane], plane.shape)


@pytest.mark.parametrize("width", [60, 126, 128, 300])
def test_the_power_of_strips_is_that_of_the_padded_plane(width):
    plane = np.random.default_rng(0).normal(size=(30, 50)).astype(np.float32)
    power = correlation._power(np.split(plane, [7, 8]), 30, 40, width)
    expected = abs(np.fft.rfft2(plane.astype(float), (40, width))) ** 2
    np.testing.assert_allclose(power, expected, atol=0.1)


def test_the_score_matches_its_reference():
    rng = np.random.default_rng(0)
    values = kernel_input(rng.normal(size=(40, 81)), np.float32)
    bases = kernel_input(rng.uniform(-30, 30, (50, 2, 2)), np.float32)
    points = kernel_input([[0, 1], [1, 0], [1, -1], [2, 1]], np.float32)
    size, (scores, expected) = np.float32([60, 50]), np.empty((2, 50), np.float32)
    correlation._score(values, size, bases, points, scores)
    naive.score_kernel(values, size, bases, points, expected)
    np.testing.assert_allclose(scores, expected, atol=1e-3)


def test_noise_scores_about_one_deviation_and_a_repeat_far_more(quick):
    rng, points = np.random.default_rng(0), np.array([[1.0, 0]])
    noise = rng.normal(size=(200, 200)).astype(np.float32)
    echoed = correlate(noise + np.roll(noise, (30, -50), (0, 1)))
    assert 0.7 < echoed.score(rng.uniform(25, 90, (500, 2, 2)), points).std() < 1.5
    there, opposite, mirrored = echoed.score(
        np.array([[[-50, 30]] * 2, [[50, -30]] * 2, [[50, 30]] * 2], float), points
    )
    assert there == opposite > 20
    assert abs(mirrored) < 4


@pytest.mark.parametrize(
    "basis",
    [scenes.basis(0.83), scenes.basis(1.1, 33), scenes.basis(1, 10, 0.8)],
    ids=["upright", "turned", "stretched"],
)
def test_the_best_lattice_is_the_true_one(basis, quick):
    plane = scenes.repeats(geometry.from_basis(basis), (300, 340), 2)
    (merit, best), *others = lattice.find(correlate(plane), 60, 110)
    assert merit > 10
    for side in basis:
        assert abs(np.vstack([best, -best]) - side).max(axis=1).min() < 0.15
    assert all(other <= merit for other, _ in others)


@pytest.mark.parametrize("deviation", [0, 1])
def test_without_repeats_no_lattice_stands_out(deviation, quick):
    plane = np.random.default_rng(0).normal(0, deviation, (200, 200)).astype(np.float32)
    assert lattice.find(correlate(plane), 60, 90)[0][0] < 3
