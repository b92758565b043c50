"""One search on checked arguments: what its loops need is gathered here, and handed to them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm.ga._engine.callables import Own
from hadawm.ga._engine.compiling import are_kernels, compiled_loop, in_python
from hadawm.ga._engine.encodings import Images, Permutations, Plain
from hadawm.ga._engine.genes import Evaluate, Genes, Permutation, Pixels, Select
from hadawm.ga._engine.operators import Operator
from hadawm.ga._engine.population import OFFSPRING, Population, empty_population, offer
from hadawm.ga._engine.problem import Problem
from hadawm.ga._evolution import evolve, populate
from hadawm.ga._selection import choose, selection_limits

# A kernel cannot be interrupted by Ctrl-C, so one call does at most this much work, counted as
# generations × pixels.
_WORK_PER_CALL = 2**24
# One call also breeds at most this many generations, since their history is allocated in advance.
_GENERATIONS_PER_CALL = 4096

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

        kind, cross, mutate = crossover.encoding, crossover.apply, mutation.apply
        if problem.is_plain:
            kind = Plain
        elif crossover.on_images and problem.fitness is None and not initial:
            kind, cross = Images, crossover.on_images
        self._encoding = kind(problem.logo, rng)
        if mutate and mutation.is_own:
            mutate = self._encoding.mutate_with(mutate)
        evaluate = _evaluator(problem, self._encoding, rng)
        self._steps = self._selector(), cross, mutate, evaluate
        self._compiled = compiled and are_kernels(self._steps)

        self._population, self._size = self._first_generation(initial, evaluate)
        self._limits = selection_limits(problem.selection, self._size, problem.pressure)
        self._rates = (
            problem.crossover_rate if cross and self._size > 1 else 0.0,
            problem.mutation_rate if mutate and self._size > 1 else 0.0,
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
        bred = self._call(evolve, self._steps, *state, self._rng, history, budgets)
        self._histories.append(history[:bred])
        self._budgets.append(budgets[:bred])
        self.generation += bred

    def finish(self) -> None:
        """Breed until the run is over."""
        while not self.is_over:
            self.breed(min(_GENERATIONS_PER_CALL, 1 + _WORK_PER_CALL // self._problem.logo.size))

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

    def _selector(self) -> Select:
        own = self._problem.selection
        if isinstance(own, Own):
            return lambda limits, rng: own.select(self.fitnesses(), rng)
        return choose

    def _first_generation(
        self, initial: Sequence[Permutation], evaluate: Evaluate
    ) -> tuple[Population, int]:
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
            members += offer(genes, evaluate, problem.logo, population, 0, members)
        arguments = population, members, size, encoding.unshuffled, problem.logo, rng
        return population, self._call(populate, (encoding.shuffle, evaluate), *arguments)

    def _call(self, loop: Callable[..., int], steps: tuple[Any, ...], *arguments: object) -> int:
        """Call a loop of ``ga/_evolution.py``, compiled if the whole run can be."""
        if self._compiled:
            compiled = compiled_loop(loop, steps, Population, self._encoding.unshuffled.dtype)
            with self._rng.bit_generator.lock:  # NumPy takes it for each draw, and numba does not.
                return compiled(*arguments)
        # Passing a generator from Python to a kernel is slow, so the steps that draw numbers run as
        # Python. The last step, the fitness, draws none, and stays compiled.
        *drawing, evaluate = steps
        return in_python(loop)(*map(in_python, drawing), evaluate, *arguments)


def sample_at_random(problem: Problem, rng: np.random.Generator) -> Course:
    """Return the course of a random search that evaluates as often as a run with both operators."""
    if problem.evaluations is None:
        children = 2 * problem.crossover_rate + problem.mutation_rate
        later = np.rint(children * np.arange(problem.generations + 1)).astype(np.int64)
    else:
        rest = problem.evaluations - problem.population
        later = np.minimum(OFFSPRING * np.arange(math.ceil(rest / OFFSPRING) + 1), rest)
    evaluations = problem.population + later

    encoding = (Images if problem.fitness is None else Permutations)(problem.logo, rng)
    evaluate = _evaluator(problem, encoding, rng)
    unused = np.empty(encoding.phenotype_bytes, np.uint8)
    scores = [evaluate(encoding.random(rng), problem.logo, unused) for _ in range(evaluations[-1])]
    return Course(np.minimum.accumulate(scores)[evaluations - 1], evaluations)


def _evaluator(problem: Problem, encoding: Permutations, rng: np.random.Generator) -> Evaluate:
    """Return the problem's fitness, for individuals in this encoding."""
    own = problem.fitness
    if own is None:
        return encoding.nc

    def evaluate(genes: Genes, logo: Pixels, phenotype: NDArray[np.uint8]) -> float:
        encoding.nc(genes, logo, phenotype)  # only to write the phenotype
        return own.score(encoding.decode(genes, rng))

    return evaluate
