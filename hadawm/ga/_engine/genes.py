"""The arrays and steps that a search works with, and the checks that make them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import as_integer
from hadawm._base.images import ImageLike
from hadawm._base.watermarks import as_permutation, as_watermark

Pixels: TypeAlias = NDArray[np.bool_]
"""A logo or a scrambled image, flattened."""

Permutation: TypeAlias = NDArray[np.uint32]
"""Unsigned, so that numba omits its test for a negative index, and 32 bits to halve the memory."""

Genes: TypeAlias = NDArray[Any]
"""An individual, in any encoding."""

Children: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int64]]
Pair: TypeAlias = tuple[int, int]

Cross: TypeAlias = Callable[[Genes, Genes, Pixels, np.random.Generator], Sequence[Genes]]
"""A crossover: it takes the fitter parent, the other and the logo, and returns two children."""

Mutate: TypeAlias = Callable[[Genes, np.random.Generator], Genes]

Select: TypeAlias = Callable[[NDArray[np.float64], np.random.Generator], int]
"""A selection: it takes the result of `selection_limits`, and returns the place of a parent."""

Evaluate: TypeAlias = Callable[[Genes, Pixels, NDArray[np.uint8]], float]
"""A fitness: it takes an individual, the logo, and a buffer to which it writes the phenotype."""

LONGEST = 2**31 - 1


def as_logo(watermark: ImageLike) -> Pixels:
    """Return a watermark as new flat bits."""
    bits = as_watermark("watermark", watermark).ravel()
    as_integer("the size of watermark", bits.size, least=1, most=LONGEST)
    return bits


def as_genes(name: str, value: ArrayLike, size: int | None = None) -> Permutation:
    """Return a permutation as a new array that is safe to hand to a kernel."""
    permutation = as_permutation(name, value, size)
    as_integer(f"the size of {name}", permutation.size, least=1, most=LONGEST)
    return permutation.astype(np.uint32)


def as_parents(
    first: ArrayLike, second: ArrayLike, size: int | None = None
) -> tuple[Permutation, Permutation]:
    """Return two permutations of one length."""
    one = as_genes("first", first, size)
    return one, as_genes("second", second, one.size)


def widened(one: Permutation, other: Permutation) -> Children:
    """Return two children as users get them."""
    return one.astype(np.int64), other.astype(np.int64)


def as_positions(value: object, size: int) -> Pair | None:
    """Return a ``positions=`` option, or None if it is left to chance."""
    return None if value is None else _two_integers("positions", value, size - 1)


def as_segment(value: object, size: int) -> Pair | None:
    """Return a ``segment=`` option as (start, stop), or None if it is left to chance."""
    if value is None:
        return None
    start, stop = _two_integers("segment", value, size)
    if start > stop:
        raise ValueError(f"segment must be (start, stop) with start ≤ stop, got {(start, stop)}")
    return start, stop


def _two_integers(name: str, value: object, most: int) -> Pair:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, tuple | list) or len(items) != 2:
        raise TypeError(f"{name} must be a pair of integers, got {value!r}")
    first, second = (as_integer(name, item, least=0, most=most) for item in items)
    return first, second
