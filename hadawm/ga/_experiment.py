"""The experiment of the paper's Table 2: many runs for each pair of operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.caller import warn
from hadawm._base.checks import Seed, as_flag, as_generator, as_integer, as_real
from hadawm._base.images import ImageLike
from hadawm._base.text import printable
from hadawm.ga._comparison import BASELINE, Cell, Comparison, are_alike
from hadawm.ga._engine.operators import OperatorLike, as_operator
from hadawm.ga._engine.problem import Problem, as_problem
from hadawm.ga._engine.run import Course, Run, sample_at_random
from hadawm.ga._fitness import lower_bound

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Operators: TypeAlias = "OperatorLike | Iterable[OperatorLike] | Mapping[str, OperatorLike]"
_OperatorPair: TypeAlias = "tuple[OperatorLike, OperatorLike]"

_TABLE_2_CROSSOVERS = "OX", "PMX", "CX", "ER", "X"


def compare(
    watermark: ImageLike | int,
    *,
    crossovers: _Operators = _TABLE_2_CROSSOVERS,
    mutations: _Operators = ("insert", "swap", "inversion", "scramble"),
    runs: int = 10,
    population: int = 20,
    generations: int = 50,
    evaluations: int | None = None,
    selection: str | Callable[..., Any] = "ranking",
    pressure: float = 1.5,
    crossover_rate: float = 1.0,
    mutation_rate: float = 1.0,
    fitness: Callable[[NDArray[np.int64]], Any] | None = None,
    baseline: bool = True,
    confidence: float = 0.95,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Run :func:`search` repeatedly for each pair of a crossover and a mutation.

    The defaults are the paper's Table 2. Each run's seed follows from `rng`, the names of its
    operators and its number alone, so adding operators or runs leaves the others as they were.

    Parameters
    ----------
    watermark : array_like of shape (h, w) or (N,), or int
        Two-valued, with N pixels: bool, 0/1 or 0/255. An integer N asks for plain permutations of
        N things, which need a `fitness`. The default crossovers then leave out X.
    crossovers, mutations : iterable of str, callable or None
        Names or your own callables, as for :func:`search`. A callable goes by its ``__name__``,
        and None, which switches the step off, by ``"none"``. Pass a dict of name to operator to
        choose the names yourself.
    runs : int
        Independent runs for each pair, at least 2.
    population, generations : int
        As for :func:`search`. A generation breeds three children, not a whole population.
    evaluations : int, optional
        The calls of the fitness that each run gets, in the place of `generations`. Give it
        whenever an operator is switched off, since such a run breeds fewer children in a
        generation.
    selection : {"ranking", "tournament"} or callable
        As for :func:`search`.
    pressure, crossover_rate, mutation_rate : float
        As for :func:`search`.
    fitness : callable, optional
        Your own objective in the place of NC, as for :func:`search`.
    baseline : bool
        Whether to add a random search with as many evaluations as a run with both operators.
        Its crossover is called ``"random"`` and its mutation ``"none"``.
    confidence : float
        The level of the confidence intervals, from 0.5 to 0.9999.
    rng : int, numpy.random.Generator or None
        The source of randomness.
    executor : concurrent.futures.Executor, optional
        Where the runs happen: threads, processes or a Dask cluster. The result does not depend
        on it. For processes, your own callables must pickle.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears on a terminal after a second.

    Returns
    -------
    Comparison
        Print it for a table, or give its ``records`` to ``pandas.DataFrame``.

    Raises
    ------
    TypeError, ValueError
        As for :func:`search`, or if there is no operator of a kind or two share a name.

    Warns
    -----
    UserWarning
        If some pair used over 5% more evaluations than another, which makes it an unfair rival.

    See Also
    --------
    search : One run.
    hadawm.data.published : The paper's own figures, in records of the same form.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, Table 2.

    Examples
    --------
    >>> logo = np.tri(16, dtype=bool)
    >>> result = hadawm.ga.compare(logo, crossovers=["X"], mutations=["swap"], runs=5, rng=0)
    >>> ours, chance = result.records
    >>> ours["av_final"] < chance["av_final"], ours["p_random"] < 0.05
    (True, True)
    """
    from hadawm._base.tasks import run_tasks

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
    if problem.is_plain and crossovers is _TABLE_2_CROSSOVERS:
        crossovers = [name for name in _TABLE_2_CROSSOVERS if name != "X"]
    cells = _grid(problem, crossovers, mutations)
    if as_flag("baseline", baseline):
        cells[BASELINE] = None
    runs = as_integer("runs", runs, least=2)
    confidence = as_real("confidence", confidence, least=0.5, most=0.9999)
    if progress is not None:
        progress = as_flag("progress", progress)

    root = as_generator(rng).bytes(16)
    tasks = (
        _Task(names, operators, int.from_bytes(root + repr((*names, number)).encode(), "little"))
        for names, operators in cells.items()
        for number in range(runs)
    )
    results = run_tasks(
        partial(_perform, problem),
        tasks,
        executor=executor,
        total=len(cells) * runs,
        progress=progress,
        unit="run",
    )
    courses, histories, spent = list(results), {}, {}
    for index, cell in enumerate(cells):
        of_cell = courses[index * runs : (index + 1) * runs]
        histories[cell] = _stacked([course.history for course in of_cell])
        spent[cell] = _stacked([course.evaluations for course in of_cell])

    _warn_if_unfair(problem, spent)
    bound = lower_bound(problem.logo) if fitness is None else None
    return Comparison(histories, bound, confidence, problem.objective, spent)


