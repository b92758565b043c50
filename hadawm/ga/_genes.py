"""The arrays that kernels work on, and the random choices that operators share.

Every random number is drawn from the caller's generator outside the kernels, so a seed means
the same with and without the compiler.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import as_integer
from hadawm._base.images import ImageLike
from hadawm._base.watermarks import as_permutation, as_watermark

Bits: TypeAlias = NDArray[np.bool_]
"""A logo or a scrambled image, flattened."""

Order: TypeAlias = NDArray[np.uint32]
"""A permutation. Unsigned indices spare each look-up a test, and 32 bits halve the memory."""

Genes: TypeAlias = NDArray[Any]
"""Either of the two."""

Pair: TypeAlias = tuple[int, int]

_LONGEST = 2**31 - 1


def as_logo(watermark: ImageLike) -> Bits:
    """Return a watermark as new flat bits."""
    bits = as_watermark("watermark", watermark).ravel()
    as_integer("the size of watermark", bits.size, least=1, most=_LONGEST)
    return bits


def as_order(name: str, value: ArrayLike, size: int | None = None) -> Order:
    """Return a permutation as a new array that is safe to hand to a kernel."""
    permutation = as_permutation(name, value, size)
    as_integer(f"the size of {name}", permutation.size, least=1, most=_LONGEST)
    return permutation.astype(np.uint32)


def as_pair(name: str, value: object, most: int) -> Pair:
    """Return two integers from 0 to `most`."""
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, tuple | list) or len(items) != 2:
        raise TypeError(f"{name} must be a pair of integers, got {value!r}")
    first, second = (as_integer(name, item, least=0, most=most) for item in items)
    return first, second


def as_segment(value: object, size: int) -> Pair | None:
    """Return a ``segment=`` option as (start, stop), or None if it is left to chance."""
    if value is None:
        return None
    start, stop = as_pair("segment", value, size)
    if start > stop:
        raise ValueError(f"segment must be (start, stop) with start ≤ stop, got {(start, stop)}")
    return start, stop


def draw_positions(size: int, rng: np.random.Generator) -> Pair:
    """Return two different positions below `size`, or (0, 0) if there is only one."""
    # A scaled float is ten times quicker to draw than Generator.integers.
    first = int(rng.random() * size)
    return first, (first + 1 + int(rng.random() * (size - 1))) % size


def draw_segment(size: int, rng: np.random.Generator) -> Pair:
    """Return the (start, stop) that spans two random positions, both included."""
    first, second = draw_positions(size, rng)
    return min(first, second), max(first, second) + 1
