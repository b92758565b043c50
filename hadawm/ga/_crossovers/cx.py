"""CX, cycle crossover."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hadawm._base.checks import Seed
from hadawm._base.jit import helper, jitable, kernel
from hadawm.ga._engine.arguments import as_parents, check_unused, widened
from hadawm.ga._engine.genes import Children, Permutation, Pixels, places_of

_POST_SPACING = 64


@jitable
def cycle_crossover(first: ArrayLike, second: ArrayLike, *, rng: Seed = None) -> Children:
    """Cross two permutations by cycle crossover, ``"CX"``.

    The positions fall into cycles, on each of which both parents hold the same values. A child
    takes the cycles from each parent in turn, so every value stays where a parent has it.

    Parameters
    ----------
    first, second : array_like of int, shape (N,)
        The parents: permutations of 0 to N − 1.
    rng : int, numpy.random.Generator or None
        Not drawn from. It is here so that all crossovers are called alike.

    Returns
    -------
    tuple of two numpy.ndarray of int64, shape (N,)
        The child whose first cycle comes from `first`, and its complement.

    Raises
    ------
    TypeError, ValueError
        If the parents are not permutations of one length.

    See Also
    --------
    partially_mapped_crossover : Leaves most values, not all, where a parent has them.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.cycle_crossover(first, second), 1)
    array([[1, 3, 7, 4, 2, 6, 5, 8, 9],
           [9, 2, 3, 8, 5, 6, 7, 1, 4]])
    """
    one, other = as_parents(first, second)
    check_unused(rng)
    return widened(*_children(one, other))


@kernel
def cross(
    first: Permutation, second: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children. Nothing is left to chance."""
    return _children(first, second)


@kernel
def _children(first: Permutation, second: Permutation) -> tuple[Permutation, Permutation]:
    places, following = places_of(first), np.empty_like(first)
    for position in range(first.size):
        following[position] = places[second[position]]
    leaders = _shorten_cycles(following)
    one, other = np.empty_like(first), np.empty_like(first)
    sides, side = np.zeros(first.size, np.uint8), 1  # 0 is unseen, 1 kept and 2 exchanged.
    for position in range(first.size):
        leader = leaders[position]
        if not sides[leader]:
            while not sides[leader]:
                sides[leader] = side
                leader = following[leader]
            side = 3 - side
        a, b = first[position], second[position]
        one[position] = a if sides[leader] == 1 else b
        other[position] = a ^ b ^ one[position]
    return one, other


@helper
def _shorten_cycles(following: Permutation) -> Permutation:
    """Shorten the cycles of `following` in place, and return each position's representative.

    Every 64th position is a *post*. Each post is linked straight to the next post of its cycle, and
    represents the positions between the two. A single walk along a long cycle would wait for a
    cache miss at each step. Here the walks from all posts are interleaved, so their misses overlap.
    """
    leaders = np.arange(following.size, dtype=np.uint32)
    posts = leaders[::_POST_SPACING].copy()
    walking = posts.size
    while walking:
        kept = 0
        for post in posts[:walking]:
            position = following[post]
            if position % _POST_SPACING:
                leaders[position], following[post] = post, following[position]
                posts[kept] = post
                kept += 1
        walking = kept
    return leaders
