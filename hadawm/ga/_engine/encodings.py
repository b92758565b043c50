"""How a search stores its individuals."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm.ga._engine.compiling import in_python
from hadawm.ga._engine.genes import Evaluate, Genes, Permutation, Pixels, Shuffle
from hadawm.ga._engine.images import random_image, random_permutation_for
from hadawm.ga._fitness import nc_of_image, nc_of_permutation, nc_of_renumbered, packed_bytes
from hadawm.ga._mutations.scramble import shuffle


class Permutations:
    """Individuals that are the permutations themselves.

    Attributes
    ----------
    unshuffled
        The individual that leaves the logo as it is.
    shuffle
        Makes a random individual from `unshuffled`.
    nc
        The paper's fitness of an individual. It also writes the individual's phenotype: the bytes
        by which duplicates are found.
    """

    def __init__(self, logo: Pixels, rng: np.random.Generator) -> None:
        self.unshuffled: Genes = np.arange(logo.size, dtype=np.uint32)
        self.shuffle: Shuffle = shuffle
        self.nc: Evaluate = nc_of_permutation

    @property
    def phenotype_bytes(self) -> int:
        """The size of what `nc` writes."""
        return packed_bytes(self.unshuffled.size)

    def random(self, rng: np.random.Generator) -> Genes:
        """Return a random individual."""
        return in_python(self.shuffle)(self.unshuffled, rng)

    def decode(self, genes: Genes, rng: np.random.Generator) -> Permutation:
        """Return an individual's permutation."""
        return genes

    def encode(self, permutation: Permutation) -> Genes:
        """Return the individual of a permutation."""
        return permutation

    def on_genes(self, fitness: Callable[..., Any], rng: np.random.Generator) -> Callable[..., Any]:
        """Return a user's fitness of permutations as a fitness of these individuals."""
        return fitness


class Plain(Permutations):
    """Permutations with no logo. They have no NC, and only equal ones are duplicates."""

    def __init__(self, logo: Pixels, rng: np.random.Generator) -> None:
        super().__init__(logo, rng)
        self.nc = _no_nc

    @property
    def phenotype_bytes(self) -> int:
        """The size of a whole permutation."""
        return self.unshuffled.nbytes


@kernel
def _no_nc(genes: Genes, logo: Pixels, phenotype: NDArray[np.uint8]) -> float:
    words = phenotype.view(np.uint32)
    for position in range(genes.size):
        words[position] = genes[position]
    return math.nan


class Renumbered(Permutations):
    """Permutations of the logo's pixels, numbered with the black ones first.

    A gene then stands for a white pixel if it is above a threshold, so NC needs no look-up in the
    logo. Most crossovers only ask whether two values are equal, so they breed the same children
    under any numbering.
    """

    def __init__(self, logo: Pixels, rng: np.random.Generator) -> None:
        super().__init__(logo, rng)
        self._pixels = np.argsort(logo, kind="stable")
        self.unshuffled[self._pixels] = self.unshuffled.copy()
        self.nc = nc_of_renumbered

    def decode(self, genes: Genes, rng: np.random.Generator) -> Permutation:
        """Return an individual's permutation."""
        return self._pixels.take(genes).astype(np.uint32)

    def encode(self, permutation: Permutation) -> Genes:
        """Return the individual of a permutation."""
        return self.unshuffled.take(permutation)


class Images(Permutations):
    """Individuals that are only scrambled images.

    NC and X see nothing else, and a mutation moves an image's pixels just as it moves a
    permutation's entries. So such a search makes a permutation only for its winner.
    """

    def __init__(self, logo: Pixels, rng: np.random.Generator) -> None:
        self.unshuffled, self.shuffle, self.nc = logo, random_image, nc_of_image

    def decode(self, genes: Genes, rng: np.random.Generator) -> Permutation:
        """Return a random one of an individual's permutations."""
        return random_permutation_for(self.unshuffled, genes, rng)

    def encode(self, permutation: Permutation) -> Genes:
        """Return the individual of a permutation."""
        return self.unshuffled.take(permutation)
