"""PMX, partially mapped crossover."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from hadawm._base.checks import Seed
from hadawm._base.jit import helper, jitable, kernel
from hadawm.ga._engine.arguments import as_parents, segment_or_draw, widened
from hadawm.ga._engine.draws import draw_segment
from hadawm.ga._engine.genes import Children, Permutation, Pixels, places_of


@jitable
def partially_mapped_crossover(
    first: ArrayLike, second: ArrayLike, *, segment: tuple[int, int] | None = None, rng: Seed = None
) -> Children:
    """Cross two permutations by partially mapped crossover, ``"PMX"``.

    A child keeps one parent's segment, and elsewhere the other parent's values. Any that the
    segment already holds is replaced, by following the pairs that the two segments form.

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
    order_crossover : Keeps a segment too, and the order of the rest.
    uniform_partially_mapped_crossover : Takes scattered positions in place of a segment.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.partially_mapped_crossover(first, second, segment=(3, 7)), 1)
    array([[9, 3, 2, 4, 5, 6, 7, 1, 8],
           [1, 7, 3, 8, 2, 6, 5, 4, 9]])
    """
    one, other = as_parents(first, second)
    start, stop = segment_or_draw(segment, one.size, rng)
    return widened(_child(one, other, start, stop), _child(other, one, start, stop))


@kernel
def cross(
    first: Permutation, second: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children, for a random segment."""
    start, stop = draw_segment(first.size, rng)
    return _child(first, second, start, stop), _child(second, first, start, stop)


@kernel
def _child(donor: Permutation, filler: Permutation, start: int, stop: int) -> Permutation:
    return swapped_into_place(donor, filler, range(start, stop))


@helper
def swapped_into_place(
    donor: Permutation, filler: Permutation, positions: Iterable[int]
) -> Permutation:
    """Return a copy of `filler` that has the donor's values at `positions`.

    Swapping each of them into place follows the textbook's chains of mappings one link at a time,
    and so takes linear time however long they are.
    """
    child, places = filler.copy(), places_of(filler)
    for position in positions:
        value, displaced = donor[position], child[position]
        place = places[value]
        child[place], places[displaced] = displaced, place
        child[position] = value
    return child
