"""Projecting 8-bit gray blocks of 8×8 that lie side by side, on any pattern.

A block's line is then one 64-bit word, and the compiler vectorises across blocks with no
shuffling. The result is that of `kernels.project`.
"""

import sys
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._schemes.layout import Layout

Words: TypeAlias = NDArray[np.uint64]

_EVEN_BYTES = np.uint64(0x00FF00FF00FF00FF)


def fits(layout: Layout) -> bool:
    """Tell whether each line of each block is one little-endian word."""
    is_gray_bytes = (layout.depth, layout.channels, sys.byteorder) == ("B", 1, "little")
    return is_gray_bytes and layout.order == layout.cell_width == 8 and layout.width % 8 == 0


def as_masks(patterns: NDArray[np.int64]) -> Words:
    """Return each flip's used and negative pixels as masks, indexed (flip, kind, line)."""
    chosen = np.stack([patterns != 0, patterns < 0], axis=1)
    return (chosen * np.uint8(255)).view(np.uint64)[..., 0].copy()


@kernel
def project(
    lines: NDArray[np.uint8],
    masks: Words,
    flips: NDArray[np.int8],
    cell_height: int,
    sums: NDArray[np.float64],
) -> None:
    """Fill `sums` with each block's dot product with its pattern."""
    words = lines.view(np.uint64)
    used, minus = _eight(masks[0, 0]), _eight(masks[0, 1])
    flipped_used, flipped_minus = _eight(masks[1, 0]), _eight(masks[1, 1])
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            flipped = flips[row, column] < 0
            whole = odd = np.uint64(0)
            for i in range(8):
                # Each of the 16 negative pixels counts as 255 minus its value.
                word = words[np.uintp(row * cell_height + i), column]
                word ^= flipped_minus[i] if flipped else minus[i]
                word &= flipped_used[i] if flipped else used[i]
                whole = np.add(whole, word)
                odd += word >> np.uint64(8) & _EVEN_BYTES
            # Taking the odd bytes out leaves four 16-bit sums, whatever overflowed on the way.
            total = np.subtract(whole, odd << np.uint64(8)) + odd
            total += total >> np.uint64(32)
            total += total >> np.uint64(16)
            sums[row, column] = 2.0 * (np.int32(total & np.uint64(0xFFFF)) - 16 * 255)


@helper
def _eight(words: Words) -> tuple[np.uint64, ...]:
    """Return an array as a tuple, which can stay in registers while other arrays are written."""
    return words[0], words[1], words[2], words[3], words[4], words[5], words[6], words[7]
