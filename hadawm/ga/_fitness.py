"""The paper's fitness, NC, and its exact minimum."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.images import ImageLike
from hadawm._base.jit import helper, jitable, kernel
from hadawm.ga._engine.arguments import as_genes, as_logo
from hadawm.ga._engine.genes import Genes, Permutation, Pixels
from hadawm.ga._engine.images import count, random_permutation_for, random_subset, scrambled


@jitable
def fitness(watermark: ImageLike, permutation: ArrayLike) -> float:
    """Return the NC between a watermark and its scrambled image. Lower is fitter.

    Both have the same *k* white pixels, so the paper's equation 2 is their overlap over *k*.
    A numba function can call this too.

    Parameters
    ----------
    watermark : array_like, shape (h, w) or (N,)
        Two-valued, with N pixels: bool, 0/1 or 0/255.
    permutation : array_like of int, shape (N,)
        The scrambled image is ``watermark.flat[permutation]``.

    Returns
    -------
    float
        From :func:`lower_bound` to 1. A watermark of one colour gives 1.

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not two-valued, or `permutation` does not permute its pixels.

    See Also
    --------
    hadawm.metrics.nc : The NC of any two watermarks.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, equation 2.

    Examples
    --------
    >>> hadawm.ga.fitness([[1, 1, 0, 0]], [0, 2, 1, 3])
    0.5
    """
    logo = as_logo(watermark)
    genes = as_genes("permutation", permutation, logo.size)
    return nc_of_permutation(genes, logo, np.empty(packed_bytes(logo.size), np.uint8))


def lower_bound(watermark: ImageLike) -> float:
    r"""Return the least NC that any permutation of a watermark can have with it.

    With *k* white pixels of *N*, only *N* − *k* of them can move onto black, so the bound is

    .. math:: \max(0,\ 2k - N) / k

    Parameters
    ----------
    watermark : array_like, shape (h, w) or (N,)
        Two-valued, with N pixels: bool, 0/1 or 0/255.

    Returns
    -------
    float
        0 if at most half of the pixels are white, but 1 for a watermark of one colour.

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not a two-valued logo or string of bits.

    See Also
    --------
    optimal_permutation : Reaches the bound.

    Examples
    --------
    >>> hadawm.ga.lower_bound([[1, 1, 1, 1, 0]])
    0.75
    """
    logo = as_logo(watermark)
    whites = count(logo)
    return max(0, 2 * whites - logo.size) / whites if whites else 1.0


def optimal_permutation(watermark: ImageLike, *, rng: Seed = None) -> NDArray[np.int64]:
    """Return a permutation that reaches :func:`lower_bound`, in linear time.

    It is drawn uniformly from all that do. Low NC is not secrecy: the scrambled image shows
    the watermark's negative.

    Parameters
    ----------
    watermark : array_like, shape (h, w) or (N,)
        Two-valued, with N pixels: bool, 0/1 or 0/255.
    rng : int, numpy.random.Generator or None
        The source of randomness.

    Returns
    -------
    numpy.ndarray of int64, shape (N,)
        The scrambled image is ``watermark.flat[permutation]``.

    Raises
    ------
    TypeError, ValueError
        If `watermark` is not a two-valued logo or string of bits.

    See Also
    --------
    search : The paper's heuristic, which takes any other fitness too.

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
    return random_permutation_for(logo, image, generator).astype(np.int64)


# The forms of NC that a search calls, one for each encoding of its individuals.


@kernel
def nc_of_permutation(permutation: Permutation, logo: Pixels, packed: NDArray[np.uint8]) -> float:
    """Return the NC of a permutation's image, and pack that image for finding duplicates."""
    return nc_of_image(scrambled(logo, permutation), logo, packed)


@kernel
def nc_of_image(image: Pixels, logo: Pixels, packed: NDArray[np.uint8]) -> float:
    """Return the NC of a scrambled image, and pack that image for finding duplicates."""
    return _nc(image, True, logo, count(logo), packed)


@kernel
def nc_of_renumbered(genes: Permutation, logo: Pixels, packed: NDArray[np.uint8]) -> float:
    """Do as `nc_of_permutation`, for pixels that are numbered with the black ones first."""
    whites = count(logo)
    return _nc(genes, np.uint32(logo.size - whites), logo, whites, packed)


@helper
def _nc(shades: Genes, least: Any, logo: Pixels, whites: int, packed: NDArray[np.uint8]) -> float:
    """Return equation 2 for the image ``shades >= least``: its overlap with the logo, over k."""
    # Each byte takes one pixel from each eighth of the image, a form that the compiler vectorises.
    shared, eighth = np.int32(0), logo.size // 8
    for byte in range(eighth):
        bits = common = np.uint8(0)
        for bit in range(8):
            position = np.uint64(bit * eighth + byte)
            white = shades[position] >= least
            bits, common = np.uint8(2 * bits + white), np.uint8(common + (white & logo[position]))
        packed[byte], shared = bits, np.int32(shared + common)
    packed[eighth] = 0
    for rest in range(8 * eighth, logo.size):
        white = shades[rest] >= least
        packed[eighth], shared = 2 * packed[eighth] + white, np.int32(shared + (white & logo[rest]))
    return int(shared) / whites if whites else 1.0


@jitable
def packed_bytes(pixels: int) -> int:
    """Return the size of a packed image."""
    return pixels // 8 + 1
