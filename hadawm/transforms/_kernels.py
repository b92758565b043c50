"""M·A·Mᵀ/n for every block, for any order.

Blocks are laid side by side in n long lines. Multiplying from the left then only adds and
subtracts whole lines, which vectorises whatever n is. Transposing each block and doing it
again gives the product from the right.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel

Floats: TypeAlias = NDArray[np.floating[Any]]

_LINE = 256  # values in a line: long enough to vectorise, short enough to stay in cache


@kernel
def transform_blocks(
    source: Floats, target: Floats, matrix: Floats, butterflies: bool, inverse: bool
) -> None:
    """Transform flat rows of blocks: pixel layout in and block layout out, or the reverse."""
    order = len(matrix)
    width = source.shape[1] // order
    span = min(width, max(1, _LINE // order) * order)
    # The padding keeps lines from sharing cache sets when the span is a power of two.
    first = np.zeros((order, span + 16), source.dtype)
    second = np.zeros_like(first)
    for row in range(len(source)):
        for left in range(0, width, span):
            count = min(span, width - left)
            for i in range(order):
                start, step = _line_of_blocks(i, left, order, width, inverse)
                values, line = source[row, start:], first[i]
                for block in range(count // order):
                    for j in range(order):
                        line[np.uintp(block * order + j)] = values[np.uintp(block * step + j)]

            product, spare = _multiply(matrix, butterflies, first, second, count)
            for i in range(order):
                line = product[i]
                for j in range(order):
                    column = spare[j]
                    for x in range(0, count, order):
                        column[np.uintp(x + i)] = line[np.uintp(x + j)]
            product, _ = _multiply(matrix, butterflies, spare, product, count)

            for j in range(order):
                line = product[j]
                for x in range(count):
                    line[x] /= source.dtype.type(order)
            for i in range(order):
                start, step = _line_of_blocks(i, left, order, width, not inverse)
                values = target[row, start:]
                for block in range(count // order):
                    for j in range(order):
                        values[np.uintp(block * step + j)] = product[j, np.uintp(block * order + i)]


@kernel
def _line_of_blocks(i: int, left: int, order: int, width: int, blocked: bool) -> tuple[int, int]:
    """Return where line `i` of the block at column `left` starts, and the step to the next."""
    if blocked:
        return (left + i) * order, order * order
    return i * width + left, order


@kernel
def _multiply(
    matrix: Floats, butterflies: bool, lines: Floats, spare: Floats, count: int
) -> tuple[Floats, Floats]:
    """Return ``matrix @ lines`` and the buffer that is now free."""
    order = len(matrix)
    if butterflies:
        half = 1
        while half < order:
            for i in range(order):
                if not i & half:
                    upper, lower = lines[i], lines[i + half]
                    for x in range(count):
                        upper[x], lower[x] = upper[x] + lower[x], upper[x] - lower[x]
            half *= 2
        return lines, spare

    for i in range(order):
        total = spare[i]
        for x in range(count):
            total[x] = 0
        for k in range(0, order - 3, 4):
            a, b, c, d = lines[k], lines[k + 1], lines[k + 2], lines[k + 3]
            p, q, r, s = matrix[i, k], matrix[i, k + 1], matrix[i, k + 2], matrix[i, k + 3]
            for x in range(count):
                total[x] += (p * a[x] + q * b[x]) + (r * c[x] + s * d[x])
        # Only a user's matrix of order 1 or 2 has lines left over.
        for k in range(order // 4 * 4, order):
            for x in range(count):
                total[x] += matrix[i, k] * lines[k, x]
    return spare, lines
