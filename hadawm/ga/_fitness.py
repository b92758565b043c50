"""The fitness, and its exact minimum."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.images import ImageLike
from hadawm._base.jit import kernel
from hadawm.ga._genes import Bits, Order, as_logo, as_order
from hadawm.ga._white_sets import count, random_order_for, random_subset


def fitness(watermark: ImageLike, permutation: ArrayLike) -> float:
    """Return the NC between a watermark and its scrambled image. Lower is fitter.

    Both have the same *k* white pixels, so the paper's equation 2 is their overlap over *k*.

    Parameters
    ----------
    watermark : array_like, shape (h, w)
        Two-valued: bool, 0/1 or 0/255.
    permutation : array_like of int, shape (h * w,)
        The scrambled image is ``watermark.flat[permutation]``.

    Returns
    -------
    float
        From :func:`lower_bound` to 1. A watermark of one colour gives 1.

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not two-valued, or `permutation` does not permute its pixels.

    Examples
    --------
    >>> hadawm.ga.fitness([[1, 1, 0, 0]], [0, 2, 1, 3])
    0.5
    """
    logo = as_logo(watermark)
    image = scrambled(logo, as_order("permutation", permutation, logo.size))
    return correlation(overlap(logo, image), count(logo))


def lower_bound(watermark: ImageLike) -> float:
    r"""Return the least NC that any permutation of a watermark can have with it.

    With *k* white pixels of *N*, only *N* − *k* of them can move onto black, so the bound is

    .. math:: \max(0,\ 2k - N) / k

    Parameters
    ----------
    watermark : array_like, shape (h, w)
        Two-valued: bool, 0/1 or 0/255.

    Returns
    -------
    float
        0 if at most half of the pixels are white, but 1 for a watermark of one colour.

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not 2-D and two-valued.

    Examples
    --------
    >>> hadawm.ga.lower_bound([[1, 1, 1, 1, 0]])
    0.75
    """
    logo = as_logo(watermark)
    whites = count(logo)
    return correlation(max(0, 2 * whites - logo.size), whites)


def optimal_permutation(watermark: ImageLike, *, rng: Seed = None) -> NDArray[np.int64]:
    """Return a permutation that reaches :func:`lower_bound`, in linear time.

    It is drawn uniformly from all that do. Low NC is not secrecy: the scrambled image shows
    the watermark's negative.

    Parameters
    ----------
    watermark : array_like, shape (h, w)
        Two-valued: bool, 0/1 or 0/255.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    numpy.ndarray of int64, shape (h * w,)
        The scrambled image is ``watermark.flat[permutation]``.

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not 2-D and two-valued.

    Examples
    --------
    >>> logo = np.eye(8, dtype=bool)
    >>> hadawm.ga.fitness(logo, hadawm.ga.optimal_permutation(logo, rng=0))
    0.0
    """
    logo, generator = as_logo(watermark), as_generator(rng)
    whites = count(logo)
    if 2 * whites <= logo.size:
        image = random_subset(~logo, whites, generator)
    else:
        image = ~random_subset(logo, logo.size - whites, generator)
    return random_order_for(logo, image, generator).astype(np.int64)


def correlation(shared: int, whites: int) -> float:
    """Return the NC of two images that have `whites` white pixels each, `shared` in common."""
    return shared / whites if whites else 1.0


@kernel
def overlap(logo: Bits, image: Bits) -> int:
    """Return the number of pixels that are white in both."""
    shared = np.int32(0)
    for position in range(logo.size):
        shared = np.int32(shared + (logo[position] & image[position]))
    return int(shared)


def scrambled(logo: Bits, order: Order) -> Bits:
    """Return ``logo[order]``, without NumPy's widening and checking of each index."""
    image = np.empty_like(logo)
    _gather(logo, order, image)
    return image


@kernel
def _gather(logo: Bits, order: Order, image: Bits) -> None:
    for position in range(order.size):
        image[position] = logo[order[position]]
