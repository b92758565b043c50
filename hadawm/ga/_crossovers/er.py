"""ER, edge recombination."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base import vectors
from hadawm._base.checks import Seed, as_generator, as_integer
from hadawm._base.jit import helper, jitable, kernel
from hadawm.ga._engine.arguments import as_parents, widened
from hadawm.ga._engine.genes import Children, Permutation, Pixels

_DEAD_END = 1 << 62
_ANYWHERE = -1  # in the place of a start


@jitable
def edge_crossover(
    first: ArrayLike, second: ArrayLike, *, start: int | None = None, rng: Seed = None
) -> Children:
    """Cross two permutations by edge recombination, ``"ER"``.

    The parents are read as closed tours. A child goes from each value to an unused neighbour:
    one that both parents agree on, or else the one with the fewest unused neighbours of its
    own, with ties drawn at random. At its first dead end the child is reversed and grows from
    its other end. When both ends are dead, it jumps to a random unused value.

    Parameters
    ----------
    first, second : array_like of int, shape (N,)
        The parents: permutations of 0 to N − 1.
    start : int, optional
        The value that both walks start from. By default, a random one for each.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    tuple of two numpy.ndarray of int64, shape (N,)
        Two independent walks.

    Raises
    ------
    TypeError, ValueError
        If the parents are not permutations of one length, or an option does not fit them.

    See Also
    --------
    order_crossover : Keeps the order of values, not their neighbours.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> hadawm.ga.edge_crossover(first, second, start=0, rng=0)[0][:3] + 1
    array([1, 5, 6])
    """
    one, other = as_parents(first, second)
    last = one.size - 1
    origin = _ANYWHERE if start is None else as_integer("start", start, least=0, most=last)
    return widened(*_children(one, other, as_generator(rng), origin))


@kernel
def cross(
    first: Permutation, second: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children, each from a random start."""
    return _children(first, second, rng, _ANYWHERE)


@jitable
def _children(
    first: Permutation, second: Permutation, rng: np.random.Generator, start: int
) -> tuple[Permutation, Permutation]:
    """Return two walks over one table of edges."""
    size = first.size
    table, lengths = _edge_table(first, second)

    def walk() -> Permutation:
        origin = int(rng.random() * size) if start == _ANYWHERE else start
        return _walk_edges(table, lengths.copy(), origin, rng.random((2, size)), first.copy())

    return walk(), walk()


@kernel
def _edge_table(
    first: Permutation, second: Permutation
) -> tuple[NDArray[np.uint32], NDArray[np.int8]]:
    """Return each value's neighbours, and how many it has.

    A row holds up to four different neighbours. Each is stored as 2 × neighbour, plus 1 if its edge
    is common to both parents. Unused cells hold a dummy neighbour, one past the last value.
    """
    size = first.size
    table = np.empty((size, 4), np.uint32)
    for column, parent in ((0, first), (2, second)):
        before = parent[-1]
        for value in parent:
            table[value, column] = before
            table[before, column + 1] = value
            before = value
    lengths = np.empty(size + 1, np.int8)
    for row in range(size):
        a, b, c, d = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        new_b, new_c, new_d = b != a, (c != a) & (c != b), (d != a) & (d != b) & (d != c)
        table[row, 0] = 2 * a + ((a == c) | (a == d))
        table[row, 1] = 2 * b + ((b == c) | (b == d)) if new_b else 2 * size
        table[row, 2] = 2 * c if new_c else 2 * size
        table[row, 3] = 2 * d if new_d else 2 * size
        lengths[row] = 1 + new_b + new_c + new_d
    return table, lengths


@helper
def _leave(
    table: NDArray[np.uint32], lengths: NDArray[np.int8], value: int, draw: float, step: int
) -> int:
    """Return the best unused neighbour of `value`, or −1 if it has none.

    This also lowers each neighbour's count of unused neighbours by `step`.
    """
    lengths[len(table)] = -1
    lots = int(draw * 2.0**52)
    best = _DEAD_END
    for column in range(4):
        cell = int(table[value, column])
        vectors.prefetch(table, 4 * (cell >> 1))  # The next step is to one of these rows.
        length = int(lengths[cell >> 1]) - step
        lengths[cell >> 1] = length
        # Pack each candidate into one integer, so that the least is the best: the cost in the high
        # bits, then 13 random bits to break ties, and the neighbour in the low 32.
        cost = 0 if cell & 1 else length + 1
        key = cost << 45 | (lots >> 13 * column & 0x1FFF) << 32 | cell >> 1
        best = min(best, _DEAD_END if length < 0 else key)
    return -1 if best == _DEAD_END else best & 0xFFFFFFFF


@kernel
def _walk_edges(
    table: NDArray[np.uint32],
    lengths: NDArray[np.int8],
    origin: int,
    draws: NDArray[np.float64],
    pool: Permutation,
) -> Permutation:
    """Return one child, using up `lengths` and `pool`.

    `lengths` counts a value's unused neighbours, and is negative once it is used itself.
    `pool` holds every value, to jump to. `draws` has a row for ties and a row for jumps.
    """
    size = left = len(table)
    child = np.empty(size, np.uint32)
    value, turned = origin, False
    for position in range(size):
        if value < 0 and not turned:
            # The first dead end: grow from the other end. Lists only shrink, so once is enough.
            turned = True
            for low in range(position // 2):
                high = position - 1 - low
                child[low], child[high] = child[high], child[low]
            value = _leave(table, lengths, origin, draws[0, position - 1], 0)
        while value < 0 or lengths[value] < 0:
            slot = int(draws[1, left - 1] * left)
            left -= 1
            value, pool[slot] = int(pool[slot]), pool[left]
        child[position], lengths[value] = value, -1
        value = _leave(table, lengths, value, draws[0, position], 1)
    return child
