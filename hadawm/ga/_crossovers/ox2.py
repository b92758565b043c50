"""OX2, order-based crossover."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_parents, widened
from hadawm.ga._engine.draws import positions_below
from hadawm.ga._engine.genes import Children, Permutation, Pixels

_CHANCE = 1 / 2


@jitable
def order_based_crossover(first: ArrayLike, second: ArrayLike, *, rng: Seed = None) -> Children:
    """Cross two permutations by order-based crossover, ``"OX2"``.

    Each position is chosen with a chance of ½. A child starts as a copy of one parent. The values
    that the other parent has at the chosen positions are then put into that parent's order, within
    the places that they take up in the child.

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
    order_crossover : Keeps one segment in place, and reorders the rest.

    References
    ----------
    G. Syswerda, "Schedule optimization using genetic algorithms", in *Handbook of Genetic
    Algorithms*, 1991.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.order_based_crossover(first, second, rng=2), 1)
    array([[9, 2, 3, 8, 5, 6, 7, 1, 4],
           [1, 3, 2, 4, 7, 6, 5, 8, 9]])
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
def _child(parent: Permutation, guide: Permutation, chosen: NDArray[np.uint32]) -> Permutation:
    moves, in_order = np.zeros(parent.size, np.uint8), np.empty(chosen.size + 1, np.uint32)
    for index in range(chosen.size):
        value = guide[chosen[index]]
        moves[value], in_order[index] = 1, value
    child, placed = np.empty_like(parent), np.uint64(0)
    for position in range(parent.size):
        # Both candidates are read, since a branch here would be unpredictable. That is why
        # `in_order` has a spare entry at its end.
        stays, comes = parent[position], in_order[placed]
        is_replaced = moves[stays]
        child[position] = comes if is_replaced else stays
        placed += np.uint64(is_replaced)
    return child
