"""PBX, position-based crossover."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_parents, widened
from hadawm.ga._engine.genes import Children, Floats, Permutation, Pixels, places_of
from hadawm.ga._mutations.scramble import shuffled

_GAP = np.uint32(2**32 - 1)


@jitable
def position_based_crossover(first: ArrayLike, second: ArrayLike, *, rng: Seed = None) -> Children:
    """Cross two permutations by position-based crossover, ``"PBX"``.

    The values come in random order, and each takes the position that it has in one parent, drawn
    by a coin. Those that find it taken then try their position in the other parent. The rest fill
    the gaps from left to right. Syswerda gave the same name to a different operator.

    Parameters
    ----------
    first, second : array_like of int, shape (N,)
        The parents: permutations of 0 to N − 1.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    tuple of two numpy.ndarray of int64, shape (N,)
        Two children, for one order of the values and opposite falls of each coin.

    Raises
    ------
    TypeError, ValueError
        If the parents are not permutations of one length.

    See Also
    --------
    cycle_crossover : Leaves every value where a parent has it.
    uniform_partially_mapped_crossover : Also mixes positions from all over both parents.

    References
    ----------
    T. Bärecke and M. Detyniecki, "Memetic algorithms for inexact graph matching", *IEEE Congress
    on Evolutionary Computation*, 2007.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.position_based_crossover(first, second, rng=0), 1)
    array([[9, 2, 7, 8, 5, 6, 3, 1, 4],
           [1, 7, 3, 4, 2, 6, 5, 8, 9]])
    """
    one, other = as_parents(first, second)
    return widened(*_children(one, other, as_generator(rng)))


@kernel
def cross(
    first: Permutation, second: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children, for a random order and random coins."""
    return _children(first, second, rng)


@jitable
def _children(
    first: Permutation, second: Permutation, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    values = shuffled(first, 0, rng.random(first.size))
    places = _places(first, second, values, rng.random(first.size))
    return _child(values, places[0], places[1]), _child(values, places[1], places[0])


@kernel
def _places(
    first: Permutation, second: Permutation, values: Permutation, coins: Floats
) -> NDArray[np.uint32]:
    """Return two rows: each value's position in the parent that its coin names, then the other."""
    in_first, in_second = places_of(first), places_of(second)
    places = np.empty((2, values.size), np.uint32)
    for turn in range(values.size):
        row = np.uint64(coins[turn] >= 0.5)
        places[row, turn] = in_first[values[turn]]
        places[np.uint64(1) - row, turn] = in_second[values[turn]]
    return places


@kernel
def _child(values: Permutation, wanted: Permutation, fallback: Permutation) -> Permutation:
    """Return a child in which ``values[turn]`` tries ``wanted[turn]``, then ``fallback[turn]``."""
    child, waiting = np.full(values.size, _GAP), np.arange(values.size, dtype=np.uint32)
    for places in (wanted, fallback):
        refused = np.uint64(0)
        for turn in waiting:
            # Every step writes, and only some change anything. A branch would be unpredictable.
            holder, value = child[places[turn]], values[turn]
            child[places[turn]] = value if holder == _GAP else holder
            waiting[refused] = turn
            refused += np.uint64(holder != _GAP)
        waiting = waiting[:refused]
    gap = 0
    for turn in waiting:
        while child[gap] != _GAP:
            gap += 1
        child[gap] = values[turn]
    return child
