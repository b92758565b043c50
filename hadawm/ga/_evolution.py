"""The paper's steady-state algorithm: choose parents, breed three children, replace the worst.

A population is kept in order of fitness, so an individual goes by its *place*, and place 0 is the
fittest. `offer` evaluates a child and drops it if it is a duplicate. The operators are arguments:
if all are kernels these loops run compiled, and otherwise as the Python that they are.

`select` draws a place with the chances that `limits` holds: see ``_selection.py``.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm.ga._engine.draws import happens
from hadawm.ga._engine.genes import Cross, Evaluate, Genes, Mutate, Pixels, Select, Shuffle
from hadawm.ga._engine.population import Population, measure, offer, replace_worst
from hadawm.ga._selection import choose_two


@kernel
def populate(
    shuffle: Shuffle,
    evaluate: Evaluate,
    population: Population,
    members: int,
    tries: int,
    unshuffled: Genes,
    logo: Pixels,
    rng: np.random.Generator,
) -> int:
    """Make generation 0: offer `tries` random individuals, and return how many members there are.

    A duplicate is dropped, so it may take several calls to fill the population.
    """
    for _ in range(min(tries, population.budget[0])):
        members += offer(shuffle(unshuffled, rng), evaluate, logo, population, members)
    return members


@kernel
def evolve(
    select: Select,
    cross: Cross,
    mutate: Mutate,
    evaluate: Evaluate,
    population: Population,
    size: int,
    limits: NDArray[np.float64],
    crossover_rate: float,
    mutation_rate: float,
    logo: Pixels,
    rng: np.random.Generator,
    history: NDArray[np.float64],
    budgets: NDArray[np.int64],
) -> int:
    """Breed until `history` is full or the budget is spent, and return the number of generations.

    After each, `history` gets the best fitness and `budgets` the evaluations that are left.
    """
    genes, _, fitness, rows, table, budget = population
    for generation in range(history.size):
        if budget[0] == 0:
            return generation
        end = size  # Children wait behind the population, in the places from `size` to `end`.
        if happens(crossover_rate, rng):
            fitter, other = choose_two(select, limits, fitness, rows, rng)
            for child in cross(genes[rows[fitter]], genes[rows[other]], logo, rng):
                end += offer(child, evaluate, logo, population, end)
        if happens(mutation_rate, rng):
            mutant = mutate(genes[rows[select(limits, fitness, rows, rng)]], logo, rng)
            end += offer(mutant, evaluate, logo, population, end)
        replace_worst(fitness, rows, table, size, end)
        history[generation], budgets[generation] = fitness[rows[0]], budget[0]
    return history.size


@kernel
def sample(
    shuffle: Shuffle,
    evaluate: Evaluate,
    unshuffled: Genes,
    logo: Pixels,
    phenotype: NDArray[np.uint8],
    rng: np.random.Generator,
    scores: NDArray[np.float64],
) -> int:
    """Search at random, as a baseline: fill `scores` with the fitness of random individuals."""
    for index in range(scores.size):
        scores[index] = measure(shuffle(unshuffled, rng), evaluate, logo, phenotype)
    return scores.size
