"""The steps of one search, and how its loops are called with them: compiled if all can be."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np
from numba.extending import is_jitted

from hadawm._base.interrupts import uninterrupted
from hadawm._base.jit import kernel
from hadawm.ga._engine import adapters
from hadawm.ga._engine.callables import BadReturnError, Own
from hadawm.ga._engine.compiling import compiled_loop, in_python
from hadawm.ga._engine.encodings import Images, Permutations, Plain, Renumbered
from hadawm.ga._engine.genes import Genes, Pixels
from hadawm.ga._engine.operators import Operator
from hadawm.ga._engine.population import Population
from hadawm.ga._engine.problem import Problem
from hadawm.ga._evolution import evolve, populate, sample
from hadawm.ga._selection import choose

_STEPS_OF = {
    populate: ("shuffle", "evaluate"),
    evolve: ("select", "cross", "mutate", "evaluate"),
    sample: ("shuffle", "evaluate"),
}

# Ctrl-C cannot interrupt a compiled loop, so each call of one should take about this long.
_SECONDS_PER_CALL = 0.05
# With built-in steps alone, the first call does this much work, counted as rounds × genes.
_FIRST_WORK = 2**20
# A call takes at most this many times the rounds of the one before, which may have been lucky.
_MOST_GROWTH = 64
# It also takes at most this many rounds, since the history of generations is allocated in advance.
_MOST_ROUNDS = 4096


class Steps:
    """The encoding of a search's individuals, and the functions that breed and evaluate them.

    With ``compiled=False`` the loops stay in Python, which spares the seconds of compiling them.
    """

    def __init__(
        self,
        problem: Problem,
        encoding: type[Permutations],
        cross: Callable[..., Any] | Own | None,
        mutate: Callable[..., Any] | Own | None,
        rng: np.random.Generator,
        *,
        compiled: bool = True,
    ) -> None:
        self.encoding = encoding(problem.logo, rng)
        self._rng, self._rounds = rng, _FIRST_WORK / problem.logo.size
        fitness = problem.fitness
        if fitness is not None:
            fitness = replace(fitness, function=self.encoding.on_genes(fitness.function, rng))
        given: dict[str, Any] = {
            "shuffle": self.encoding.shuffle,
            "select": problem.selection if isinstance(problem.selection, Own) else choose,
            "cross": cross or _no_crossover,
            "mutate": mutate or _no_mutation,
            "evaluate": fitness or self.encoding.nc,
        }
        self._own = {name: step for name, step in given.items() if isinstance(step, Own)}
        self._untimed = set(self._own)
        recipes: dict[str, tuple[Any, ...]] = {
            "select": (adapters.selection,),
            "cross": (adapters.crossover,),
            "mutate": (adapters.mutation_of_images if encoding is Images else adapters.mutation,),
            "evaluate": (adapters.fitness, self.encoding.nc),
        }

        # Passing a generator from Python to a kernel is slow, so in Python the steps that draw
        # numbers run as Python too. The fitness draws none, and stays compiled.
        self._in_python = {name: in_python(step) for name, step in given.items()}
        self._in_python["evaluate"] = given["evaluate"]
        for name, own in self._own.items():
            self._in_python[name] = adapters.interpreted(own, *recipes[name])

        self._compiled: dict[str, Any] = {}
        functions = given | {name: own.function for name, own in self._own.items()}
        if compiled and all(map(is_jitted, functions.values())):
            adapted = {name: adapters.compiled(o, *recipes[name]) for name, o in self._own.items()}
            if all(adapted.values()):
                self._compiled = given | adapted

    @property
    def evaluate(self) -> Callable[..., float]:
        """The fitness of an individual, for Python to call."""
        return self._in_python["evaluate"]  # type: ignore[no-any-return]

    def most_rounds(self, loop: Callable[..., int]) -> int:
        """Return how many rounds the next call of a loop may take, so that it ends soon enough.

        A round is a generation, or one random individual. A user's function may take any time, so
        its first call has only one.
        """
        if self._untimed.intersection(_STEPS_OF[loop]):
            return 1
        return int(min(max(self._rounds, 1), _MOST_ROUNDS))

    def call(self, loop: Callable[..., int], rounds: int, *arguments: object) -> int:
        """Call a loop of ``ga/_evolution.py``, for which these arguments mean so many rounds."""
        start = time.perf_counter()
        result = (self._call_compiled if self._compiled else self._call_in_python)(loop, arguments)
        seconds = max(time.perf_counter() - start, _SECONDS_PER_CALL / _MOST_GROWTH)
        self._rounds = rounds * _SECONDS_PER_CALL / seconds
        self._untimed.difference_update(_STEPS_OF[loop])
        return result

    def _call_in_python(self, loop: Callable[..., int], arguments: tuple[Any, ...]) -> int:
        return in_python(loop)(*(self._in_python[name] for name in _STEPS_OF[loop]), *arguments)

    def _call_compiled(self, loop: Callable[..., int], arguments: tuple[Any, ...]) -> int:
        steps = {name: self._compiled[name] for name in _STEPS_OF[loop]}
        own = frozenset(step for name, step in steps.items() if name in self._own)
        dtype = self.encoding.unshuffled.dtype
        ready = compiled_loop(loop, tuple(steps.values()), own, Population, dtype)
        # NumPy locks a generator for each draw, and numba does not. But a user's function may call
        # NumPy through numba's object mode, and would then wait for that lock forever.
        try:
            with nullcontext() if own else self._rng.bit_generator.lock:
                return uninterrupted(ready, *arguments)
        except BadReturnError as error:
            role, result, size = error.args
        next(each for each in self._own.values() if each.role == role).checked(result, size)
        raise AssertionError(f"compiled code refused a result of the {role} that Python accepts")


def steps_of_search(
    problem: Problem,
    crossover: Operator,
    mutation: Operator,
    rng: np.random.Generator,
    *,
    has_initial: bool,
    compiled: bool,
) -> Steps:
    """Return the steps of a search, in the quickest encoding that holds all that it needs."""
    encoding, cross = crossover.encoding, crossover.apply
    if problem.is_plain:
        encoding = Plain
    elif crossover.on_images and problem.fitness is None and not has_initial:
        encoding, cross = Images, crossover.on_images
    elif encoding is Renumbered and (problem.fitness or isinstance(mutation.apply, Own)):
        encoding = Permutations  # A user's function must see the pixels' true numbers.
    return Steps(problem, encoding, cross, mutation.apply, rng, compiled=compiled)


# A step that is switched off has a rate of 0, but the compiled loop needs a function in its place.


@kernel
def _no_crossover(
    fitter: Genes, other: Genes, logo: Pixels, rng: np.random.Generator
) -> tuple[Genes, Genes]:
    return fitter, other


@kernel
def _no_mutation(genes: Genes, logo: Pixels, rng: np.random.Generator) -> Genes:
    return genes
