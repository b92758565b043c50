"""Scrambled images: random ones, and the way back from an image to a permutation."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import compiled_form, helper, kernel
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
def scrambled(logo: Pixels, permutation: Permutation) -> Pixels:
    """Return ``logo[permutation]``."""
    image = np.empty(logo.size, np.bool_)
    for position in range(logo.size):
        image[position] = logo[permutation[position]]
    return image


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


@compiled_form(random_permutation_for)
def _compiled_random_permutation_for(logo: Any, image: Any, rng: Any) -> Any:
    # Numba has `rng.permutation` too, but it is far slower than NumPy's, and slow to compile.
    return lambda logo, image, rng: _random_permutation_for(logo, image, rng)


@kernel
def _random_permutation_for(logo: Pixels, image: Pixels, rng: np.random.Generator) -> Permutation:
    whites = count(logo)
    sources, permutation = _ranks_by_colour(logo, whites), _ranks_by_colour(image, whites)
    pixels = np.empty(logo.size, np.uint32)
    for position in range(logo.size):
        pixels[sources[position]] = position
    for colour in (pixels[:whites], pixels[whites:]):
        _shuffle_as_numpy(colour, rng)
    for position in range(logo.size):
        permutation[position] = pixels[permutation[position]]
    return permutation


@helper
def _ranks_by_colour(image: Pixels, whites: int) -> Permutation:
    """Return where each pixel stands in a list of first the white pixels and then the black."""
    ranks, whites_before = np.empty(image.size, np.uint32), 0
    for position in range(image.size):
        ranks[position] = whites_before if image[position] else whites + position - whites_before
        whites_before += image[position]
    return ranks


@helper
def _shuffle_as_numpy(values: Permutation, rng: np.random.Generator) -> None:
    """Do as ``rng.shuffle(values)``, with the same draws and the same result.

    NumPy swaps each entry, from the last, with one at or before it. For that it draws 32 bits,
    keeps as many as the entry's index has, and draws again while the number is too large.
    """
    last, mask = values.size - 1, 2**32 - 1
    while last > 0:
        # Each swap takes at least one draw, so none of this batch is left over.
        for word in rng.integers(0, 2**32, size=last, dtype=np.uint32):
            while mask >> 1 >= last:
                mask >>= 1
            drawn = int(word) & mask
            # A number that is too large swaps the entry with itself, which spares a branch.
            here, there = np.uint64(last), np.uint64(min(drawn, last))
            values[here], values[there] = values[there], values[here]
            last -= drawn <= last
