"""UPMX, uniform partially mapped crossover."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.jit import jitable, kernel
from hadawm.ga._crossovers.pmx import swapped_into_place
from hadawm.ga._engine.arguments import as_parents, widened
from hadawm.ga._engine.draws import positions_below
from hadawm.ga._engine.genes import Children, Permutation, Pixels

# PMX's random segment covers a third of the positions on average, too.
_CHANCE = 1 / 3


@jitable
def uniform_partially_mapped_crossover(
    first: ArrayLike, second: ArrayLike, *, rng: Seed = None
) -> Children:
    """Cross two permutations by uniform partially mapped crossover, ``"UPMX"``.

    Each position is chosen with a chance of ⅓. A child starts as a copy of one parent. At each
    chosen position it gets the other parent's value, by a swap with wherever it holds that value.

    Parameters
    ----------
    first, second : array_like of int, shape (N,)
        The parents: permutations of 0 to N − 1.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    tuple of two numpy.ndarray of int64, shape (N,)
        The child that starts as `first`, and the one that starts as `second`.

    Raises
    ------
    TypeError, ValueError
        If the parents are not permutations of one length.

    See Also
    --------
    partially_mapped_crossover : Makes the same swaps along one segment.

    References
    ----------
    V. A. Cicirello and S. F. Smith, "Modeling GA performance for control parameter optimization",
    *Proceedings of GECCO*, 2000.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.uniform_partially_mapped_crossover(first, second, rng=0), 1)
    array([[1, 3, 7, 8, 5, 6, 2, 4, 9],
           [9, 2, 3, 4, 7, 6, 5, 1, 8]])
    """
    one, other = as_parents(first, second)
    return widened(*_children(one, other, as_generator(rng)))


@kernel
def cross(
    first: Permutation, second: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children, for random positions."""
    return _children(first, second, rng)


@jitable
def _children(
    first: Permutation, second: Permutation, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    chosen = positions_below(_CHANCE, rng.random(first.size))
    return _child(first, second, chosen), _child(second, first, chosen)


@kernel
def _child(parent: Permutation, donor: Permutation, chosen: NDArray[np.uint32]) -> Permutation:
    return swapped_into_place(donor, parent, chosen)
