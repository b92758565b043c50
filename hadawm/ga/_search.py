"""One search: its arguments and its result. ``_evolution.py`` has the algorithm."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_generator
from hadawm._base.images import ImageLike
from hadawm.ga import _fitness
from hadawm.ga._engine.arguments import as_genes, as_logo
from hadawm.ga._engine.callables import as_own
from hadawm.ga._engine.genes import Permutation
from hadawm.ga._engine.operators import OperatorLike, as_operator
from hadawm.ga._engine.problem import Problem, as_problem
from hadawm.ga._engine.run import Run
from hadawm.ga._engine.tables import as_html


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult:
    """What :func:`search` found. Results are equal if their arrays are.

    Attributes
    ----------
    permutation : numpy.ndarray of int64, shape (N,)
        The fittest individual. The scrambled image is ``watermark.flat[permutation]``.
        It may become a key, so ``repr`` leaves it out.
    nc : float
        Its NC with the watermark, whatever the fitness. NaN for plain permutations.
    history : numpy.ndarray of float64, shape (generations + 1,)
        The best fitness of each generation, from generation 0 to the last that ran. It never
        rises.
    best_generation : int
        The first generation that reached the best fitness.
    objective : str
        What the fitness is: ``"NC"``, or the name of your own.
    evaluations : int
        How often the fitness was called, duplicates included. None if the result was built without
        this count, or pickled by a release that lacks it.

    Examples
    --------
    >>> result = hadawm.ga.search(np.eye(8), generations=5, rng=0)
    >>> result.permutation.shape, result.history.shape, result.evaluations
    ((64,), (6,), 35)
    """

    permutation: NDArray[np.int64]
    nc: float
    history: NDArray[np.float64]
    best_generation: int
    objective: str = "NC"
    evaluations: int | None = None

    @property
    def fitness(self) -> float:
        """The best fitness, in which `history` ends. By default it is `nc`."""
        return float(self.history[-1])

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self._summary().items())
        return f"SearchResult({listed})"

    def _repr_html_(self) -> str:
        summary = self._summary()
        cells = [f"{v:.6g}" if isinstance(v, float) else str(v) for v in summary.values()]
        title = f"{self.objective} after {len(self.history) - 1} generations"
        return as_html(title, [list(summary), cells])

    def _summary(self) -> dict[str, float]:
        """Return the figures that this result has."""
        figures = {
            "fitness": None if self.objective == "NC" else self.fitness,
            "nc": None if math.isnan(self.nc) else self.nc,
            "best_generation": self.best_generation,
            "evaluations": self.evaluations,
        }
        return {name: value for name, value in figures.items() if value is not None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SearchResult):
            return NotImplemented
        return np.array_equal(self.history, other.history) and np.array_equal(
            self.permutation, other.permutation
        )


@dataclass(frozen=True, eq=False)
class SearchState:
    """What the callback of :func:`search` sees after a generation.

    Attributes
    ----------
    generation : int
        Its number, from 0.
    permutation : numpy.ndarray of int64, shape (N,)
        The fittest individual so far, which the search returns if it stops here. It is a copy.
    fitness : float
        Its fitness.

    Examples
    --------
    >>> states = []
    >>> result = hadawm.ga.search(np.tri(8), generations=2, callback=states.append, rng=0)
    >>> [state.generation for state in states], states[-1].fitness == result.fitness
    ([0, 1, 2], True)
    >>> states[-1].population.shape, states[-1].fitnesses.shape
    ((20, 64), (20,))
    """

    generation: int
    permutation: NDArray[np.int64] = field(repr=False)
    fitness: float
    # Successive states share the arrays of the individuals that they have in common.
    _permutations: tuple[NDArray[np.int64], ...] = field(default=(), repr=False)
    _fitnesses: tuple[float, ...] = field(default=(), repr=False)

    @property
    def population(self) -> NDArray[np.int64]:
        """A copy of all permutations, one to a row, the fittest first. ``initial=`` takes it."""
        return np.array(self._permutations, np.int64)

    @property
    def fitnesses(self) -> NDArray[np.float64]:
        """The fitness of each row of `population`."""
        return np.array(self._fitnesses)


def search(
    watermark: ImageLike | int,
    *,
    crossover: OperatorLike = "X",
    mutation: OperatorLike = "inversion",
    population: int = 20,
    generations: int = 50,
    evaluations: int | None = None,
    selection: str | Callable[..., Any] = "ranking",
    pressure: float = 1.5,
    crossover_rate: float = 1.0,
    mutation_rate: float = 1.0,
    fitness: Callable[[NDArray[np.int64]], Any] | None = None,
    initial: ArrayLike | Iterable[ArrayLike] | None = None,
    callback: Callable[[SearchState], object] | None = None,
    rng: Seed = None,
) -> SearchResult:
    """Look for a permutation of a watermark with a low fitness: by default, its NC.

    This is the paper's genetic algorithm, and the defaults are the paper's. In each generation,
    parents chosen by :func:`linear_ranking` give two children by crossover and one by mutation,
    which replace the worst individuals. The best one always stays, and a child is dropped if
    another individual has its scrambled image and its fitness.

    Your own callables may be plain or numba functions. They get copies, which they may
    modify, and their exceptions come through unchanged. If all of them are numba functions,
    the whole search runs compiled: see :ref:`ga-compiled`.

    Parameters
    ----------
    watermark : array_like of shape (h, w) or (N,), or int
        Two-valued, with N pixels: bool, 0/1 or 0/255. An integer N asks for plain permutations of
        N things. They need a `fitness` and a `crossover` other than X, and only equal ones are
        duplicates.
    crossover : str, callable or None
        ``"X"``, ``"X-positions"``, ``"OX"``, ``"PMX"``, ``"CX"``, ``"ER"``, ``"UPMX"``, ``"PBX"``
        or ``"OX2"``. Your own is called as ``crossover(fitter, other, rng=generator)`` and returns
        two permutations. None switches the step off. ``"X-positions"`` is X on the paper's own
        encoding, a list of all positions with the white ones first, and the mutation, yours
        too, then gets that list.
    mutation : {"inversion", "insert", "swap", "scramble"}, callable or None
        Your own is called as ``mutation(permutation, rng=generator)`` and returns one. None
        switches the step off.
    population : int
        From 2 to 100,000. If the watermark has fewer scrambled images, all of them are taken.
    generations : int
        At least 0. With one seed, a longer search continues a shorter one's history. A generation
        breeds three children, not a whole population: 100 individuals for 100 generations take 400
        evaluations here, where most papers mean 10,000. To match those, pass `evaluations`.
    evaluations : int, optional
        A budget of calls of the fitness, at least `population`. The search then ignores
        `generations`, and stops when exactly so many are spent, even within a generation. If it
        can breed no children, it stops at generation 0.
    selection : {"ranking", "tournament"} or callable
        How a parent is chosen: by :func:`linear_ranking`, or as the fittest of three random
        individuals. Your own is called as ``selection(fitnesses, rng=generator)``, with the
        lowest fitness first, and returns an index. A crossover needs two different parents: if
        100 more calls give no other, the second is the fittest of the rest.
    pressure : float
        From 1 to 2: how much ``"ranking"`` favours the fit. No other selection uses it.
    crossover_rate, mutation_rate : float
        From 0 to 1: the chance that a generation takes that step. A step that is skipped has no
        children, and costs no evaluation.
    fitness : callable, optional
        Called as ``fitness(permutation)``, once for each individual bred, even a duplicate. It
        returns a finite number, and lower is fitter.
    initial : array_like of int, shape (N,) or (n, N), optional
        Up to `population` permutations to start from, such as a :class:`SearchState`'s. They are
        evaluated again, duplicates are dropped, and generation 0 is filled up at random.
    callback : callable, optional
        Called with a :class:`SearchState` after each generation, 0 included. It stops the search
        by returning true, and otherwise does not change the result.
    rng : int, numpy.random.Generator or None
        The source of randomness. A seed gives the same result every time.

    Returns
    -------
    SearchResult

    Raises
    ------
    TypeError, ValueError
        If an argument is out of range, an operator's name is unknown, or your callable returns
        something else than it should. The message lists the valid names, or names the callable.

    See Also
    --------
    compare : Many runs of many operators, with statistics.
    optimal_permutation : The least NC, without a search.
    hadawm.make_key : Takes the permutation that was found.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, section 2.

    Examples
    --------
    >>> logo = np.tri(16, dtype=bool)
    >>> result = hadawm.ga.search(logo, rng=0)
    >>> bool(hadawm.ga.lower_bound(logo) < result.nc < result.history[0])
    True
    >>> result.nc == hadawm.metrics.nc(logo.ravel(), logo.flat[result.permutation])
    True
    """
    problem = as_problem(
        watermark,
        fitness=fitness,
        population=population,
        generations=generations,
        evaluations=evaluations,
        selection=selection,
        pressure=pressure,
        crossover_rate=crossover_rate,
        mutation_rate=mutation_rate,
    )
    operators = as_operator("crossover", crossover), as_operator("mutation", mutation)
    problem.check(operators[0])
    watcher = None if callback is None else as_own("callback", callback)
    first, generator = _as_initial(initial, problem), as_generator(rng)

    run = Run(problem, *operators, generator, first, compiled=watcher is None)
    if watcher is None:
        run.finish()
    else:
        while not watcher.stops(_state_of(run)) and not run.is_over:
            run.breed(1)

    permutation, (history, spent) = run.best(generator), run.course()
    if problem.is_plain:
        nc = math.nan
    else:
        nc = history[-1] if fitness is None else _fitness.fitness(problem.logo, permutation)
    return SearchResult(
        permutation, float(nc), history, int(history.argmin()), problem.objective, int(spent[-1])
    )


def search_once(watermark: ImageLike, rng: np.random.Generator) -> NDArray[np.int64]:
    """Return ``search(watermark, rng=rng).permutation`` without compiling the loops.

    Compiling them takes seconds, far longer than the single search that makes a key.
    """
    operators = as_operator("crossover", "X"), as_operator("mutation", "inversion")
    run = Run(Problem(as_logo(watermark)), *operators, rng, compiled=False)
    run.finish()
    return run.best(rng)


def _state_of(run: Run) -> SearchState:
    permutations, fitnesses = run.permutations(), tuple(run.fitnesses().tolist())
    return SearchState(
        run.generation, permutations[0].copy(), fitnesses[0], permutations, fitnesses
    )


def _as_initial(value: Any, problem: Problem) -> list[Permutation]:
    if value is None:
        return []
    if not np.iterable(value) or isinstance(value, str):
        raise TypeError(f"initial must be permutations or None, got {type(value).__name__}")
    size, most = problem.logo.size, problem.population
    items = list(value)
    if items and not np.iterable(items[0]):
        return [as_genes("initial", items, size)]
    if len(items) > most:
        raise ValueError(
            f"initial must hold at most {most} permutations, the population, got {len(items)}"
        )
    return [as_genes(f"initial[{index}]", item, size) for index, item in enumerate(items)]
