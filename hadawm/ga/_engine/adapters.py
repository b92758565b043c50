"""A user's function as a step of the loops: it gets copies, and what it returns is checked.

Each adapter has one source. For a Python function it runs as it is, with `Own.checked` as its
check. For a numba function it is compiled around that function, with a kernel as its check.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

import numba
import numpy as np
from numba import types
from numba.extending import is_jitted

from hadawm._base.interrupts import uninterrupted
from hadawm._base.jit import kernel
from hadawm.ga._engine.arguments import copy_permutation, is_array
from hadawm.ga._engine.callables import BadReturnError, Own
from hadawm.ga._engine.compiling import generator_type
from hadawm.ga._engine.genes import Cross, Evaluate, Mutate, Permutation, Select
from hadawm.ga._engine.images import random_permutation_for, scrambled
from hadawm.ga._engine.population import in_order

Function: TypeAlias = Callable[..., Any]

# Compiled adapters are kept for this many of the user's functions.
_REMEMBERED = 128


def crossover(function: Function, checked: Function) -> Cross:
    """Adapt a crossover."""
    return lambda fitter, other, logo, rng: checked(
        function(fitter.astype(np.int64), other.astype(np.int64), rng), logo.size
    )


def mutation(function: Function, checked: Function) -> Mutate:
    """Adapt a mutation."""
    return lambda genes, logo, rng: checked(function(genes.astype(np.int64), rng), logo.size)


def mutation_of_images(function: Function, checked: Function) -> Mutate:
    """Adapt a mutation to individuals that are only scrambled images."""

    def mutate(image: Any, logo: Any, rng: Any) -> Any:
        parent = random_permutation_for(logo, image, rng).astype(np.int64)
        return scrambled(logo, checked(function(parent, rng), logo.size))

    return mutate


def selection(function: Function, checked: Function) -> Select:
    """Adapt a selection."""

    def select(limits: Any, fitness: Any, rows: Any, rng: Any) -> Any:
        size = limits.size + 1
        return checked(function(in_order(fitness, rows, size), rng), size)

    return select


def fitness(function: Function, checked: Function, nc: Evaluate) -> Evaluate:
    """Adapt a fitness. The encoding's `nc` is called only to write the phenotype."""

    def evaluate(genes: Any, logo: Any, phenotype: Any) -> Any:
        nc(genes, logo, phenotype)
        return checked(function(genes.astype(np.int64)), logo.size)

    return evaluate


def interpreted(own: Own, adapter: Function, *extras: Function) -> Function:
    """Return the step that calls a user's function from Python."""
    function = own.function
    if own.role != "fitness":
        if is_jitted(getattr(function, "func", function)):
            function = functools.partial(_call_numba, function)
        function = _with_rng_last(function, own.role)
    step: Function = adapter(function, own.checked, *extras)
    return step


def _call_numba(function: Any, *arguments: Any, rng: np.random.Generator) -> Any:
    """Call a numba function, or a partial of one. Its first call compiles, and takes Ctrl-C."""
    if not getattr(function, "func", function).overloads:
        return function(*arguments, rng=rng)
    return uninterrupted(function, *arguments, rng=rng)


def _with_rng_last(function: Function, role: str) -> Function:
    """Return a function that takes its generator by position, and passes it on by name."""
    if role == "crossover":
        return lambda fitter, other, rng: function(fitter, other, rng=rng)
    return lambda argument, rng: function(argument, rng=rng)


def compiled(own: Own, adapter: Function, *extras: Function) -> Function | None:
    """Return the step that calls a user's numba function from compiled code.

    Return None if the function does not compile, or returns a type that no kernel here checks.
    Python then calls it, and either accepts its result or says what is wrong.
    """
    function: Any = own.function
    if not _returns_the_right_type(function, own.role, _machine_code(function)):
        return None
    return _compiled(function, own.role, _machine_code(function), adapter, extras)


def _machine_code(function: Any) -> object:
    """Return something that changes when ``function.recompile()`` makes an adapter stale."""
    versions = list(function.overloads.values())
    return versions[0].library if versions else None


@functools.lru_cache(_REMEMBERED)
def _compiled(
    function: Any, role: str, code: object, adapter: Function, extras: tuple[Function, ...]
) -> Function:
    # Numba's own options serve here, so that the user's function inherits none of the kernels'.
    step: Function = numba.njit(adapter(_by_position(function, role), _CHECKS[role], *extras))
    return step


def _by_position(function: Any, role: str) -> Any:
    """Return a numba function that takes the arguments of its role by position.

    Compiled code can pass ``rng`` to a keyword-only parameter by position, but not by name.
    """
    names, last = list(inspect.signature(function.py_func).parameters), len(_arguments(role)) - 1
    if role == "fitness" or names[last : last + 1] == ["rng"]:
        return function
    return numba.njit(_with_rng_last(function, role))


@functools.lru_cache(_REMEMBERED)
def _returns_the_right_type(function: Any, role: str, code: object) -> bool:
    try:
        caller = _by_position(function, role)
        signature = numba.typeof(caller).get_call_type(caller.typingctx, _arguments(role), {})
    except Exception:  # The call from Python raises it again, with the user's own traceback.
        return False
    return is_checkable(role, getattr(signature, "return_type", None))


def is_checkable(role: str, kind: Any) -> bool:
    """Return whether a kernel here can check a result of this numba type."""
    if role == "fitness":
        return isinstance(kind, types.Integer | types.Float)
    if role == "selection":
        return isinstance(kind, types.Integer)
    if role == "mutation":
        return is_array(kind, (1,), types.Integer)
    if isinstance(kind, types.BaseTuple):
        return len(kind) == 2 and all(is_array(child, (1,), types.Integer) for child in kind)
    if isinstance(kind, types.List):
        return is_array(kind.dtype, (1,), types.Integer)
    return is_array(kind, (2,), types.Integer)


def _arguments(role: str) -> tuple[Any, ...]:
    """Return the numba types that a user's function is called with."""
    permutation, rng = types.int64[::1], generator_type()
    return {
        "crossover": (permutation, permutation, rng),
        "mutation": (permutation, rng),
        "selection": (types.float64[::1], rng),
        "fitness": (permutation,),
    }[role]


@kernel
def _children(result: Any, size: int) -> tuple[Permutation, Permutation]:
    one, other = np.empty(size, np.uint32), np.empty(size, np.uint32)
    if len(result) == 2 and copy_permutation(result[0], one) and copy_permutation(result[1], other):
        return one, other
    raise BadReturnError("crossover", result, size)


@kernel
def _mutant(result: Any, size: int) -> Permutation:
    genes = np.empty(size, np.uint32)
    if not copy_permutation(result, genes):
        raise BadReturnError("mutation", result, size)
    return genes


@kernel
def _place(result: int, size: int) -> int:
    if not 0 <= np.int64(result) < size:
        raise BadReturnError("selection", result, size)
    return int(np.int64(result))


@kernel
def _score(result: float, size: int) -> float:
    """Return a fitness as float64. It is `population.measure` that checks whether it is finite."""
    return np.float64(result)


_CHECKS = {"crossover": _children, "mutation": _mutant, "selection": _place, "fitness": _score}
