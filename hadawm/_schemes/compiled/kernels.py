"""The two passes over a row of blocks: project each on a pattern, and add a multiple of it.

A pattern is a sum of terms, each a vertical profile times a horizontal one. So the lines of a
row of blocks can be summed, or updated, as whole image lines, which vectorises for any order and
channel count. Pixels are (H, W·C). Arithmetic runs in the dtype of the vertical profiles, and is
cast back to it at each step because numba would widen it to 64 bits.

The paper's own case, 8-bit gray in abutting blocks of 8×8, is read much faster *packed*: a
line of a block is one int64. Pixels are then (1, H, W), so that numba compiles this case apart.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base import float16, vectors
from hadawm._base.jit import helper, kernel
from hadawm._base.vectors import Vector, byte_products, cast, load, load_bytes, store

Pixels: TypeAlias = NDArray[Any]
Four: TypeAlias = tuple[Any, Any, Any, Any]
Sums: TypeAlias = NDArray[np.float64]
Flips: TypeAlias = NDArray[np.int8]  # all bits set where a block is flipped
Band: TypeAlias = tuple[Pixels, Pixels, NDArray[np.bool_], Flips, Sums]
"""Some rows of a cover and of its marked copy, then each block's bit, flip and *need*.

The need is the change that the block's sum still lacks after marking, which `repair` makes up.
"""

# Changes to integer pixels are in fixed point with this many bits, so that ±255 fits an int16.
FRACTION_BITS = 7
# Real-valued profiles in fixed point are int16s, and their product drops this many low bits.
PRODUCT_BITS = 16


class Packing(NamedTuple):
    """An 8×8 pattern of 0 and ±2 whose lines fall into two sets of four equal ones.

    A set is two adjacent lines, and two more below them. Its eight weights are the bytes of one
    int64. Offsets count pixels in a flat band of the image.
    """

    lower_pair: int = 0  # the offset from a set's first line to its third
    second_set: int = 0  # the offset from the block's first line to the second set's
    first_weights: int = 0
    first_flip: int = 0  # XOR with this gives the weights of a flipped block
    second_weights: int = 0
    second_flip: int = 0


class Pattern(NamedTuple):
    """A sum of separable terms, laid out for the kernels. Each profile is padded with zeros.

    A flipped block negates the terms of odd index.
    """

    order: int
    down: NDArray[Any]  # (term, line)
    weights: NDArray[Any]  # (term, value along a line), times its channel's weight in luma
    # The same two profiles for writing, which may be in fixed point: see `_times`.
    heights: NDArray[Any]  # (term, line)
    across: NDArray[Any]  # (term, flip, value along a line), the same for each colour
    rounding: NDArray[Any]  # for each line, the offset added before the fraction is dropped
    packing: Packing  # all zeros unless the pixels are packed
    divisor: float  # the sum of the channels' weights in luma
    white: float
    is_float16: bool
    cell_height: int
    pitch: int  # values from one block to the next along a line


@helper
def scratch(pattern: Pattern, columns: int) -> tuple[Pixels, Sums]:
    """Return a line to work in for each term and two spare ones, and room for each term's sums."""
    terms = len(pattern.down)
    lines = np.zeros((terms + 2, (columns + 8) * pattern.pitch), pattern.down.dtype)
    return lines, np.empty(terms * columns + 16)


@kernel
def read(pattern: Pattern, pixels: Pixels, flips: Flips, least: float | None, out: Pixels) -> None:
    """Fill `out` with every block's dot product, or with whether that is at least `least`."""
    work, sums = scratch(pattern, flips.shape[1])
    for row in range(len(flips)):
        project(pattern, pixels, flips, row, work, sums)
        for column in range(flips.shape[1]):
            out[row, column] = sums[column] if least is None else sums[column] >= least


