"""Calling a user's functions. They get copies, and a wrong return is an error that names them.

Nothing is caught around a call, so their own exceptions come through as they are.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_integer, as_real
from hadawm.ga._engine.genes import Permutation, Pixels, as_genes


@dataclass(frozen=True)
class Own:
    """A user's function, and its name in results and errors."""

    function: Callable[..., Any]
    name: str

    def cross(
        self, fitter: Permutation, other: Permutation, logo: Pixels, rng: np.random.Generator
    ) -> list[Permutation]:
        """Call it as a crossover."""
        result = self.function(fitter.astype(np.int64), other.astype(np.int64), rng=rng)
        subject = f"crossover {self.name!r}"
        children = list(result) if np.iterable(result) else None
        if children is None or len(children) != 2:
            came = type(result).__name__ if children is None else f"{len(children)} items"
            raise ValueError(f"{subject} must return two permutations, got {came}")
        return [as_genes(f"each child of {subject}", child, logo.size) for child in children]

    def mutate(self, parent: Permutation, rng: np.random.Generator) -> Permutation:
        """Call it as a mutation."""
        result = self.function(parent.astype(np.int64), rng=rng)
        return as_genes(f"the result of mutation {self.name!r}", result, parent.size)

    def select(self, fitnesses: NDArray[np.float64], rng: np.random.Generator) -> int:
        """Call it as a selection."""
        subject, last = f"the result of selection {self.name!r}", fitnesses.size - 1
        return as_integer(subject, self.function(fitnesses, rng=rng), least=0, most=last)

    def score(self, permutation: Permutation) -> float:
        """Call it as a fitness."""
        result = self.function(permutation.astype(np.int64))
        subject = f"the result of fitness {self.name!r}"
        if isinstance(result, np.ndarray):
            if result.ndim:
                raise TypeError(f"{subject} must be a number, got an array of shape {result.shape}")
            result = result[()]
        return as_real(subject, result)

    def stops(self, state: object) -> bool:
        """Call it as a callback."""
        result = self.function(state)
        try:
            return bool(result)
        except (TypeError, ValueError) as error:
            raise TypeError(
                f"callback {self.name!r} must return true to stop, or false or None to go on, "
                f"got {type(result).__name__}"
            ) from error


def as_own(argument: str, value: object, name: str | None = None) -> Own:
    """Return a callable under `name`, or else its ``__name__``."""
    if not callable(value):
        raise TypeError(f"{argument} must be a callable or None, got {type(value).__name__}")
    if name is None:
        function = value.func if isinstance(value, partial) else value
        name = str(getattr(function, "__name__", type(function).__name__))
    return Own(value, name)
