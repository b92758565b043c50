"""The paper's rule in one pass, for the paper's own case: 8-bit gray, order 8, B(3,3) and B(3,5).

There the pattern's lines have the signs + + − − + + − −, and each is (0, 0, −2, −2, 2, 2, 0, 0).
A line of a block is one little-endian word, so the compiler vectorises across blocks with no
shuffling, and a row of blocks is read, changed and checked while it is in the nearest cache.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._schemes.base import Bits

Bytes: TypeAlias = NDArray[np.uint8]

_EVEN_BYTES = np.uint64(0x00FF00FF00FF00FF)
_BIAS = np.uint64(0x1000100010001000)  # keeps each 16-bit sum from borrowing from the next
_LARGEST_B = 2000.0  # any more clips every pixel that moves


@kernel
def read(lines: Bytes, cell_height: int, bits: Bits) -> None:
    """Fill `bits` with what each block holds."""
    words = lines.view(np.uint64)
    for row in range(bits.shape[0]):
        for column in range(bits.shape[1]):
            bits[row, column] = _sum(words, row * cell_height, column) >= 0


def write(
    lines: Bytes, cell_height: int, bits: Bits, b: float, out: Bytes
) -> NDArray[np.float64] | None:
    """Fill `out` with `lines` marked by the literal rule.

    If any block then misreads, return the least change that each block's sum needs.
    """
    # A pixel moves by (|sum| + 16 b) / 64. Halves round up, so away from zero only when rising.
    reach, needs = 16 * min(b, _LARGEST_B), np.empty(bits.shape)
    margins = math.floor(reach) + 32, math.ceil(reach) + 31
    changes = np.zeros((3, 2, lines.shape[1]), np.uint8)
    return needs if _write(lines, cell_height, bits, *margins, changes, out, needs) else None


@kernel
def _write(
    lines: Bytes,
    cell_height: int,
    bits: Bits,
    rising_margin: int,
    falling_margin: int,
    changes: Bytes,
    out: Bytes,
    needs: NDArray[np.float64],
) -> bool:
    """`changes` is room for what to add and to take away, in lines of +, of − and of neither."""
    before, after, wide = lines.view(np.uint64), out.view(np.uint64), changes.view(np.uint64)
    plus_up, plus_down, minus_up, minus_down = wide[0, 0], wide[0, 1], wide[1, 0], wide[1, 1]
    totals, misread = np.empty(bits.shape[1], np.int32), False
    for row in range(bits.shape[0]):
        top = row * cell_height
        for column in range(len(totals)):
            totals[column] = _sum(before, top, column)
        for column in range(len(totals)):
            lag = np.int32(-totals[column] if bits[row, column] else totals[column])
            up, down = _twice(lag, rising_margin), _twice(lag, falling_margin)
            gains = np.uint64(32 if bits[row, column] else 16)
            loses = np.uint64(48) - gains
            plus_up[column], plus_down[column] = up << gains, down << loses
            minus_up[column], minus_down[column] = up << loses, down << gains

        for i in range(cell_height):
            y, kind = np.uintp(top + i), np.uintp(i >> 1 & 1 if i < 8 else 2)
            for x in range(lines.shape[1]):
                # Written so that each of the last two lines becomes a saturating instruction.
                value, more, less = lines[y, x], changes[kind, 0, x], changes[kind, 1, x]
                value = np.uint8((value if value < np.uint8(~more) else np.uint8(~more)) + more)
                out[y, x] = value - less if value > less else 0

        for column in range(len(totals)):
            totals[column] = _sum(after, top, column)
        for column in range(len(totals)):
            wrong = (totals[column] >= 0) != bits[row, column]
            goal = 0 if bits[row, column] else -2
            needs[row, column] = np.int32(goal - totals[column] if wrong else 0)
            misread |= wrong
    return misread


@helper
def _sum(words: NDArray[np.uint64], top: int, column: int) -> np.int32:
    """Return a block's dot product with the pattern."""
    total = _BIAS
    for i in range(8):
        word = words[np.uintp(top + i), column]
        pairs = (word & _EVEN_BYTES) + (word >> np.uint64(8) & _EVEN_BYTES)
        total = total - pairs if i & 2 else total + pairs
    left, right = total >> np.uint64(16), total >> np.uint64(32)
    return np.int32(2 * (np.int32(right & np.uint64(0xFFFF)) - np.int32(left & np.uint64(0xFFFF))))


@helper
def _twice(lag: np.int32, margin: int) -> np.uint64:
    """Return how far a pixel moves, in each of two bytes. A block that is in order stays."""
    move = np.int32(lag + np.int32(margin)) >> 6
    return np.uint64(np.uint32(0 if lag < 0 else 0xFFFF if move > 255 else move * 0x0101))
