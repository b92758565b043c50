"""Checks on the places of coefficients in a block, each a 0-based (row, column)."""

import functools
from typing import Any, TypeAlias

from hadawm._base.checks import as_integer

Places: TypeAlias = tuple[tuple[int, int], ...]


def as_places(coefficients: Any, count: int | None = None) -> Places:
    """Return a scheme's ``coefficients`` setting as tuples: `count` places, or at least one."""
    amount = "two" if count == 2 else "one or more"
    try:
        pairs = [(row, column) for row, column in coefficients]
    except (TypeError, ValueError):
        pairs = []
    if not pairs or len(pairs) != (count or len(pairs)):
        raise ValueError(
            f"coefficients must be {amount} (row, column) pairs, got {coefficients!r:.60}"
        )
    index = functools.partial(as_integer, "each index in coefficients", least=0)
    places = tuple((index(row), index(column)) for row, column in pairs)
    if len(set(places)) < len(places):
        raise ValueError(f"coefficients must be {amount} different positions, got {places}")
    return places


def check_inside(places: Places, order: int) -> Places:
    """Return `places` if they all lie inside a block of this order."""
    if max(map(max, places)) >= order:
        raise ValueError(
            f"coefficients must lie inside a block of order {order} (0 to {order - 1}), "
            f"got {places}"
        )
    return places
