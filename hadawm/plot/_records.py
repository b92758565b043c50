"""Reading the records of `evaluate`, for the plots of them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_choice
from hadawm.plot._axes import verbatim

Rows: TypeAlias = list[Mapping[str, Any]]

LOWER_IS_BETTER = "ber", "p_value", "mse"
_FROM_THE_TEST = "present", "p_value", "evidence"


def as_rows(records: Any, **columns: str) -> Rows:
    """Return the records as a list. Each of `columns` is an argument that must name numbers."""
    given = records.to_dict("records") if hasattr(records, "columns") else records
    rows = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(row, Mapping) and {"mark", "attack"} <= set(row) for row in rows):
        raise TypeError("records must come from evaluate: dicts that have 'mark' and 'attack'")
    if not rows:
        raise ValueError("records must not be empty")
    for name, column in columns.items():
        as_choice(name, column, dict.fromkeys(known for row in rows for known in row))
        for value in (row.get(column) for row in rows):
            if not isinstance(value, int | float | np.number | np.bool_ | None):
                raise TypeError(
                    f"{name} must name a column of numbers, but {column!r} holds {value!r}"
                )
    return rows


def grouped(rows: Rows, column: str) -> dict[object, Rows]:
    """Return the rows for each value of a column, in the order in which the values first occur."""
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return dict(groups)


def split(rows: Rows) -> tuple[Rows, Rows]:
    """Return the rows of marked images, and those of controls."""
    marked: Rows = []
    controls: Rows = []
    for row in rows:
        (controls if _has_flag(row, "marked", False) else marked).append(row)
    return marked, controls


def scores(rows: Rows, column: str) -> NDArray[np.float64]:
    """Return a column as floats, with NaN where it has no value."""
    return np.array([row.get(column) for row in rows], np.float64)


def mean(rows: Rows, column: str) -> float:
    """Return the mean of a column's finite values, or NaN if it has none."""
    values = scores(rows, column)
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if finite.size else math.nan


def is_cautious(rows: Rows, *columns: str) -> bool:
    """Tell whether any of these columns comes from a test that is known to understate the mark."""
    is_tested = any(column in _FROM_THE_TEST for column in columns)
    return is_tested and any(_has_flag(row, "cautious", True) for row in rows)


def label(rows: Rows, *columns: str) -> str:
    """Return a mark's label for a legend: its name, and any caveats about these columns."""
    notes = [f"no {column}" for column in columns if np.isnan(scores(rows, column)).all()]
    if is_cautious(rows, *columns):
        notes.append("cautious test")
    # Under an anchor, these count only the bits in view, and so flatter a cropped picture.
    if {"nc", "ber"} & set(columns) and (in_view := mean(split(rows)[0], "in_view")) < 1:
        notes.append(f"{math.floor(100 * in_view)}% of bits in view")
    if errors := sum(isinstance(row.get("error"), str) for row in rows):
        notes.append(f"errors: {errors}")
    return verbatim(f"{rows[0]['mark']}" + (f" ({', '.join(notes)})" if notes else ""))


def _has_flag(row: Mapping[str, Any], column: str, value: bool) -> bool:
    flag = row.get(column)
    return isinstance(flag, bool | np.bool_) and bool(flag) == value
