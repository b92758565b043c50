"""Running one source in two ways: compiled whole, or in Python around its inner kernels.

The loops of ``ga/_evolution.py`` are kernels, and so is the thin part of an operator that draws
its random numbers. If any step of a search is a Python function, their Python source runs instead.
NumPy and numba draw the same floats from a generator, so the result is the same either way.
"""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

_Step = TypeVar("_Step")

# Loops are kept ready for this many combinations of steps.
_REMEMBERED = 512


def in_python(function: _Step) -> _Step:
    """Return a kernel's Python source, and anything else as it is."""
    return cast(_Step, getattr(function, "py_func", function))


@functools.lru_cache(_REMEMBERED)
def compiled_loop(
    loop: Any, steps: tuple[Any, ...], raising: frozenset[Any], population: type, dtype: Any
) -> Callable[..., int]:
    """Return a loop compiled for genes of this dtype, with `steps` as its first arguments.

    It calls them through pointers, so one cached loop serves all operators, a user's included.
    Only the steps in `raising` can raise an exception.
    """
    table = _argument_types(population, dtype)
    arguments = tuple(table[name] for name in inspect.signature(loop.py_func).parameters)
    pointers = []
    for step, argument in zip(steps, arguments, strict=False):
        # An exception passes only if the loop is handed the function itself. But numba then looks
        # up its address again in every call, which a bare address spares.
        code = step.get_compile_result(argument.signature)
        pointers.append(step if step in raising else numba.types.CompileResultWAP(code))
    return functools.partial(loop.compile(arguments), *pointers)


@functools.cache
def generator_type() -> Any:
    """Return the numba type of a random generator."""
    return numba.typeof(np.random.default_rng(0))


def _argument_types(population: type, dtype: np.dtype[Any]) -> dict[str, Any]:
    """Return the numba type of each argument that a loop may have, by its name."""
    types, rng = numba.types, generator_type()
    gene = numba.from_dtype(dtype)
    genes, logo, floats, counts = gene[::1], types.bool_[::1], types.float64[::1], types.int64[::1]
    rows, phenotype = types.intp[::1], types.uint8[::1]
    fields = gene[:, ::1], types.uint8[:, ::1], floats, rows, types.int32[:, ::1], counts
    return {
        "shuffle": types.FunctionType(genes(genes, rng)),
        "select": types.FunctionType(types.intp(floats, floats, rows, rng)),
        "cross": types.FunctionType(types.UniTuple(genes, 2)(genes, genes, logo, rng)),
        "mutate": types.FunctionType(genes(genes, logo, rng)),
        "evaluate": types.FunctionType(types.float64(genes, logo, phenotype)),
        "population": types.NamedTuple(fields, population),
        "members": types.intp,
        "size": types.intp,
        "tries": types.intp,
        "unshuffled": genes,
        "phenotype": phenotype,
        "limits": floats,
        "crossover_rate": types.float64,
        "mutation_rate": types.float64,
        "logo": logo,
        "rng": rng,
        "history": floats,
        "scores": floats,
        "budgets": counts,
    }
