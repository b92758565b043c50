"""InvM, inversion mutation."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_genes, segment_or_draw
from hadawm.ga._engine.draws import draw_segment
from hadawm.ga._engine.genes import Genes, Pixels


@jitable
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

    See Also
    --------
    scramble_mutation : Shuffles the segment.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> hadawm.ga.inversion_mutation(np.arange(9), segment=(1, 5)) + 1
    array([1, 5, 4, 3, 2, 6, 7, 8, 9])
    """
    genes = as_genes("permutation", permutation)
    start, stop = segment_or_draw(segment, genes.size, rng)
    return _inverted(genes, start, stop).astype(np.int64)


@kernel
def mutate(genes: Genes, logo: Pixels, rng: np.random.Generator) -> Genes:
    """Return a child, for a random segment."""
    start, stop = draw_segment(genes.size, rng)
    return _inverted(genes, start, stop)


@jitable
def _inverted(parent: Genes, start: int, stop: int) -> Genes:
    child = parent.copy()
    _reverse(parent[start:stop], child[start:stop])
    return child


@kernel
def _reverse(source: Genes, target: Genes) -> None:
    for position in range(source.size):
        target[position] = source[np.uint64(source.size - 1 - position)]
