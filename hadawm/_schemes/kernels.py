"""The two passes over pixels: project each block on a pattern, and add a multiple of it.

A pattern is one or two terms, each a column of ``signs`` times a row of weights. So the lines
of a block row can be summed, or updated, as whole image lines, which vectorises for any order
and channel count. Only one line in each block row is ever handled block by block.

Lines are (H, W·C) arrays. Arithmetic runs in the dtype of ``signs``, and is cast back to it
at each step because numba would widen it to 64 bits.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel

FRACTION_BITS = 7
"""Integer changes are fixed-point numbers. With 7 bits, ±255 still fits an int16."""


@kernel
def project(
    lines: NDArray[Any],
    signs: NDArray[Any],
    weights: NDArray[Any],
    divisor: float,
    flips: NDArray[np.int8],
    cell_height: int,
    pitch: int,
    sums: NDArray[np.float64],
) -> None:
    """Fill `sums` with each block's ``term 0 + flips · term 1``, over `divisor`.

    `pitch` is the number of values from one block to the next along a line.
    """
    narrow = signs.dtype.type
    rows, columns = sums.shape
    span, order = weights.shape[1], signs.shape[1]
    length = (columns - 1) * pitch + span
    line, part = np.empty(length, signs.dtype), np.empty(columns, np.float64)
    for row in range(rows):
        for term in range(len(signs)):
            for x in range(length):
                line[x] = 0
            for i in range(0, order, 4):
                y = row * cell_height + i
                p, q = signs[term, i], signs[term, i + 1]
                r, s = signs[term, i + 2], signs[term, i + 3]
                a, b, c, d = lines[y], lines[y + 1], lines[y + 2], lines[y + 3]
                for x in range(length):
                    line[x] = narrow(line[x] + p * a[x] + q * b[x] + r * c[x] + s * d[x])

            if pitch == span == 8:
                _reduce_abutting(line, weights[term], 8, part)
            elif pitch == span == 4:
                _reduce_abutting(line, weights[term], 4, part)
            else:
                _reduce(line, weights[term], pitch, divisor, part)
            if term == 0:
                for column in range(columns):
                    sums[row, column] = part[column]
            else:
                for column in range(columns):
                    sums[row, column] += flips[row, column] * part[column]


@helper
def _reduce_abutting(
    line: NDArray[Any], weights: NDArray[Any], span: int, part: NDArray[np.float64]
) -> None:
    """Reduce small blocks with no gaps, where a constant `span` lets the compiler vectorise."""
    narrow = line.dtype.type
    for column in range(len(part)):
        total = narrow(0)
        for j in range(span):
            total = narrow(total + narrow(weights[j]) * line[span * column + j])
        part[column] = total


@helper
def _reduce(
    line: NDArray[Any], weights: NDArray[Any], pitch: int, divisor: float, part: NDArray[np.float64]
) -> None:
    for column in range(len(part)):
        total = weights.dtype.type(0)
        for j in range(0, len(weights), 4):
            x = column * pitch + j
            total += (
                weights[np.uintp(j)] * line[np.uintp(x)]
                + weights[np.uintp(j + 1)] * line[np.uintp(x + 1)]
                + weights[np.uintp(j + 2)] * line[np.uintp(x + 2)]
                + weights[np.uintp(j + 3)] * line[np.uintp(x + 3)]
            )
        part[column] = total / divisor


@kernel
def shift(
    lines: NDArray[Any],
    signs: NDArray[Any],
    profiles: NDArray[Any],
    rounding: NDArray[Any] | None,
    white: float,
    flips: NDArray[np.int8],
    moves: NDArray[np.float64],
    cell_height: int,
    pitch: int,
    out: NDArray[Any],
) -> None:
    """Fill `out` with `lines` plus ``moves / 2`` times each block's pattern, clipped.

    `rounding` is what each line of a block adds before its fraction is dropped, or None for
    float pixels.
    """
    narrow = signs.dtype.type
    rows, columns = moves.shape
    terms, order = signs.shape
    length, low, high = lines.shape[1], narrow(0), narrow(white)
    amounts, changes = np.empty(columns, signs.dtype), np.zeros((2, length), signs.dtype)
    first, second = changes[0], changes[1]
    for row in range(rows):
        for column in range(columns):
            move = min(max(moves[row, column], -white), white)
            if rounding is None:
                amounts[column] = move / 2
            else:
                # Rounding to odd keeps every move on its own side of each half.
                scaled = move * (1 << FRACTION_BITS - 2)
                amounts[column] = narrow(np.floor(scaled) + np.ceil(scaled))
        for term in range(terms):
            if term == 1:
                for column in range(columns):
                    amounts[column] = narrow(amounts[column] * flips[row, column])
            if pitch == profiles.shape[1] == 8:
                _expand_abutting(amounts, profiles[term], 8, changes[term])
            elif pitch == profiles.shape[1] == 4:
                _expand_abutting(amounts, profiles[term], 4, changes[term])
            else:
                _expand(amounts, profiles[term], pitch, changes[term])

        for i in range(cell_height):
            before, after = lines[row * cell_height + i], out[row * cell_height + i]
            if i >= order:
                for x in range(length):
                    after[x] = before[x]
                continue
            p, q = signs[0, i], signs[terms - 1, i]
            if rounding is None:
                for x in range(length):
                    after[x] = min(max(before[x] + (p * first[x] + q * second[x]), low), high)
            else:
                bias = rounding[i]
                for x in range(length):
                    change = narrow(p * first[x] + q * second[x] + bias) >> FRACTION_BITS
                    after[x] = min(max(narrow(before[x] + change), low), high)


@helper
def _expand_abutting(
    amounts: NDArray[Any], profile: NDArray[Any], span: int, line: NDArray[Any]
) -> None:
    for column in range(len(amounts)):
        amount = amounts[column]
        for j in range(span):
            line[span * column + j] = amount * profile[j]


@helper
def _expand(amounts: NDArray[Any], profile: NDArray[Any], pitch: int, line: NDArray[Any]) -> None:
    """Write each block's amount times `profile` along `line`, leaving the gaps between blocks."""
    for column in range(len(amounts)):
        amount = amounts[column]
        for j in range(0, len(profile), 4):
            for k in range(4):
                line[np.uintp(column * pitch + j + k)] = amount * profile[np.uintp(j + k)]
