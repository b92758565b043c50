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
from hadawm.ga._engine.genes import Cross, Evaluate, Genes, Mutate, Pixels, Select
from hadawm.ga._engine.population import Population, offer, replace_worst
from hadawm.ga._selection import choose_two


@kernel
def populate(
    shuffle: Mutate,
    evaluate: Evaluate,
    population: Population,
    members: int,
    size: int,
    unshuffled: Genes,
    logo: Pixels,
    rng: np.random.Generator,
) -> int:
    """Make generation 0: add random individuals to `members` until they are `size`.

    Return how many there are, which is fewer only if the budget of evaluations ran out.
    """
    while members < size and population.budget[0] > 0:
        members += offer(shuffle(unshuffled, rng), evaluate, logo, population, 0, members)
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
    genes, _, fitness, rows, budget = population
    for generation in range(history.size):
        if budget[0] == 0:
            return generation
        end = size  # Children wait behind the population, in the places from `size` to `end`.
        if happens(crossover_rate, rng):
            fitter, other = choose_two(select, limits, rng)
            for child in cross(genes[rows[fitter]], genes[rows[other]], logo, rng):
                end += offer(child, evaluate, logo, population, size, end)
        if happens(mutation_rate, rng):
            mutant = mutate(genes[rows[select(limits, rng)]], rng)
            end += offer(mutant, evaluate, logo, population, size, end)
        replace_worst(fitness, rows, size, end)
        history[generation], budgets[generation] = fitness[rows[0]], budget[0]
    return history.size
