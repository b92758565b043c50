"""One search on checked arguments: what its loops need is gathered here, and handed to them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm.ga._engine.encodings import Images, Permutations
from hadawm.ga._engine.genes import Permutation
from hadawm.ga._engine.operators import Operator
from hadawm.ga._engine.population import (
    OFFSPRING,
    Population,
    empty_population,
    offer,
    rank_first_generation,
)
from hadawm.ga._engine.problem import Problem
from hadawm.ga._engine.steps import Steps, steps_of_search
from hadawm.ga._evolution import evolve, populate, sample
from hadawm.ga._selection import selection_limits

_NO_BUDGET = 2**62


class Course(NamedTuple):
    """How a run went, for each generation from 0."""

    history: NDArray[np.float64]
    """The best fitness."""
    evaluations: NDArray[np.int64]
    """The calls of the fitness so far."""


class Run:
    """A population, and the steps that breed it. A new run is at generation 0.

    With ``compiled=False`` the loops stay in Python, which spares the seconds of compiling them.
    """

    def __init__(
        self,
        problem: Problem,
        crossover: Operator,
        mutation: Operator,
        rng: np.random.Generator,
        initial: Sequence[Permutation] = (),
        *,
        compiled: bool = True,
    ) -> None:
        self._problem, self._rng = problem, rng
        self._budget = problem.evaluations or _NO_BUDGET
        self._steps = steps_of_search(
            problem, crossover, mutation, rng, has_initial=bool(initial), compiled=compiled
        )
        self._encoding = self._steps.encoding

        self._population, self._size = self._first_generation(initial)
        self._limits = selection_limits(problem.selection, self._size, problem.pressure)
        self._rates = (
            problem.crossover_rate if crossover.apply and self._size > 1 else 0.0,
            problem.mutation_rate if mutation.apply and self._size > 1 else 0.0,
        )
        # A run that breeds no children would never spend its budget.
        self._last = 0 if problem.evaluations and not any(self._rates) else problem.generations
        self.generation = 0
        self._histories, self._budgets = [self.fitnesses()[:1]], [self._population.budget.copy()]
        self._decoded: dict[int, NDArray[np.int64]] = {}

    @property
    def is_over(self) -> bool:
        """Whether the generations or the evaluations are used up."""
        return self.generation == self._last or self._population.budget[0] == 0

    def breed(self, generations: int) -> None:
        """Breed this many more generations, or fewer if the run is over before."""
        room = min(generations, self._last - self.generation)
        history, budgets = np.empty(room), np.empty(room, np.int64)
        state = self._population, self._size, self._limits, *self._rates, self._problem.logo
        bred = self._steps.call(evolve, room, *state, self._rng, history, budgets)
        self._histories.append(history[:bred])
        self._budgets.append(budgets[:bred])
        self.generation += bred

    def finish(self) -> None:
        """Breed until the run is over."""
        while not self.is_over:
            self.breed(self._steps.most_rounds(evolve))

    def course(self) -> Course:
        """Return how the run has gone so far."""
        return Course(np.concatenate(self._histories), self._budget - np.concatenate(self._budgets))

    def best(self, rng: np.random.Generator) -> NDArray[np.int64]:
        """Return the fittest permutation so far."""
        return self._decode(self._population.rows[0], rng)

    def fitnesses(self) -> NDArray[np.float64]:
        """Return the fitness of each member, the fittest first."""
        return self._population.fitness[self._population.rows[: self._size]]

    def permutations(self) -> tuple[NDArray[np.int64], ...]:
        """Return each member's permutation, the fittest first. Call it after every generation.

        A member keeps its row for life, so only children need decoding, and successive
        generations share their other arrays.
        """
        rng = deepcopy(self._rng)  # Decoding may draw numbers, and must not change the run.
        best, known = self.best(rng), self._decoded
        fittest, *others = self._population.rows[: self._size].tolist()
        self._decoded = {fittest: best}
        for row in others:
            self._decoded[row] = known[row] if row in known else self._decode(row, rng)
        return tuple(self._decoded.values())

    def _decode(self, row: int, rng: np.random.Generator) -> NDArray[np.int64]:
        return self._encoding.decode(self._population.genes[row], rng).astype(np.int64)

    def _first_generation(self, initial: Sequence[Permutation]) -> tuple[Population, int]:
        """Return a population of the initial individuals and random ones, and their number."""
        problem, encoding, rng = self._problem, self._encoding, self._rng
        size, first = problem.attainable_population, [encoding.encode(one) for one in initial]
        if problem.fitness is not None and size < problem.population:
            # The logo has fewer scrambled images than the population has places. A user's fitness
            # may still tell apart individuals with the same image, so more than `size` may fit.
            # Since that is not certain, each free place gets one try, and not an endless loop.
            first += [encoding.random(rng) for _ in range(problem.population - len(first))]
        population = empty_population(
            max(size, len(first)), encoding.unshuffled, encoding.phenotype_bytes, self._budget
        )
        members = 0
        for genes in first:
            members += offer(genes, self._steps.evaluate, problem.logo, population, members)
        while members < size and population.budget[0] > 0:
            tries = min(size - members, self._steps.most_rounds(populate))
            state = population, members, tries, encoding.unshuffled, problem.logo
            members = self._steps.call(populate, tries, *state, rng)
        rank_first_generation(population, members)
        return population, members


def sample_at_random(problem: Problem, rng: np.random.Generator) -> Course:
    """Return the course of a random search that evaluates as often as a run with both operators."""
    if problem.evaluations is None:
        children = 2 * problem.crossover_rate + problem.mutation_rate
        later = np.rint(children * np.arange(problem.generations + 1)).astype(np.int64)
    else:
        rest = problem.evaluations - problem.population
        later = np.minimum(OFFSPRING * np.arange(math.ceil(rest / OFFSPRING) + 1), rest)
    evaluations = problem.population + later

    steps = Steps(problem, Images if problem.fitness is None else Permutations, None, None, rng)
    unused = np.empty(steps.encoding.phenotype_bytes, np.uint8)
    scores, done = np.empty(evaluations[-1]), 0
    while done < scores.size:
        part = scores[done : done + steps.most_rounds(sample)]
        done += steps.call(
            sample, part.size, steps.encoding.unshuffled, problem.logo, unused, rng, part
        )
    return Course(np.minimum.accumulate(scores)[evaluations - 1], evaluations)
