"""OX, order crossover."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from hadawm._base.checks import Seed
from hadawm._base.jit import helper, jitable, kernel
from hadawm.ga._engine.arguments import as_parents, segment_or_draw, widened
from hadawm.ga._engine.draws import draw_segment
from hadawm.ga._engine.genes import Children, Permutation, Pixels


@jitable
def order_crossover(
    first: ArrayLike, second: ArrayLike, *, segment: tuple[int, int] | None = None, rng: Seed = None
) -> Children:
    """Cross two permutations by order crossover, ``"OX"``.

    A child keeps one parent's segment. The other values follow in the other parent's order,
    read and written from the segment's end onwards, wrapping around.

    Parameters
    ----------
    first, second : array_like of int, shape (N,)
        The parents: permutations of 0 to N − 1.
    segment : (int, int), optional
        The slice ``start:stop``. By default it spans two random positions.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    tuple of two numpy.ndarray of int64, shape (N,)
        The child with the segment of `first`, and the one with that of `second`.

    Raises
    ------
    TypeError, ValueError
        If the parents are not permutations of one length, or an option does not fit them.

    See Also
    --------
    partially_mapped_crossover : Keeps a segment too, and the positions of the rest.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.order_crossover(first, second, segment=(3, 7)), 1)
    array([[3, 8, 2, 4, 5, 6, 7, 1, 9],
           [3, 4, 7, 8, 2, 6, 5, 9, 1]])
    """
    one, other = as_parents(first, second)
    start, stop = segment_or_draw(segment, one.size, rng)
    return widened(*_children(one, other, start, stop))


@kernel
def cross(
    first: Permutation, second: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children, for a random segment."""
    start, stop = draw_segment(first.size, rng)
    return _children(first, second, start, stop)


@kernel
def _children(
    first: Permutation, second: Permutation, start: int, stop: int
) -> tuple[Permutation, Permutation]:
    # Both children are built in the same loops, so that their cache misses overlap.
    size = first.size
    one_lacks, other_lacks = np.ones(size, np.uint8), np.ones(size, np.uint8)
    for position in range(np.uint64(start), np.uint64(stop)):
        one_lacks[first[position]] = other_lacks[second[position]] = 0
    one_rest, other_rest = np.empty(size + 1, np.uint32), np.empty(size + 1, np.uint32)
    one_found = other_found = np.uint64(0)
    for low, high in ((stop, size), (0, stop)):
        for position in range(np.uint64(low), np.uint64(high)):
            # Write every value, and advance the index only for those that are kept. A branch here
            # would be unpredictable.
            a, b = second[position], first[position]
            a_counts, b_counts = one_lacks[a], other_lacks[b]
            one_rest[one_found], other_rest[other_found] = a, b
            one_found += np.uint64(a_counts)
            other_found += np.uint64(b_counts)
    return _filled(first, one_rest, start, stop), _filled(second, other_rest, start, stop)


@helper
def _filled(parent: Permutation, rest: Permutation, start: int, stop: int) -> Permutation:
    """Return a parent's segment, with `rest` written from its end onwards, wrapping around."""
    child = np.empty_like(parent)
    for source, target in (
        (parent[start:], child[start:stop]),
        (rest, child[stop:]),
        (rest[child.size - stop :], child[:start]),
    ):
        for index in range(target.size):  # Numba's slice assignment is far slower.
            target[index] = source[index]
    return child
