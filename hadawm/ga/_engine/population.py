"""Who lives on: the paper's elitism, and its "no duplicates" policy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm.ga._engine.compiling import jitable
from hadawm.ga._engine.genes import Evaluate, Genes, Pixels

OFFSPRING = 3
"""The most children of a generation: two by crossover, and one by mutation."""


class Population(NamedTuple):
    """Individuals, one to a row. They stay in their rows, and only `rows` is sorted."""

    genes: Genes
    phenotypes: NDArray[np.uint8]
    """What duplicates have in common: a packed scrambled image, or else the whole permutation."""
    fitness: NDArray[np.float64]
    rows: NDArray[np.intp]
    """The row at each place: the fittest first, the older among equals, and children last."""
    budget: NDArray[np.int64]
    """One number, the evaluations that are left. It is an array so that kernels can lower it."""


def empty_population(size: int, like: Genes, phenotype_bytes: int, budget: int) -> Population:
    """Return room for `size` members and one generation's children."""
    rows = np.arange(size + OFFSPRING, dtype=np.intp)
    genes = np.empty((rows.size, like.size), like.dtype)
    phenotypes = np.empty((rows.size, phenotype_bytes), np.uint8)
    return Population(genes, phenotypes, np.empty(rows.size), rows, np.array([budget], np.int64))


@jitable
def offer(
    child: Genes, evaluate: Evaluate, logo: Pixels, population: Population, top: int, end: int
) -> bool:
    """Evaluate a child, rank it among the places `top` to `end`, and return whether it stayed.

    It is dropped if the budget is spent, or if it duplicates any individual before `end`.
    """
    if child.size != logo.size:
        # A compiled operator is called through a pointer, and cannot raise. If it runs out of
        # memory, it returns an empty array.
        raise MemoryError
    genes, phenotypes, fitness, rows, budget = population
    if budget[0] == 0:
        return False
    budget[0] -= 1
    row = rows[end]
    fitness[row] = evaluate(child, logo, phenotypes[row])
    return _admit(child, genes[row], phenotypes, fitness, rows, top, end)


@kernel
def _admit(
    child: Genes,
    room: Genes,
    phenotypes: NDArray[np.uint8],
    fitness: NDArray[np.float64],
    rows: NDArray[np.intp],
    top: int,
    end: int,
) -> bool:
    new = rows[end]
    for place in range(end):
        # A duplicate has the same fitness and the same phenotype.
        old = rows[place]
        if fitness[old] == fitness[new]:
            difference = np.uint8(0)
            for byte in range(phenotypes.shape[1]):
                difference = np.uint8(difference | phenotypes[old, byte] ^ phenotypes[new, byte])
            if not difference:
                return False
    for position in range(child.size):  # Numba's slice assignment is far slower.
        room[position] = child[position]
    _rise(fitness, rows, top, end)
    return True


@kernel
def replace_worst(
    fitness: NDArray[np.float64], rows: NDArray[np.intp], size: int, end: int
) -> None:
    """Put the children at `size` to `end` in the places of the worst. The best member stays."""
    count = min(end - size, size - 1)
    for child in range(size, size + count):
        place = child - count
        rows[place], rows[child] = rows[child], rows[place]
        _rise(fitness, rows, 0, place)


@helper
def _rise(fitness: NDArray[np.float64], rows: NDArray[np.intp], top: int, place: int) -> None:
    """Move an individual up past all that are less fit, as far as the place `top`."""
    row = rows[place]
    while place > top and fitness[row] < fitness[rows[place - 1]]:
        rows[place] = rows[place - 1]
        place -= 1
    rows[place] = row
