"""A user's own callables, in a module that worker processes import quickly."""

import numpy as np


def rotate(permutation, rng):
    return np.roll(permutation, rng.integers(1, permutation.size))


def lose_a_pixel(permutation, rng):
    return permutation[1:]


def displacement(permutation):
    """A fitness that tells apart permutations with one scrambled image."""
    return np.abs(permutation - np.arange(permutation.size)).sum()


def roulette(fitnesses, rng):
    weights = fitnesses.max() - fitnesses + 1
    return rng.choice(fitnesses.size, p=weights / weights.sum())
