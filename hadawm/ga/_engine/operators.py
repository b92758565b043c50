"""The table of built-in operators, and what a ``crossover=`` or ``mutation=`` stands for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from hadawm._base.checks import as_choice
from hadawm.ga._crossovers import cx, er, ox, ox2, pbx, pmx, upmx, x, x_positions
from hadawm.ga._engine.callables import Own, as_own
from hadawm.ga._engine.encodings import Permutations, Renumbered
from hadawm.ga._mutations import insert, inversion, scramble, swap

OperatorLike: TypeAlias = "str | Callable[..., Any] | None"


@dataclass(frozen=True)
class Operator:
    """A crossover or a mutation, as a search needs it."""

    name: str
    apply: Callable[..., Any] | Own | None
    """A ``cross``, a ``mutate`` or a user's function. None if the step is switched off."""
    public: Callable[..., Any] | None = None
    """The public function that stands for the name."""
    encoding: type[Permutations] = Permutations
    """The individuals that a crossover breeds."""
    on_images: Callable[..., Any] | None = None
    """The same crossover for scrambled images, if it sees no more of its parents than that."""
    needs_logo: bool = False


BUILT_IN = {
    "crossover": (
        Operator("OX", ox.cross, ox.order_crossover, Renumbered),
        Operator("PMX", pmx.cross, pmx.partially_mapped_crossover, Renumbered),
        Operator("CX", cx.cross, cx.cycle_crossover, Renumbered),
        Operator("ER", er.cross, er.edge_crossover),
        Operator("UPMX", upmx.cross, upmx.uniform_partially_mapped_crossover, Renumbered),
        Operator("PBX", pbx.cross, pbx.position_based_crossover, Renumbered),
        Operator("OX2", ox2.cross, ox2.order_based_crossover, Renumbered),
        Operator("X", x.cross, x.x_crossover, on_images=x.cross_images, needs_logo=True),
        Operator(
            "X-positions", x_positions.cross, encoding=x_positions.PositionLists, needs_logo=True
        ),
    ),
    "mutation": (
        Operator("insert", insert.mutate, insert.insert_mutation),
        Operator("swap", swap.mutate, swap.swap_mutation),
        Operator("inversion", inversion.mutate, inversion.inversion_mutation),
        Operator("scramble", scramble.mutate, scramble.scramble_mutation),
    ),
}


def as_operator(kind: str, value: object, name: str | None = None) -> Operator:
    """Return the crossover or mutation that an argument stands for, under `name` if given."""
    table = {operator.name: operator for operator in BUILT_IN[kind]}
    if value is None:
        return Operator("none" if name is None else name, None)
    value = next((known.name for known in table.values() if value is known.public), value)
    if callable(value):
        own = as_own(kind, value, name)
        return Operator(own.name, own)
    operator = table[as_choice(f"{kind}, unless it is a callable or None,", value, table)]
    return operator if name is None else replace(operator, name=name)
