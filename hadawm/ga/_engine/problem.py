"""The arguments that ``search`` and ``compare`` share, checked."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from hadawm._base.checks import as_choice, as_integer, as_real
from hadawm.ga._engine.arguments import as_logo
from hadawm.ga._engine.callables import Own, as_own
from hadawm.ga._engine.genes import LONGEST, Pixels
from hadawm.ga._engine.images import count
from hadawm.ga._engine.operators import BUILT_IN, Operator
from hadawm.ga._selection import LARGEST_POPULATION

_MOST_GENERATIONS = 100_000_000

# `attainable_population` caps its arguments at this, to avoid huge numbers. Both 20! and the number
# of ways to choose 20 of 40 already exceed the largest population.
_ENOUGH_TO_CHOOSE = 20


@dataclass(frozen=True)
class Problem:
    """What is searched for, and under which settings. The defaults are the paper's."""

    logo: Pixels
    """For plain permutations it is blank, and only its size counts."""
    is_plain: bool = False
    fitness: Own | None = None
    """None stands for NC."""
    population: int = 20
    generations: int = 50
    """Under a budget of evaluations, this is only the most that any search may take."""
    evaluations: int | None = None
    selection: str | Own = "ranking"
    pressure: float = 1.5
    crossover_rate: float = 1.0
    mutation_rate: float = 1.0

    @property
    def objective(self) -> str:
        """The name of the fitness."""
        return "NC" if self.fitness is None else self.fitness.name

    @property
    def attainable_population(self) -> int:
        """The population, or the number of different phenotypes if that is smaller."""
        pixels, whites = self.logo.size, count(self.logo)
        if self.is_plain:
            phenotypes = math.factorial(min(pixels, _ENOUGH_TO_CHOOSE))
        else:
            phenotypes = math.comb(pixels, min(whites, pixels - whites, _ENOUGH_TO_CHOOSE))
        return min(self.population, phenotypes)

    def check(self, crossover: Operator) -> None:
        """Refuse a crossover that cannot work on this problem."""
        if self.is_plain and crossover.needs_logo:
            others = [known.name for known in BUILT_IN["crossover"] if not known.needs_logo]
            raise ValueError(
                f"crossover {crossover.name!r} needs a logo, since it crosses white positions; "
                f"for plain permutations choose one of {', '.join(map(repr, others))}, or your own"
            )


def as_problem(
    watermark: Any,
    *,
    fitness: object,
    population: int,
    generations: int,
    evaluations: int | None,
    selection: object,
    pressure: float,
    crossover_rate: float,
    mutation_rate: float,
) -> Problem:
    """Return the problem that these public arguments describe."""
    is_plain = isinstance(watermark, numbers.Number)
    if is_plain:
        things = as_integer("a number in place of watermark", watermark, least=1, most=LONGEST)
        if fitness is None:
            raise ValueError(f"plain permutations of {things} things have no NC, so pass fitness=")
        logo = np.zeros(things, np.bool_)
    else:
        logo = as_logo(watermark)
    population = as_integer("population", population, least=2, most=LARGEST_POPULATION)
    generations = as_integer("generations", generations, least=0, most=_MOST_GENERATIONS)
    if evaluations is not None:
        evaluations = as_integer("evaluations", evaluations, least=1, most=_MOST_GENERATIONS)
        if evaluations < population:
            raise ValueError(
                f"evaluations must be at least {population}, the population, got {evaluations}"
            )
    return Problem(
        logo=logo,
        is_plain=is_plain,
        fitness=None if fitness is None else as_own("fitness", fitness),
        population=population,
        generations=generations if evaluations is None else _MOST_GENERATIONS,
        evaluations=evaluations,
        selection=_as_selection(selection),
        pressure=as_real("pressure", pressure, least=1, most=2),
        crossover_rate=as_real("crossover_rate", crossover_rate, least=0, most=1),
        mutation_rate=as_real("mutation_rate", mutation_rate, least=0, most=1),
    )


def _as_selection(value: object) -> str | Own:
    if callable(value):
        return as_own("selection", value)
    return as_choice("selection, unless it is a callable,", value, ("ranking", "tournament"))
