"""SwM, swap mutation."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.arguments import as_genes, positions_or_draw
from hadawm.ga._engine.draws import draw_positions
from hadawm.ga._engine.genes import Genes, Pixels


@jitable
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

    See Also
    --------
    insert_mutation : Moves one value, and shifts those between.

    References
    ----------
    A. E. Eiben and J. E. Smith, *Introduction to Evolutionary Computing*, Springer, 2003.

    Examples
    --------
    >>> hadawm.ga.swap_mutation(np.arange(9), positions=(1, 4)) + 1
    array([1, 5, 3, 4, 2, 6, 7, 8, 9])
    """
    genes = as_genes("permutation", permutation)
    one, other = positions_or_draw(positions, genes.size, rng)
    return _swapped(genes, one, other).astype(np.int64)


@kernel
def mutate(genes: Genes, logo: Pixels, rng: np.random.Generator) -> Genes:
    """Return a child, for two random positions."""
    one, other = draw_positions(genes.size, rng)
    return _swapped(genes, one, other)


@jitable
def _swapped(parent: Genes, one: int, other: int) -> Genes:
    child = parent.copy()
    child[one], child[other] = parent[other], parent[one]
    return child
