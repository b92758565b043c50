"""Who lives on: the paper's elitism, and its "no duplicates" policy."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, jitable, kernel
from hadawm.ga._engine import duplicates
from hadawm.ga._engine.callables import BadReturnError
from hadawm.ga._engine.genes import Evaluate, Floats, Genes, Pixels, Rows

OFFSPRING = 3
"""The most children of a generation: two by crossover, and one by mutation."""


class Population(NamedTuple):
    """Individuals, one to a row. They stay in their rows, and only `rows` is sorted."""

    genes: Genes
    phenotypes: NDArray[np.uint8]
    """What duplicates have in common: a packed scrambled image, or else the whole permutation."""
    fitness: Floats
    rows: Rows
    """The row at each place: the fittest first, the older among equals, and children last."""
    table: duplicates.Table
    budget: NDArray[np.int64]
    """One number, the evaluations that are left. It is an array so that kernels can lower it."""


def empty_population(size: int, like: Genes, phenotype_bytes: int, budget: int) -> Population:
    """Return room for `size` members and one generation's children."""
    room = size + OFFSPRING
    return Population(
        genes=np.empty((room, like.size), like.dtype),
        # Phenotypes are hashed four bytes at a time.
        phenotypes=np.zeros((room, 4 * math.ceil(phenotype_bytes / 4)), np.uint8),
        fitness=np.empty(room),
        rows=np.arange(room, dtype=np.intp),
        table=duplicates.empty_table(room),
        budget=np.array([budget], np.int64),
    )


@jitable
def measure(child: Genes, evaluate: Evaluate, logo: Pixels, phenotype: NDArray[np.uint8]) -> float:
    """Return an individual's fitness, and write its phenotype."""
    if child.size != logo.size:
        # A built-in operator is called through a bare address, and cannot raise. If it runs out of
        # memory, it returns an empty array.
        raise MemoryError
    fitness = evaluate(child, logo, phenotype)
    # Beside a user's function with `fastmath`, the compiler would drop this check. So it is here.
    if not math.isfinite(fitness):
        raise BadReturnError("fitness", fitness, logo.size)
    return fitness


@jitable
def offer(
    child: Genes, evaluate: Evaluate, logo: Pixels, population: Population, place: int
) -> bool:
    """Evaluate a child, put it at the first free `place`, and return whether it stayed.

    It is dropped if the budget is spent, or if it duplicates any individual before that place.
    """
    genes, phenotypes, fitness, rows, table, budget = population
    if budget[0] == 0:
        return False
    budget[0] -= 1
    row = rows[place]
    fitness[row] = measure(child, evaluate, logo, phenotypes[row])
    return _admit(child, row, genes, phenotypes, fitness, table)


@kernel
def _admit(
    child: Genes,
    row: int,
    genes: Genes,
    phenotypes: NDArray[np.uint8],
    fitness: Floats,
    table: duplicates.Table,
) -> bool:
    if not duplicates.enter(table, row, phenotypes, fitness):
        return False
    for position in range(child.size):  # Numba's slice assignment is far slower.
        genes[row, position] = child[position]
    return True


@kernel
def in_order(fitness: Floats, rows: Rows, size: int) -> Floats:
    """Return ``fitness[rows[:size]]``: the members' fitness, the fittest first."""
    ordered = np.empty(size)
    for place in range(size):
        ordered[place] = fitness[np.uint64(rows[place])]
    return ordered


def rank_first_generation(population: Population, size: int) -> None:
    """Sort the members, which stand in the order of their arrival."""
    population.rows[:size] = np.argsort(population.fitness[:size], kind="stable")


@kernel
def replace_worst(
    fitness: Floats, rows: Rows, table: duplicates.Table, size: int, end: int
) -> None:
    """Put the children at `size` to `end` in the places of the worst. The best member stays."""
    for child in range(size, end):
        _rise(fitness, rows, size, child)
    count = min(end - size, size - 1)
    for child in range(size, size + count):
        place = child - count
        rows[place], rows[child] = rows[child], rows[place]
        _rise(fitness, rows, 0, place)
    for place in range(size, end):
        duplicates.remove(table, rows[place])


@helper
def _rise(fitness: Floats, rows: Rows, top: int, place: int) -> None:
    """Move an individual up past all that are less fit, as far as the place `top`."""
    row, low, high = rows[place], top, place
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if fitness[row] < fitness[rows[middle]] else (middle + 1, high)
    for step in range(place - low):
        rows[np.uint64(place - step)] = rows[np.uint64(place - step - 1)]
    rows[low] = row
