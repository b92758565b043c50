"""The two passes for the paper's own layout: 8-bit gray, in blocks of 8×8 side by side.

A block's line is then one 64-bit word, and the compiler vectorises across blocks with no
shuffling. The results are those of the general passes in `kernels`.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._schemes.layout import Layout

Bytes: TypeAlias = NDArray[np.uint8]
Words: TypeAlias = NDArray[np.uint64]

_EVERY_BYTE = np.uint64(0x0101010101010101)
_EVEN_BYTES = np.uint64(0x00FF00FF00FF00FF)


def fits(layout: Layout) -> bool:
    """Tell whether these passes serve a layout."""
    is_gray_bytes = (layout.depth, layout.channels) == ("B", 1)
    return is_gray_bytes and layout.order == layout.cell_width == 8 and layout.width % 8 == 0


def as_masks(patterns: NDArray[np.int64]) -> Words:
    """Return each flip's used and negative pixels as masks, indexed (flip, kind, line)."""
    chosen = np.stack([patterns != 0, patterns < 0], axis=1)
    return (chosen * np.uint8(255)).view(np.uint64)[..., 0].copy()


@kernel
def project(
    lines: Bytes,
    masks: Words,
    flips: NDArray[np.int8] | None,
    cell_height: int,
    sums: NDArray[np.float64],
) -> None:
    """Fill `sums` with each block's dot product with its pattern."""
    words = lines.view(np.uint64)
    used, minus = _eight(masks[0, 0]), _eight(masks[0, 1])
    flipped_used, flipped_minus = _eight(masks[1, 0]), _eight(masks[1, 1])
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            flipped = flips is not None and flips[row, column] < 0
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


@kernel
def shift(
    lines: Bytes, masks: Words, moves: NDArray[np.float64], cell_height: int, out: Bytes
) -> None:
    """Fill `out` with `lines` plus ``moves / 2`` times the pattern, clipped, halves rounded up.

    Each line of the pattern must be its first line or the negative of that.
    """
    plus, minus = masks[0, 0, 0] ^ masks[0, 1, 0], masks[0, 1, 0]
    # What to add to a line and what to take away: for the first line, its negative, and a gap.
    changes = np.zeros((3, 2, lines.shape[1]), np.uint8)
    change_words = changes.view(np.uint64)
    for row in range(moves.shape[0]):
        for column in range(moves.shape[1]):
            move = moves[row, column]
            size = abs(move) if abs(move) < 255 else 255.0
            up = np.uint64(np.int32(size + 0.5)) * _EVERY_BYTE
            down = np.uint64(np.int32(np.ceil(size - 0.5))) * _EVERY_BYTE
            rising, falling = (plus, minus) if move > 0 else (minus, plus)
            change_words[0, 0, column], change_words[0, 1, column] = up & rising, down & falling
            change_words[1, 0, column], change_words[1, 1, column] = up & falling, down & rising
        for i in range(cell_height):
            y = np.uintp(row * cell_height + i)
            kind = np.uintp(2 if i >= 8 else masks[0, 1, i] != minus)
            for x in range(lines.shape[1]):
                # Written so that each line becomes one saturating instruction.
                value, more, less = lines[y, x], changes[kind, 0, x], changes[kind, 1, x]
                value = np.uint8((value if value < np.uint8(~more) else np.uint8(~more)) + more)
                out[y, x] = value - less if value > less else 0
