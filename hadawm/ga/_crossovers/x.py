"""X, the paper's own crossover, on sets of white positions."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_flag, as_generator, as_real
from hadawm._base.images import ImageLike
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_logo, as_parents, widened
from hadawm.ga._engine.draws import flip_some
from hadawm.ga._engine.genes import Children, Permutation, Pixels
from hadawm.ga._engine.images import count, random_permutation_for, scrambled


@jitable
def x_crossover(
    first: ArrayLike,
    second: ArrayLike,
    watermark: ImageLike,
    *,
    share: float | None = None,
    ranked: bool = False,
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
        The parents: permutations of 0 to N − 1. The one with the lower NC counts as the fitter,
        and `first` if they are level.
    watermark : array_like, shape (h, w) or (N,)
        Two-valued, with N pixels.
    share : float, optional
        The paper's *r*, from 0.5 to 1. By default it is drawn uniformly for each child.
    ranked : bool
        If true, `first` counts as the fitter parent, whatever its NC. Pass it in a crossover of
        your own: :func:`search` gives that the fitter parent first, by the search's own fitness.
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

    See Also
    --------
    search : Its ``"X-positions"`` is this rule on the paper's own encoding.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, section 2.

    Examples
    --------
    >>> logo = np.array([[1, 1, 0, 0, 0, 0]])
    >>> fitter, other = [2, 3, 4, 5, 0, 1], [0, 1, 2, 3, 4, 5]
    >>> child, _ = hadawm.ga.x_crossover(fitter, other, logo, share=0.5, rng=0)
    >>> int(logo.flat[child][4:].sum()), int(logo.flat[child][:2].sum())
    (1, 1)
    """
    logo, generator = as_logo(watermark), as_generator(rng)
    r = None if share is None else as_real("share", share, least=0.5, most=1)
    parents = as_parents(first, second, logo.size)
    fitter, other = scrambled(logo, parents[0]), scrambled(logo, parents[1])
    if not as_flag("ranked", ranked) and count(other & logo) < count(fitter & logo):
        fitter, other = other, fitter
    return widened(*_permutations(fitter, other, logo, generator, r))


@kernel
def cross(
    fitter: Permutation, other: Permutation, logo: Pixels, rng: np.random.Generator
) -> tuple[Permutation, Permutation]:
    """Return two children of two permutations."""
    return _permutations(scrambled(logo, fitter), scrambled(logo, other), logo, rng, None)


@jitable
def _permutations(
    fitter: Pixels, other: Pixels, logo: Pixels, rng: np.random.Generator, share: float | None
) -> tuple[Permutation, Permutation]:
    one, two = _children(fitter, other, rng, share)
    return random_permutation_for(logo, one, rng), random_permutation_for(logo, two, rng)


@kernel
def cross_images(
    fitter: Pixels, other: Pixels, logo: Pixels, rng: np.random.Generator
) -> tuple[Pixels, Pixels]:
    """Return two children of two scrambled images."""
    return _children(fitter, other, rng, None)


@jitable
def _children(
    fitter: Pixels, other: Pixels, rng: np.random.Generator, share: float | None
) -> tuple[Pixels, Pixels]:
    """Return two children. S₁ and S₂ are the parents' white positions, as in the paper.

    Each child starts as the fitter parent. Random positions of S₁ are blackened, which leaves the
    set S, and as many positions of S₂ − S are whitened.
    """
    s1, s2 = np.empty(fitter.size, np.uint32), np.empty(fitter.size, np.uint32)
    whites = _list_whites(fitter, other, s1, s2)
    children, pool = (fitter.copy(), fitter.copy()), np.empty(whites, np.uint32)
    for child in children:
        missing = whites - inherited(whites, rng, share)
        flip_some(child, s1[:whites].copy(), rng.random(missing))
        flip_some(child, pool[: _list_blacks(child, s2[:whites], pool)], rng.random(missing))
    return children


@jitable
def inherited(whites: int, rng: np.random.Generator, share: float | None) -> int:
    """Return ⌊k r⌋, the number of white positions that a child takes from the fitter parent."""
    return int(whites * (0.5 + rng.random() / 2 if share is None else share))


@kernel
def _list_whites(one: Pixels, other: Pixels, s1: NDArray[np.uint32], s2: NDArray[np.uint32]) -> int:
    """Note the white positions of two images, and return how many each has."""
    in_s1 = in_s2 = np.uint64(0)
    for position in range(one.size):
        # Write every position, and advance the index only for a white one. A branch here would be
        # unpredictable.
        first, second = one[position], other[position]
        s1[in_s1] = s2[in_s2] = position
        in_s1, in_s2 = in_s1 + np.uint64(first), in_s2 + np.uint64(second)
    return int(np.int64(in_s1))


@kernel
def _list_blacks(image: Pixels, positions: NDArray[np.uint32], blacks: NDArray[np.uint32]) -> int:
    """Note those of `positions` where an image is black, and return how many they are."""
    found = np.uint64(0)
    for index in range(positions.size):
        position = positions[index]
        is_black = not image[position]
        blacks[found] = position
        found += np.uint64(is_black)
    return int(np.int64(found))
