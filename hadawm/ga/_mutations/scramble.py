"""ScM, scramble mutation."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_genes, segment_or_draw
from hadawm.ga._engine.draws import draw_segment
from hadawm.ga._engine.genes import Genes, Pixels


@jitable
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

    See Also
    --------
    inversion_mutation : Reverses the segment.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> child = hadawm.ga.scramble_mutation(np.arange(9), segment=(1, 5), rng=0) + 1
    >>> np.sort(child[1:5]), child[5:]
    (array([2, 3, 4, 5]), array([6, 7, 8, 9]))
    """
    genes, generator = as_genes("permutation", permutation), as_generator(rng)
    start, stop = segment_or_draw(segment, genes.size, generator)
    return shuffled(genes, start, generator.random(stop - start)).astype(np.int64)


@kernel
def mutate(genes: Genes, logo: Pixels, rng: np.random.Generator) -> Genes:
    """Return a child, for a random segment."""
    start, stop = draw_segment(genes.size, rng)
    return shuffled(genes, start, rng.random(stop - start))


@kernel
def shuffle(genes: Genes, rng: np.random.Generator) -> Genes:
    """Return a child that is shuffled from end to end: a random individual."""
    return shuffled(genes, 0, rng.random(genes.size))


@kernel
def shuffled(parent: Genes, start: int, draws: NDArray[np.float64]) -> Genes:
    """Return a copy in which one entry for each draw, from `start` on, is shuffled."""
    child = parent.copy()
    part = child[start:]
    for position in range(draws.size):
        other = np.uint32(int(draws[position] * (position + 1)))
        part[position], part[other] = part[other], part[position]
    return child
