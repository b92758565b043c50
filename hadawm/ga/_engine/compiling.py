"""Running one source in two ways: compiled whole, or in Python around its inner kernels.

The loops of ``ga/_evolution.py`` are kernels, and so is the thin part of an operator that draws
its random numbers. If any step of a search is a Python function, their Python source runs instead.
NumPy and numba draw the same floats from a generator, so the result is the same either way.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted, register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Step = TypeVar("_Step")


def jitable(function: _Function) -> _Function:
    """Leave `function` as it is for Python, and let kernels call it too."""
    return cast(_Function, register_jitable(function))


def in_python(function: _Step) -> _Step:
    """Return a kernel's Python source, and anything else as it is."""
    return cast(_Step, getattr(function, "py_func", function))


def are_kernels(steps: Iterable[object]) -> bool:
    """Return whether all of these steps are kernels."""
    return all(map(is_jitted, steps))


@functools.cache
def compiled_loop(
    loop: Any, steps: tuple[Any, ...], population: type, dtype: np.dtype[Any]
) -> Callable[..., int]:
    """Return a loop compiled for genes of this dtype, with `steps` as its first arguments.

    It calls them through pointers, so one cached loop serves every pair of operators.
    """
    table = _argument_types(population, dtype)
    arguments = tuple(table[name] for name in inspect.signature(loop.py_func).parameters)
    # Handing over the kernels themselves would look up their addresses again in every call.
    pointers = [
        numba.types.CompileResultWAP(step.get_compile_result(argument.signature))
        for step, argument in zip(steps, arguments, strict=False)
    ]
    return functools.partial(loop.compile(arguments), *pointers)


def _argument_types(population: type, dtype: np.dtype[Any]) -> dict[str, Any]:
    """Return the numba type of each argument that a loop may have, by its name."""
    types, rng = numba.types, numba.typeof(np.random.default_rng(0))
    gene = numba.from_dtype(dtype)
    genes, logo, floats, counts = gene[::1], types.bool_[::1], types.float64[::1], types.int64[::1]
    fields = gene[:, ::1], types.uint8[:, ::1], floats, types.intp[::1], counts
    return {
        "shuffle": types.FunctionType(genes(genes, rng)),
        "select": types.FunctionType(types.intp(floats, rng)),
        "cross": types.FunctionType(types.UniTuple(genes, 2)(genes, genes, logo, rng)),
        "mutate": types.FunctionType(genes(genes, rng)),
        "evaluate": types.FunctionType(types.float64(genes, logo, types.uint8[::1])),
        "population": types.NamedTuple(fields, population),
        "members": types.intp,
        "size": types.intp,
        "unshuffled": genes,
        "limits": floats,
        "crossover_rate": types.float64,
        "mutation_rate": types.float64,
        "logo": logo,
        "rng": rng,
        "history": floats,
        "budgets": counts,
    }