@dataclass(frozen=True)
class _Task:
    """One run. Operators are sent as the user gave them: a pickled kernel would lose its cache."""

    names: Cell
    operators: _OperatorPair | None
    """None stands for the random search."""
    seed: int


def _perform(problem: Problem, task: _Task) -> Course:
    rng = np.random.default_rng(task.seed)
    if task.operators is None:
        return sample_at_random(problem, rng)
    crossover, mutation = map(as_operator, ("crossover", "mutation"), task.operators, task.names)
    run = Run(problem, crossover, mutation, rng)
    run.finish()
    return run.course()


def _stacked(rows: list[NDArray[Any]]) -> NDArray[Any]:
    """Return one array, in which the shorter rows repeat their last value."""
    stack = np.empty((len(rows), max(map(len, rows))), rows[0].dtype)
    for target, row in zip(stack, rows, strict=True):
        target[: row.size], target[row.size :] = row, row[-1]
    return stack


def _warn_if_unfair(problem: Problem, spent: dict[Cell, NDArray[np.int64]]) -> None:
    means = {cell: round(counts[:, -1].mean(), 1) for cell, counts in spent.items()}
    if are_alike(means.values()):
        return
    least, most = min(means, key=means.__getitem__), max(means, key=means.__getitem__)
    if problem.evaluations is None:
        advice = f"pass evaluations={round(means[most])} to give all the same"
    else:
        advice = "the first cannot breed, having no operator or only one individual"
    cheap, dear = (printable(" + ".join(cell)) for cell in (least, most))
    warn(
        f"the budgets are unequal: a run of {cheap} used {means[least]:.10g} evaluations on "
        f"average, and one of {dear} {means[most]:.10g}; {advice}"
    )


def _grid(
    problem: Problem, crossovers: _Operators, mutations: _Operators
) -> dict[Cell, _OperatorPair | None]:
    """Return each pair of a crossover and a mutation, under their names."""
    rows, columns = _named("crossover", crossovers), _named("mutation", mutations)
    for _, crossover in rows:
        problem.check(as_operator("crossover", crossover))
    return {
        (row, column): (crossover, mutation)
        for (row, crossover), (column, mutation) in product(rows, columns)
    }


def _named(kind: str, values: Any) -> list[tuple[str, OperatorLike]]:
    """Return the name and the value of each operator in a ``crossovers=`` or ``mutations=``."""
    given: list[tuple[str | None, Any]]
    if isinstance(values, Mapping):
        given = [(str(name), value) for name, value in values.items()]
    elif isinstance(values, Iterable) and not isinstance(values, str):
        given = [(None, value) for value in values]
    else:
        given = [(None, values)]
    named = [(as_operator(kind, value, name).name, value) for name, value in given]
    names = [name for name, _ in named]
    if not names:
        raise ValueError(f"{kind}s must hold at least one operator, got none")
    if len(set(names)) < len(names) or BASELINE[0] in names:
        raise ValueError(
            f"{kind}s must have different names, none of them {BASELINE[0]!r}, got {names}; "
            "pass a dict of name to operator"
        )
    return named
