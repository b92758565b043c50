"""InsM, insert mutation."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_genes, positions_or_draw
from hadawm.ga._engine.draws import draw_positions
from hadawm.ga._engine.genes import Genes, Pixels


@jitable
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

    See Also
    --------
    swap_mutation : Moves two values, and shifts none.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> hadawm.ga.insert_mutation(np.arange(9), positions=(1, 4)) + 1
    array([1, 2, 5, 3, 4, 6, 7, 8, 9])
    """
    genes = as_genes("permutation", permutation)
    anchor, source = positions_or_draw(positions, genes.size, rng)
    return _inserted(genes, anchor, source).astype(np.int64)


@kernel
def mutate(genes: Genes, logo: Pixels, rng: np.random.Generator) -> Genes:
    """Return a child, for two random positions."""
    anchor, source = draw_positions(genes.size, rng)
    return _inserted(genes, anchor, source)


@kernel
def _inserted(parent: Genes, anchor: int, source: int) -> Genes:
    child, target = parent.copy(), anchor + 1 if anchor < source else anchor
    low, forwards = min(source, target), int(source < target)
    old, new = parent[low + forwards :], child[low + 1 - forwards :]
    for position in range(abs(source - target)):
        new[position] = old[position]
    child[target] = parent[source]
    return child
