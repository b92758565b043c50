"""A user's functions, and the checks on what they return.

A wrong return is an error that names them. Their own exceptions come through as they are.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from hadawm._base.checks import as_integer, as_real
from hadawm.ga._engine.arguments import as_genes
from hadawm.ga._engine.genes import Permutation


@dataclass(frozen=True)
class Own:
    """A user's function, what it serves as, and its name in results and errors."""

    function: Callable[..., Any]
    role: str
    """The argument that it was passed as, such as ``"crossover"``."""
    name: str

    def checked(self, result: Any, size: int) -> Any:
        """Return what the function returned, as a search needs it.

        `size` is the length of a permutation, or for a selection that of the population.
        """
        if self.role == "crossover":
            return self._children(result, size)
        subject = f"the result of {self.role} {self.name!r}"
        if self.role == "mutation":
            return as_genes(subject, result, size)
        if self.role == "selection":
            return as_integer(subject, result, least=0, most=size - 1)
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

    def _children(self, result: Any, size: int) -> list[Permutation]:
        subject = f"crossover {self.name!r}"
        children = list(result) if np.iterable(result) else None
        if children is None or len(children) != 2:
            came = type(result).__name__ if children is None else f"{len(children)} items"
            raise ValueError(f"{subject} must return two permutations, got {came}")
        return [as_genes(f"each child of {subject}", child, size) for child in children]


class BadReturnError(Exception):
    """Compiled code refused what a user's function returned.

    Its arguments are the function's role, the result and the size, from which `Own.checked` raises
    the error that the user sees.
    """


def as_own(role: str, value: object, name: str | None = None) -> Own:
    """Return a callable under `name`, or else its ``__name__``."""
    if not callable(value):
        raise TypeError(f"{role} must be a callable or None, got {type(value).__name__}")
    if name is None:
        function = value.func if isinstance(value, partial) else value
        name = str(getattr(function, "__name__", type(function).__name__))
    return Own(value, role, name)
