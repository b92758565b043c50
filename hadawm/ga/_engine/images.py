"""Scrambled images: random ones, and the way back from an image to a permutation."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm.ga._engine.draws import flip_some
from hadawm.ga._engine.genes import Permutation, Pixels


@kernel
def count(image: Pixels) -> int:
    """Return the number of white pixels."""
    whites = np.int32(0)
    for position in range(image.size):
        whites = np.int32(whites + image[position])
    return int(whites)


@kernel
def random_image(logo: Pixels, rng: np.random.Generator) -> Pixels:
    """Return the image that a random permutation makes of `logo`."""
    image, pool = np.empty(logo.size, np.bool_), np.empty(logo.size, np.uint32)
    flip_some(image, pool, rng.random(_fill(logo, image, pool)))
    return image


@kernel
def _fill(logo: Pixels, image: Pixels, pool: NDArray[np.uint32]) -> int:
    """Give `image` the logo's commoner colour and `pool` every position; count the rarer colour."""
    whites = count(logo)
    is_mostly_white = 2 * whites > logo.size
    for position in range(logo.size):
        image[position], pool[position] = is_mostly_white, position
    return logo.size - whites if is_mostly_white else whites


def random_subset(candidates: Pixels, size: int, rng: np.random.Generator) -> Pixels:
    """Return `size` of the white positions of `candidates`, each subset as likely as any other."""
    subset = np.zeros(candidates.size, np.bool_)
    flip_some(subset, np.flatnonzero(candidates).astype(np.uint32), rng.random(size))
    return subset


def random_permutation_for(logo: Pixels, image: Pixels, rng: np.random.Generator) -> Permutation:
    """Return one of the permutations that turn `logo` into `image`, each as likely as any other.

    If the pixels were taken in sorted order, the logo could be read from the key's permutation.
    """
    permutation = np.empty(logo.size, np.uint32)
    for sources, targets in ((logo, image), (~logo, ~image)):
        permutation[np.flatnonzero(targets)] = rng.permutation(np.flatnonzero(sources))
    return permutation