@kernel
def project(p: Pattern, pixels: Pixels, flips: Flips, row: int, work: Pixels, sums: Sums) -> None:
    """Put the dot products of one row of blocks in `sums`."""
    down, columns, width = p.down, flips.shape[1], pixels.shape[-1]
    if pixels.ndim == 3:
        packing = p.packing
        for start in range((columns + 7) // 8):
            column = min(8 * start, columns - 8)  # The last vector may overlap the one before.
            flip = cast(load(flips, row * columns + column), np.int64)
            first = flip & packing.first_flip ^ packing.first_weights
            second = flip & packing.second_flip ^ packing.second_weights
            at = row * p.cell_height * width + 8 * column
            total = weigh_set(packing, pixels, at, first)
            total = total + weigh_set(packing, pixels, at + packing.second_set, second)
            store(sums, column, vectors.sum_fours(total))
        return
    for term in range(len(down)):
        if term % 2 == 0:
            _sum_down(p, pixels, row, term, work, columns * p.pitch)
        line = work[len(down) + term % 2]
        for column in range(0, columns, 8):
            block = vectors.splat(0.0)
            for j in range(0, p.weights.shape[1], 8):
                weights = load(p.weights, term * p.weights.shape[1] + j)
                block = block + vectors.dots(line, column * p.pitch + j, p.pitch, weights)
            store(sums, term * columns + column, block if p.divisor == 1 else block / p.divisor)
    for term in range(1, len(down)):
        flippable = -(term % 2)
        for column in range(columns):
            sign = flips[row, column] & flippable | 1
            sums[column] += sign * sums[np.uintp(term * columns + column)]


@helper
def _sum_down(p: Pattern, pixels: Pixels, row: int, term: int, work: Pixels, length: int) -> None:
    """Apply the vertical profiles of this term and the next to a row of blocks.

    The two results go to the spare lines of `work`. Two terms share one pass, since converting the
    pixels to a wider type costs as much as multiplying them.
    """
    first, second, has_next = work[-2], work[-1], term + 1 < len(p.down)
    narrow = work.dtype.type
    top, last = row * p.cell_height, row * p.cell_height + p.order - 1
    for i in range(0, p.order, 4):
        ours, next_ones = _four(p.down[term], i), _four(p.down[term + has_next], i)
        # Lines beyond the last have no weight, and may not exist.
        a, b, c, d = top + i, min(top + i + 1, last), min(top + i + 2, last), min(top + i + 3, last)
        keep = narrow(i > 0)
        for x in range(length):
            values = (
                narrow(pixels[a, x]),
                narrow(pixels[b, x]),
                narrow(pixels[c, x]),
                narrow(pixels[d, x]),
            )
            first[x] = _add_products(keep, first[x], ours, values)
            if has_next:
                second[x] = _add_products(keep, second[x], next_ones, values)


@helper
def _four(profile: Pixels, start: int) -> Four:
    return profile[start], profile[start + 1], profile[start + 2], profile[start + 3]


@helper
def _add_products(keep: Any, total: Any, a: Four, b: Four) -> Any:
    """Return `keep` times `total`, plus the dot product of `a` and `b`."""
    narrow = type(total)
    result = narrow(narrow(keep * total) + narrow(narrow(a[0] * b[0]) + narrow(a[1] * b[1])))
    return narrow(narrow(result + narrow(a[2] * b[2])) + narrow(a[3] * b[3]))


@helper
def weigh_set(packing: Packing, pixels: Pixels, at: int, weights: Vector) -> Vector:
    """Return the weighted sums of a set of lines in eight packed blocks, as int16 partial sums.

    The set's first line starts at the flat index `at`.
    """
    width, lower = pixels.shape[-1], at + packing.lower_pair
    a, b = load_bytes(pixels, at), load_bytes(pixels, at + width)
    c, d = load_bytes(pixels, lower), load_bytes(pixels, lower + width)
    upper = byte_products(a, weights) + byte_products(b, weights)
    total: Vector = upper + byte_products(c, weights) + byte_products(d, weights)
    return total


@kernel
def shift(p: Pattern, band: Band, row: int, work: Pixels, moves: Sums) -> bool:
    """Add ``move / 2`` times the pattern to each block of a row. Tell whether a pixel clipped."""
    pixels, out, _, flips, _ = band
    narrow, terms = p.heights.dtype.type, len(p.down)
    is_fixed_point, is_real = narrow(0.5) == 0, work.dtype.type(0.5) != 0
    lines, low, high = work.view(p.heights.dtype), narrow(0), narrow(p.white)
    _fill_lines(p, flips[row], moves, work[terms], lines)
    clipped = False
    for i in range(p.cell_height):
        start, y = (row * p.cell_height + i) * out.shape[-1], min(i, p.order)
        a, b, second = p.heights[0, y], narrow(p.heights[-1, y] * (terms > 1)), terms - 1
        if terms > 2:  # Sum all terms but the first into a spare line.
            b, second, lines[terms] = narrow(1), terms, 0
            for term in range(1, terms):
                for x in range(out.shape[-1]):
                    lines[terms, x] += p.heights[term, y] * lines[term, x]
        bias, drops = p.rounding[y], is_fixed_point and is_real
        for x in range(out.shape[-1]):
            at = np.uintp(start + x)
            change = narrow(
                _times(a, lines[0, x], drops) + _times(b, lines[second, x], drops) + bias
            )
            change = narrow(np.int32(change) >> FRACTION_BITS) if is_fixed_point else change
            wanted = narrow(pixels.flat[at] + change)
            value = min(max(wanted, low), high)
            clipped |= value != wanted
            out.flat[at] = float16.nearest(value) if not is_fixed_point and p.is_float16 else value
    return clipped


@helper
def _fill_lines(p: Pattern, flips: Flips, moves: Sums, halves: Pixels, lines: Pixels) -> None:
    """Fill a line for each term with its horizontal profile, times half of each block's move."""
    span, is_real = p.across.shape[2], halves.dtype.type(0.5) != 0
    for column in range(len(flips)):
        # Round to odd, which avoids double rounding: the later rounding to whole levels then gives
        # the same result as it would for the exact move.
        scaled = min(max(moves[column], -p.white), p.white) * (1 << FRACTION_BITS - 2)
        half = moves[column] / 2 if is_real else np.floor(scaled) + np.ceil(scaled)
        halves[column] = halves.dtype.type(half)
    for term in range(len(p.across)):
        # Backwards, so that a block's padding never lands on what its neighbour has written.
        for j in range(span - 8, -1, -8):
            plain, to = 2 * term * span + j, term * lines.shape[1] + j
            for column in range(len(flips)):
                profile = load(p.across, plain + (int(flips[column]) & span))
                store(
                    lines, to + column * p.pitch, cast(profile * halves[column], lines.dtype.type)
                )


@helper
def _times(height: Any, value: Any, drops_bits: bool) -> Any:
    """Multiply. With `drops_bits`, keep the upper half of an int16 product: one instruction."""
    if drops_bits:
        return type(height)(np.int32(np.int32(height) * np.int32(value)) >> PRODUCT_BITS)
    return type(height)(height * value)
