"""The five crossovers, checked and safe to call directly."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator, as_integer, as_real
from hadawm._base.images import ImageLike
from hadawm.ga._fitness import overlap, scrambled
from hadawm.ga._genes import Order, as_logo, as_order, as_segment
from hadawm.ga._recombination import cross_cycles, cross_edges, cross_mapped, cross_order
from hadawm.ga._white_sets import cross_x, random_order_for

Children: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int64]]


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

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.order_crossover(first, second, segment=(3, 7)), 1)
    array([[3, 8, 2, 4, 5, 6, 7, 1, 9],
           [3, 4, 7, 8, 2, 6, 5, 9, 1]])
    """
    one, other = _as_parents(first, second)
    return _widen(*cross_order(one, other, as_generator(rng), as_segment(segment, one.size)))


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

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.partially_mapped_crossover(first, second, segment=(3, 7)), 1)
    array([[9, 3, 2, 4, 5, 6, 7, 1, 8],
           [1, 7, 3, 8, 2, 6, 5, 4, 9]])
    """
    one, other = _as_parents(first, second)
    return _widen(*cross_mapped(one, other, as_generator(rng), as_segment(segment, one.size)))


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

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> np.add(hadawm.ga.cycle_crossover(first, second), 1)
    array([[1, 3, 7, 4, 2, 6, 5, 8, 9],
           [9, 2, 3, 8, 5, 6, 7, 1, 4]])
    """
    return _widen(*cross_cycles(*_as_parents(first, second), as_generator(rng)))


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

    Examples
    --------
    >>> first, second = np.arange(9), np.array([9, 3, 7, 8, 2, 6, 5, 1, 4]) - 1
    >>> hadawm.ga.edge_crossover(first, second, start=0, rng=0)[0][:3] + 1
    array([1, 5, 6])
    """
    one, other = _as_parents(first, second)
    if start is not None:
        start = as_integer("start", start, least=0, most=one.size - 1)
    return _widen(*cross_edges(one, other, as_generator(rng), start))


def x_crossover(
    first: ArrayLike,
    second: ArrayLike,
    watermark: ImageLike,
    *,
    share: float | None = None,
    rng: Seed = None,
) -> Children:
    """Cross two permutations by the paper's own operator, ``"X"``.

    It works on the *k* white positions of the scrambled images. A child takes a random
    ``floor(k * share)`` of the fitter parent's, and the rest at random from those of the other
    parent that it still lacks. Which white pixel goes to which white position is random, and
    likewise for black, so that the permutation does not draw the watermark.

    Parameters
    ----------
    first, second : array_like of int, shape (N,)
        The parents: permutations of 0 to N − 1. If they are equally fit, `first` counts as
        the fitter.
    watermark : array_like, shape (h, w)
        Two-valued, with N pixels.
    share : float, optional
        The paper's *r*, from 0.5 to 1. By default it is drawn uniformly for each child.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    tuple of two numpy.ndarray of int64, shape (N,)
        Two independent children.

    Raises
    ------
    TypeError, ValueError
        If the parents are not permutations of one length, or an option does not fit them.

    Examples
    --------
    >>> logo = np.array([[1, 1, 0, 0, 0, 0]])
    >>> fitter, other = [2, 3, 4, 5, 0, 1], [0, 1, 2, 3, 4, 5]
    >>> child, _ = hadawm.ga.x_crossover(fitter, other, logo, share=0.5, rng=0)
    >>> int(logo.flat[child][4:].sum()), int(logo.flat[child][:2].sum())
    (1, 1)
    """
    logo, generator = as_logo(watermark), as_generator(rng)
    if share is not None:
        share = as_real("share", share, least=0.5, most=1)
    images = [scrambled(logo, parent) for parent in _as_parents(first, second, logo.size)]
    fitter, other = sorted(images, key=lambda image: overlap(logo, image))
    children = cross_x(fitter, other, generator, share)
    return _widen(*(random_order_for(logo, child, generator) for child in children))


def _as_parents(
    first: ArrayLike, second: ArrayLike, size: int | None = None
) -> tuple[Order, Order]:
    one = as_order("first", first, size)
    return one, as_order("second", second, one.size)


def _widen(one: Order, other: Order) -> Children:
    return one.astype(np.int64), other.astype(np.int64)
