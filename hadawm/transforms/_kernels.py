"""M·A·Mᵀ/n for every block.

Each kernel takes flat rows of blocks. It reads the pixel layout and writes the block layout,
or the reverse if `inverse`. In either, line i of a block starts at ``start + i * stride``.
Each returns whether the values were finite. Every output of a block depends on all its inputs,
so looking at one output a block is enough.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._base.vectors import Vector, butterflies, join, load, prefetch, splat, split, store

Floats: TypeAlias = NDArray[np.floating[Any]]


@helper
def _places(left: int, order: int, width: int, inverse: bool) -> tuple[int, int, int, int]:
    """Return the start and stride of the block at column `left`, in the source and the target."""
    if inverse:
        return left * order, order, left, width
    return left, width, left * order, order


@kernel
def by_tiles(source: Floats, target: Floats, inverse: bool) -> bool:
    """Transform by Sylvester's matrix of order 8."""
    width = source.shape[1] // 8
    scale, finite = source.dtype.type(1 / 8), True
    for row in range(len(source)):
        before, after = source[row], target[row]
        for left in range(0, width, 8):
            # The hardware prefetcher follows one stream of addresses well, and eight badly. So
            # prefetch the next row of blocks in address order.
            for line in range(0, 64, 16):
                prefetch(before, 8 * (width + left) + line)
            # Two calls, so that the stride of 8 is a constant in each.
            if inverse:
                _tile(before, 8 * left, 8, after, left, width, scale)
            else:
                _tile(before, left, width, after, 8 * left, 8, scale)
            finite &= math.isfinite(after[np.uintp(left if inverse else 8 * left)])
    return finite


@kernel
def by_butterflies(source: Floats, target: Floats, order: int, inverse: bool) -> bool:
    """Transform by Sylvester's matrix of order 16 or more."""
    width = source.shape[1] // order
    scale, finite = source.dtype.type(1 / order), True
    for row in range(len(source)):
        before, after = source[row], target[row]
        for left in range(0, width, order):
            start, stride, to, pitch = _places(left, order, width, inverse)
            for y in range(0, order, 8):
                for x in range(0, order, 8):
                    read, write = start + y * stride + x, to + y * pitch + x
                    _tile(before, read, stride, after, write, pitch, scale)
            # Combine the transformed tiles, four at a time, by further butterfly stages.
            half = 8
            while half < order:
                for y in range(order):
                    for x in range(0, 0 if y & half else order, 8):
                        if not x & half:
                            at, below = to + y * pitch + x, to + (y + half) * pitch + x
                            a, b = load(after, at), load(after, at + half)
                            a, b, c, d = _mix(a, b, load(after, below), load(after, below + half))
                            store(after, at, a)
                            store(after, at + half, b)
                            store(after, below, c)
                            store(after, below + half, d)
                half *= 2
            finite &= math.isfinite(after[to])
    return finite


@helper
def _tile(
    source: Floats, start: int, stride: int, target: Floats, to: int, pitch: int, scale: Any
) -> None:
    """Transform 8×8 values, holding all of them in registers."""
    a, b = _two_lines(source, start, stride), _two_lines(source, start + 2 * stride, stride)
    c = _two_lines(source, start + 4 * stride, stride)
    d = _two_lines(source, start + 6 * stride, stride)
    a, b, c, d = _mix(a, b, c, d)
    at = to
    for pair in (a, b, c, d):
        upper, lower = split(butterflies(pair) * scale)
        store(target, at, upper)
        store(target, at + pitch, lower)
        at += 2 * pitch


@helper
def _two_lines(array: Floats, start: int, stride: int) -> Vector:
    return join(load(array, start), load(array, start + stride))


@helper
def _mix(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, Vector, Vector, Vector]:
    """Return Sylvester's matrix of order 4 times four vectors."""
    return (a + b) + (c + d), (a - b) + (c - d), (a + b) - (c + d), (a - b) - (c - d)


@kernel
def by_products(source: Floats, target: Floats, matrix: Floats, inverse: bool) -> bool:
    """Transform by any matrix."""
    order = len(matrix)
    width = source.shape[1] // order
    factors, transposed = matrix.reshape(-1), matrix.T.copy().reshape(-1)
    partial, finite = np.empty(order * order, source.dtype), True
    for row in range(len(source)):
        before, after = source[row], target[row]
        for left in range(0, width, order):
            start, stride, to, pitch = _places(left, order, width, inverse)
            _multiply(factors, before, start, stride, partial, 0, order, order)
            _multiply(partial, transposed, 0, order, after, to, pitch, order)
            finite &= math.isfinite(after[to])
        # Dividing last keeps sums of integers exact, so equal coefficients stay exactly equal.
        for index in range(len(after)):
            after[index] /= source.dtype.type(order)
    return finite


@helper
def _multiply(
    left: Floats, right: Floats, start: int, stride: int, out: Floats, to: int, pitch: int, n: int
) -> None:
    """Multiply the flat n×n matrix `left` by the block at `start`, four lines at a time."""
    if n < 8:
        for i in range(n):
            for j in range(n):
                total = out.dtype.type(0)
                for k in range(n):
                    total += left[np.uintp(i * n + k)] * right[np.uintp(start + k * stride + j)]
                out[np.uintp(to + i * pitch + j)] = total
        return
    for row in range(0, n, 4):
        for column in range(0, n, 8):
            i, j = min(row, n - 4), min(column, n - 8)  # the last may overlap those before
            a = b = c = d = splat(out.dtype.type(0))
            for k in range(n):
                line = load(right, start + k * stride + j)
                a = a + line * left[np.uintp(i * n + k)]
                b = b + line * left[np.uintp((i + 1) * n + k)]
                c = c + line * left[np.uintp((i + 2) * n + k)]
                d = d + line * left[np.uintp((i + 3) * n + k)]
            store(out, to + i * pitch + j, a)
            store(out, to + (i + 1) * pitch + j, b)
            store(out, to + (i + 2) * pitch + j, c)
            store(out, to + (i + 3) * pitch + j, d)
