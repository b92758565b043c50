from itertools import permutations

import numpy as np
import pytest
from hypothesis import given

from hadawm import ga, metrics
from hadawm.ga._fitness import nc_of_image, packed_bytes
from tests.ga.cases import logos, seeds


@given(logos, seeds)
def test_fitness_is_the_nc_of_the_scrambled_image(logo, seed):
    permutation = np.random.default_rng(seed).permutation(logo.size)
    assert ga.fitness(logo, permutation) == metrics.nc(logo.ravel(), logo.flat[permutation])


@pytest.mark.parametrize("size", [1, 7, 8, 9, 23, 64])
def test_each_pixel_has_a_bit_of_its_own_in_a_packed_image(size):
    packed = np.empty((size, packed_bytes(size)), np.uint8)
    for image, row in zip(np.eye(size, dtype=bool), packed, strict=True):
        nc_of_image(image, np.ones(size, bool), row)
    bits = np.unpackbits(packed, axis=1)
    assert (bits.sum(axis=1) == 1).all()
    assert bits.sum(axis=0).max() == 1


@pytest.mark.parametrize("whites", range(6))
def test_the_lower_bound_is_the_least_nc_of_all_permutations(whites):
    logo = np.arange(5) < whites
    least = min(metrics.nc(logo, logo[list(order)]) for order in permutations(range(5)))
    assert ga.lower_bound([logo]) == least


@given(logos, seeds)
def test_the_optimal_permutation_reaches_the_bound(logo, seed):
    permutation = ga.optimal_permutation(logo, rng=seed)
    assert permutation.dtype == np.int64
    assert ga.fitness(logo, permutation) == ga.lower_bound(logo)
    assert np.array_equal(permutation, ga.optimal_permutation(logo * np.uint8(255), rng=seed))


@pytest.mark.parametrize("whites", [1, 2, 3])
def test_every_optimal_permutation_can_be_drawn(whites):
    logo, rng = [np.arange(4) < whites], np.random.default_rng(0)
    best = {p for p in permutations(range(4)) if ga.fitness(logo, p) == ga.lower_bound(logo)}
    assert {tuple(ga.optimal_permutation(logo, rng=rng)) for _ in range(200)} == best


@pytest.mark.parametrize(
    "make",
    [
        ga.optimal_permutation,
        lambda logo, rng: ga.search(logo, generations=3, rng=rng).permutation,
        lambda logo, rng: (
            ga.search(logo, crossover="X-positions", generations=8, rng=rng).permutation
        ),
    ],
    ids=["optimal", "X", "X-positions"],
)
@pytest.mark.parametrize("negative", [False, True])
def test_keys_do_not_draw_the_logo(make, negative):
    logo = np.tri(32, k=-10, dtype=bool) ^ negative
    permutation = make(logo, rng=0)
    # Taken in sorted order, each colour's pixels would rise at every step and not at half.
    for colour in (True, False):
        sources = permutation[logo.flat[permutation] == colour]
        assert np.mean(np.diff(sources) > 0) == pytest.approx(0.5, abs=0.06)
        assert abs(np.corrcoef(sources, np.arange(sources.size))[0, 1]) < 0.2


@pytest.mark.parametrize(
    "function", [ga.lower_bound, ga.optimal_permutation, ga.search, ga.compare]
)
@pytest.mark.parametrize(
    "watermark", [[[0, 1, 2]], [0, 1, 2], np.ones((2, 2, 2)), np.zeros((0, 3))]
)
def test_a_bad_watermark_is_refused(function, watermark):
    with pytest.raises(ValueError, match="watermark must"):
        function(watermark)


def test_a_string_of_bits_is_searched_as_a_logo_of_one_row():
    bits = np.arange(30) % 3 == 0
    assert ga.search(bits, generations=3, rng=0) == ga.search([bits], generations=3, rng=0)


def test_a_permutation_of_another_size_is_refused():
    with pytest.raises(ValueError, match="permutation must be a permutation of 0 to 3"):
        ga.fitness(np.eye(2), range(5))
