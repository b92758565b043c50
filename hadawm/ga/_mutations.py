"""The four mutations.

They move entries by position and never look at them, so the unchecked versions serve
permutations and scrambled images alike.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.jit import kernel
from hadawm.ga._genes import (
    Genes,
    Pair,
    as_order,
    as_pair,
    as_segment,
    draw_positions,
    draw_segment,
)


def insert_mutation(
    permutation: ArrayLike, *, positions: tuple[int, int] | None = None, rng: Seed = None
) -> NDArray[np.int64]:
    """Move one value to just after another, ``"insert"``. Those between shift to make room.

    Parameters
    ----------
    permutation : array_like of int, shape (N,)
        A permutation of 0 to N − 1.
    positions : (int, int), optional
        Where the value to follow is, and where the one that moves is. By default, two
        different random positions.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    numpy.ndarray of int64, shape (N,)
        A new permutation.

    Raises
    ------
    TypeError, ValueError
        If `permutation` is not one, or `positions` does not fit it.

    Examples
    --------
    >>> hadawm.ga.insert_mutation(np.arange(9), positions=(1, 4)) + 1
    array([1, 2, 5, 3, 4, 6, 7, 8, 9])
    """
    order = as_order("permutation", permutation)
    return insert(order, as_generator(rng), _as_positions(positions, order.size)).astype(np.int64)


def swap_mutation(
    permutation: ArrayLike, *, positions: tuple[int, int] | None = None, rng: Seed = None
) -> NDArray[np.int64]:
    """Exchange two values, ``"swap"``.

    Parameters
    ----------
    permutation : array_like of int, shape (N,)
        A permutation of 0 to N − 1.
    positions : (int, int), optional
        Where they are. By default, two different random positions.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    numpy.ndarray of int64, shape (N,)
        A new permutation.

    Raises
    ------
    TypeError, ValueError
        If `permutation` is not one, or `positions` does not fit it.

    Examples
    --------
    >>> hadawm.ga.swap_mutation(np.arange(9), positions=(1, 4)) + 1
    array([1, 5, 3, 4, 2, 6, 7, 8, 9])
    """
    order = as_order("permutation", permutation)
    return swap(order, as_generator(rng), _as_positions(positions, order.size)).astype(np.int64)


def inversion_mutation(
    permutation: ArrayLike, *, segment: tuple[int, int] | None = None, rng: Seed = None
) -> NDArray[np.int64]:
    """Reverse a segment, ``"inversion"``.

    Parameters
    ----------
    permutation : array_like of int, shape (N,)
        A permutation of 0 to N − 1.
    segment : (int, int), optional
        The slice ``start:stop``. By default it spans two random positions.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    numpy.ndarray of int64, shape (N,)
        A new permutation.

    Raises
    ------
    TypeError, ValueError
        If `permutation` is not one, or `segment` does not fit it.

    Examples
    --------
    >>> hadawm.ga.inversion_mutation(np.arange(9), segment=(1, 5)) + 1
    array([1, 5, 4, 3, 2, 6, 7, 8, 9])
    """
    order = as_order("permutation", permutation)
    return invert(order, as_generator(rng), as_segment(segment, order.size)).astype(np.int64)


def scramble_mutation(
    permutation: ArrayLike, *, segment: tuple[int, int] | None = None, rng: Seed = None
) -> NDArray[np.int64]:
    """Shuffle a segment, ``"scramble"``.

    Parameters
    ----------
    permutation : array_like of int, shape (N,)
        A permutation of 0 to N − 1.
    segment : (int, int), optional
        The slice ``start:stop``. By default it spans two random positions.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    numpy.ndarray of int64, shape (N,)
        A new permutation.

    Raises
    ------
    TypeError, ValueError
        If `permutation` is not one, or `segment` does not fit it.

    Examples
    --------
    >>> child = hadawm.ga.scramble_mutation(np.arange(9), segment=(1, 5), rng=0) + 1
    >>> np.sort(child[1:5]), child[5:]
    (array([2, 3, 4, 5]), array([6, 7, 8, 9]))
    """
    order = as_order("permutation", permutation)
    return scramble(order, as_generator(rng), as_segment(segment, order.size)).astype(np.int64)


def insert(genes: Genes, rng: np.random.Generator, positions: Pair | None = None) -> Genes:
    """Return a copy with one entry moved to just after another."""
    anchor, source = positions or draw_positions(genes.size, rng)
    child = genes.copy()
    _move(genes, child, source, anchor + 1 if anchor < source else anchor)
    return child


def swap(genes: Genes, rng: np.random.Generator, positions: Pair | None = None) -> Genes:
    """Return a copy with two entries exchanged."""
    child = genes.copy()
    _exchange(child, *(positions or draw_positions(genes.size, rng)))
    return child


def invert(genes: Genes, rng: np.random.Generator, segment: Pair | None = None) -> Genes:
    """Return a copy with a segment reversed."""
    part = slice(*(segment or draw_segment(genes.size, rng)))
    child = genes.copy()
    _reverse(genes[part], child[part])
    return child


def scramble(genes: Genes, rng: np.random.Generator, segment: Pair | None = None) -> Genes:
    """Return a copy with a segment shuffled."""
    start, stop = segment or draw_segment(genes.size, rng)
    child = genes.copy()
    _shuffle(child[start:stop], rng.random(stop - start))
    return child


def _as_positions(value: object, size: int) -> Pair | None:
    return None if value is None else as_pair("positions", value, size - 1)


@kernel
def _move(parent: Genes, child: Genes, source: int, target: int) -> None:
    low, forwards = min(source, target), int(source < target)
    old, new = parent[low + forwards :], child[low + 1 - forwards :]
    for position in range(abs(source - target)):
        new[position] = old[position]
    child[target] = parent[source]


@kernel
def _exchange(genes: Genes, one: int, other: int) -> None:
    genes[one], genes[other] = genes[other], genes[one]


@kernel
def _reverse(source: Genes, target: Genes) -> None:
    for position in range(source.size):
        target[position] = source[np.uint64(source.size - 1 - position)]


@kernel
def _shuffle(genes: Genes, draws: NDArray[np.float64]) -> None:
    for position in range(genes.size):
        other = int(draws[position] * (position + 1))
        genes[position], genes[other] = genes[other], genes[position]
