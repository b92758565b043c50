"""X on the paper's own encoding, in which an individual is stored as its white positions.

An individual lists all N positions, the k white ones first. Mutations act on that list. A child
of X lists its black positions in rising order, so an inversion across the k-th entry whitens a
stretch of neighbouring pixels.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from hadawm.ga._crossovers.x import inherited
from hadawm.ga._engine.encodings import Permutations
from hadawm.ga._engine.genes import Genes, Permutation, Pixels
from hadawm.ga._engine.images import count, random_permutation_for
from hadawm.ga._fitness import nc_of_permutation


def cross(
    fitter: Genes, other: Genes, logo: Pixels, rng: np.random.Generator
) -> tuple[Genes, Genes]:
    """Return two children: S from S₁, then the rest from S₂ − S, then the black positions."""
    whites = count(logo)
    s1, s2 = fitter[:whites], other[:whites]

    def child() -> Genes:
        is_black = np.ones(logo.size, np.bool_)
        kept = rng.choice(s1, inherited(whites, rng, None), replace=False)
        is_black[kept] = False
        added = rng.choice(s2[is_black[s2]], whites - kept.size, replace=False)
        is_black[added] = False
        return np.concatenate([kept, added, np.flatnonzero(is_black).astype(np.uint32)])

    return child(), child()


class PositionLists(Permutations):
    """Individuals that say where each of the logo's pixels goes, the white ones first."""

    def __init__(self, logo: Pixels, rng: np.random.Generator) -> None:
        super().__init__(logo, rng)
        # The logo's pixel that each entry of an individual places. The order is random within each
        # colour, since in sorted order the logo could be read from the key's permutation.
        self._pixels = random_permutation_for(logo, np.arange(logo.size) < count(logo), rng)
        self.nc = lambda genes, logo, packed: nc_of_permutation(
            self.decode(genes, rng), logo, packed
        )

    def decode(self, genes: Genes, rng: np.random.Generator) -> Permutation:
        """Return an individual's permutation."""
        permutation = np.empty(genes.size, np.uint32)
        permutation.put(genes, self._pixels)
        return permutation

    def encode(self, permutation: Permutation) -> Genes:
        """Return the individual of a permutation."""
        return np.argsort(permutation).astype(np.uint32).take(self._pixels)

    def on_genes(self, fitness: Callable[..., Any], rng: np.random.Generator) -> Callable[..., Any]:
        """Return a user's fitness of permutations as a fitness of these individuals."""
        return lambda genes: fitness(self.decode(genes, rng).astype(np.int64))
