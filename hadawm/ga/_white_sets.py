"""Scrambled images as sets of white positions: all that the fitness and X can see."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm.ga._genes import Bits, Order


def count(bits: Bits) -> int:
    """Return the number of white pixels."""
    return int(np.count_nonzero(bits))


def random_subset(candidates: Bits, size: int, rng: np.random.Generator) -> Bits:
    """Return `size` of the white positions of `candidates`, each subset as likely as any other."""
    subset = np.zeros(candidates.size, np.bool_)
    _choose(candidates, rng.random(size), np.empty(candidates.size, np.uint32), subset)
    return subset


def random_image(logo: Bits, rng: np.random.Generator) -> Bits:
    """Return the image that a random permutation makes of `logo`."""
    whites = count(logo)
    rarer = random_subset(np.ones_like(logo), min(whites, logo.size - whites), rng)
    return rarer if 2 * whites <= logo.size else ~rarer


def cross_x(
    fitter: Bits, other: Bits, rng: np.random.Generator, share: float | None = None
) -> tuple[Bits, Bits]:
    """Return two children by the paper's X, each with a share of its own unless one is given."""
    whites = count(fitter)

    def child() -> Bits:
        missing = whites - int(whites * (0.5 + rng.random() / 2 if share is None else share))
        kept = fitter ^ random_subset(fitter, missing, rng)
        return kept | random_subset(other & ~kept, missing, rng)

    return child(), child()


def random_order_for(logo: Bits, image: Bits, rng: np.random.Generator) -> Order:
    """Return one of the permutations that turn `logo` into `image`, each as likely as any other.

    Taking the pixels in sorted order instead would draw the logo in the key.
    """
    order = np.empty(logo.size, np.uint32)
    for sources, targets in ((logo, image), (~logo, ~image)):
        order[np.flatnonzero(targets)] = rng.permutation(np.flatnonzero(sources))
    return order


@kernel
def _choose(candidates: Bits, draws: NDArray[np.float64], pool: Order, subset: Bits) -> None:
    left = 0
    for position in range(candidates.size):
        # Writing always and counting sometimes avoids a branch that no predictor can learn.
        pool[np.uint64(left)] = position
        left += 1 if candidates[position] else 0
    for draw in range(draws.size):
        slot = int(draws[draw] * left)
        left -= 1
        subset[pool[slot]] = True
        pool[slot] = pool[left]
