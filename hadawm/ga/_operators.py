"""From a ``crossover=`` and a ``mutation=`` argument to what a search breeds with."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hadawm._base.checks import as_choice
from hadawm.ga import _crossovers, _mutations, _recombination
from hadawm.ga._fitness import scrambled
from hadawm.ga._genes import Bits, Genes, Order, as_order
from hadawm.ga._white_sets import cross_x, random_image, random_order_for

OperatorLike: TypeAlias = "str | Callable[..., Any]"


class _BuiltIn(NamedTuple):
    public: Callable[..., Any]
    unchecked: Callable[..., Any]


CROSSOVERS = {
    "OX": _BuiltIn(_crossovers.order_crossover, _recombination.cross_order),
    "PMX": _BuiltIn(_crossovers.partially_mapped_crossover, _recombination.cross_mapped),
    "CX": _BuiltIn(_crossovers.cycle_crossover, _recombination.cross_cycles),
    "ER": _BuiltIn(_crossovers.edge_crossover, _recombination.cross_edges),
    "X": _BuiltIn(_crossovers.x_crossover, cross_x),
}
MUTATIONS = {
    "insert": _BuiltIn(_mutations.insert_mutation, _mutations.insert),
    "swap": _BuiltIn(_mutations.swap_mutation, _mutations.swap),
    "inversion": _BuiltIn(_mutations.inversion_mutation, _mutations.invert),
    "scramble": _BuiltIn(_mutations.scramble_mutation, _mutations.scramble),
}
_BUILT_IN: Mapping[str, Mapping[str, _BuiltIn]] = {"crossover": CROSSOVERS, "mutation": MUTATIONS}


@dataclass(frozen=True)
class Operator:
    """A checked operator: its name in results and errors, and a built-in's key or a callable."""

    name: str
    source: OperatorLike


def as_operator(kind: str, value: object) -> Operator:
    """Return the operator that a crossover or mutation argument stands for."""
    table = _BUILT_IN[kind]
    value = next((name for name, known in table.items() if value is known.public), value)
    if not callable(value):
        name = as_choice(f"{kind}, unless it is a callable,", value, table)
        return Operator(name, name)
    function = value.func if isinstance(value, partial) else value
    return Operator(getattr(function, "__name__", type(function).__name__), value)


class Permutations:
    """Breeds individuals that are permutations."""

    def __init__(self, logo: Bits, rng: np.random.Generator) -> None:
        self.logo, self.rng = logo, rng

    def random(self) -> Genes:
        """Return a random individual."""
        size = self.logo.size
        return _mutations.scramble(np.arange(size, dtype=np.uint32), self.rng, (0, size))

    def image(self, genes: Genes) -> Bits:
        """Return an individual's scrambled image."""
        return scrambled(self.logo, genes)

    def order(self, genes: Genes) -> Order:
        """Return an individual's permutation."""
        return genes

    def adopt(self, order: Order) -> Genes:
        """Return the individual of a permutation."""
        return order

    def cross(self, operator: Operator, fitter: Genes, other: Genes) -> list[Genes]:
        """Return two children."""
        if isinstance(operator.source, str):
            return list(CROSSOVERS[operator.source].unchecked(fitter, other, self.rng))
        result = operator.source(self._lend(fitter), self._lend(other), rng=self.rng)
        subject = f"crossover {operator.name!r}"
        children = list(result) if np.iterable(result) else None
        if children is None or len(children) != 2:
            came = type(result).__name__ if children is None else f"{len(children)} items"
            raise ValueError(f"{subject} must return two permutations, got {came}")
        return [self._take(f"each child of {subject}", child) for child in children]

    def mutate(self, operator: Operator, genes: Genes) -> Genes:
        """Return one child."""
        if isinstance(operator.source, str):
            child: Genes = MUTATIONS[operator.source].unchecked(genes, self.rng)
            return child
        result = operator.source(self._lend(genes), rng=self.rng)
        return self._take(f"the result of mutation {operator.name!r}", result)

    def _lend(self, genes: Genes) -> Genes:
        """Return a copy of the permutation, which a user's operator may modify."""
        return self.order(genes).astype(np.int64)

    def _take(self, subject: str, child: Any) -> Genes:
        return self.adopt(as_order(subject, child, self.logo.size))


class Images(Permutations):
    """Breeds individuals that are only scrambled images.

    X sees nothing else, and the mutations move an image's pixels just as they move a
    permutation's entries. So a search with X makes a permutation only for its winner.
    """

    def random(self) -> Genes:
        """Return a random individual."""
        return random_image(self.logo, self.rng)

    def image(self, genes: Genes) -> Bits:
        """Return an individual's scrambled image."""
        return genes

    def order(self, genes: Genes) -> Order:
        """Return a random one of an individual's permutations."""
        return random_order_for(self.logo, genes, self.rng)

    def adopt(self, order: Order) -> Genes:
        """Return the individual of a permutation."""
        return scrambled(self.logo, order)
