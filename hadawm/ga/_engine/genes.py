"""The arrays and steps that a search works with."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper

Pixels: TypeAlias = NDArray[np.bool_]
"""A logo or a scrambled image, flattened."""

Permutation: TypeAlias = NDArray[np.uint32]
"""Unsigned, so that numba omits its test for a negative index, and 32 bits to halve the memory."""

Genes: TypeAlias = NDArray[Any]
"""An individual, in any encoding."""

Children: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int64]]
Pair: TypeAlias = tuple[int, int]
Floats: TypeAlias = NDArray[np.float64]
Rows: TypeAlias = NDArray[np.intp]

Cross: TypeAlias = Callable[[Genes, Genes, Pixels, np.random.Generator], Sequence[Genes]]
"""A crossover: it takes the fitter parent, the other and the logo, and returns two children."""

Mutate: TypeAlias = Callable[[Genes, Pixels, np.random.Generator], Genes]
"""A mutation: it takes a parent and the logo, and returns a child."""

Shuffle: TypeAlias = Callable[[Genes, np.random.Generator], Genes]
"""It takes the individual that leaves the logo as it is, and returns a random one."""

Select: TypeAlias = Callable[[Floats, Floats, Rows, np.random.Generator], int]
"""A selection: it takes the result of `selection_limits` and a population's `fitness` and `rows`,
and returns the place of a parent."""

Evaluate: TypeAlias = Callable[[Genes, Pixels, NDArray[np.uint8]], float]
"""A fitness: it takes an individual, the logo, and a buffer to which it writes the phenotype."""

LONGEST = 2**31 - 1


@helper
def places_of(permutation: Permutation) -> Permutation:
    """Return the position of each value, which is ``np.argsort(permutation)``."""
    places = np.empty_like(permutation)
    for position in range(permutation.size):
        places[permutation[position]] = position
    return places
