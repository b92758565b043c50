"""The paper's rule. A block's sum is ``order · (b₁ − b₂)``."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base import vectors
from hadawm._base.images import Image
from hadawm._base.jit import helper, kernel
from hadawm._base.vectors import Vector, cast, load, load_bytes, repeat_byte, splat
from hadawm._schemes.base import Bits, Coefficients
from hadawm._schemes.compiled.kernels import (
    Band,
    Packing,
    Pattern,
    project,
    scratch,
    shift,
    weigh_set,
)
from hadawm._schemes.compiled.stencil import Stencil
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.literal import Coder, signed
from hadawm._schemes.ordering import Ordering
from hadawm.transforms._matrices import as_matrix

_LOW_BITS = 0x0101010101010101  # the lowest bit of each byte in an int64
_SUM_ERROR = 2.0**-40  # the rounding error of a sum under a real matrix, as a share of its range


class OrderingCoder(Coder):
    """`Ordering` without the transform. A misread block is repaired by the smallest change."""

    scheme: Ordering

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        """Return a copy of `cover` that carries `bits`."""
        stencil, settings = _prepare(layout, self.scheme)
        mark = _mark_packed if stencil.is_packed else _mark
        return stencil.rewrite(
            cover, lambda p, band, _: mark(p, band, *settings), bits, self._flips, workers, np.inf
        )

    def extract(self, frame: Frame, workers: int) -> Bits:
        """Return the bits that the frame carries."""
        stencil, (_, tie, _) = _prepare(frame.layout, self.scheme)
        return stencil.read(frame.image, self._flips, workers, least=-tie)

    def soft(self, frame: Frame, workers: int) -> Coefficients:
        """Return numbers from −1 to 1, none of them 0, whose signs are the bits."""
        stencil, (b, tie, _) = _prepare(frame.layout, self.scheme)
        sums = stencil.read(frame.image, self._flips, workers)
        return signed(sums >= -tie, sums / (2 * b * frame.layout.order))

    @functools.cached_property
    def _flips(self) -> NDArray[np.int8]:
        return np.zeros(self.shape, np.int8)


@functools.lru_cache(maxsize=64)
def _prepare(layout: Layout, scheme: Ordering) -> tuple[Stencil, tuple[float, float, bool]]:
    """Return the stencil; b in the image's units; the largest sum that is a tie; and `repair`."""
    h, n = as_matrix(scheme.order or layout.order), layout.order
    rows, columns = np.transpose(scheme._pair(n))
    is_papers = np.array_equal(h[rows], [[1, 1, -1, -1] * 2] * 2)
    down, across = h[rows], h[columns] * [[1], [-1]]
    if rows[0] == rows[1]:  # One term will do, since this rule flips no block.
        down, across = down[:1], across.sum(0, keepdims=True)
    stencil = Stencil(layout, down, across, rounding=0.5, lower_pair=4 if is_papers else None)
    b = min(scheme._b(n), 1e5) * (layout.white / 255)  # Any more clips every pixel that moves.
    tie = layout.binade * 2.0 ** (-46 if layout.depth == "d" else -25) * n**2
    if not stencil.is_signs:
        tie = max(tie, _SUM_ERROR * layout.white * n**2)
    return stencil, (b, tie, scheme.repair)


@helper
def _move(lead: Any, order: int, b: float, tie: float) -> Any:
    """Return how far pixels move: ``2 (d + b) / order``, or 0 if the block holds its bit already.

    `lead` is the block's sum, with the sign that makes it positive if it reads as its bit.
    """
    return (abs(lead) + 2 * order * b) / (order * order) * (lead <= tie)


@helper
def _need(total: Any, bit: Any, white: float, tie: float) -> Any:
    """Return the least change that makes a sum read as its bit."""
    return ((bit - 1) * (2 * (white / 255)) - total) * abs(bit - (total * -1 <= tie))


@kernel
def _mark(p: Pattern, band: Band, b: float, tie: float, repair: bool) -> bool:
    """Apply the rule, write each block's remaining need, and tell whether to repair any."""
    pixels, out, bits, flips, needs = band
    (work, sums), wrong = scratch(p, bits.shape[1]), 0
    for row in range(len(bits)):
        project(p, pixels, flips, row, work, sums)
        for column in range(bits.shape[1]):
            sign = 1.0 if bits[row, column] else -1.0
            sums[column] = sign * _move(sign * sums[column], p.order, b, tie)
        shift(p, band, row, work, sums)
        # Numba gives both branches the read-only type of `pixels`, and so compiles `project` once.
        project(p, out if repair else pixels, flips, row, work, sums)
        for column in range(bits.shape[1]):
            needs[row, column] = _need(sums[column], 1.0 * bits[row, column], p.white, tie)
            wrong += needs[row, column] != 0
    return repair and wrong > 0


@kernel
def _mark_packed(p: Pattern, band: Band, b: float, tie: float, repair: bool) -> bool:
    """Do what `_mark` does for packed 8×8 blocks, in one pass and eight blocks at a time.

    The pattern's second set of lines is the negative of its first. For one block, this is::

        move = _move(sign * np.sum(block * pattern), 8, b, 0)  # sign is 1 for bit 1, else -1
        marked = np.floor(block + sign * move * pattern / 2 + 0.5).clip(0, 255)
        need = _need(np.sum(marked * pattern), bit, 255, 0)
    """
    pixels, out, bits, _, needs = band
    (rows, columns), row_size, packing = bits.shape, p.cell_height * out.shape[2], p.packing
    weights = cast(splat(0.0), np.int64) ^ packing.first_weights
    bit_bytes, all_needs = bits.view(np.int8), splat(0.0)
    # Masks of whole bytes. Bit 1 is set in a weight of 2 or −2, and bit 2 only in −2.
    is_weighted = (packing.first_weights >> 1 & _LOW_BITS) * 255
    is_negative = (packing.first_weights >> 2 & _LOW_BITS) * 255
    has_margins = out.size > 64 * bits.size
    for at in range(out.size if has_margins else 0):
        out.flat[at] = pixels.flat[at]
    for row in range(rows):
        for start in range((columns + 7) // 8):
            column = min(8 * start, columns - 8)  # The last vector may overlap the one before.
            first = row * row_size + 8 * column
            second = first + packing.second_set
            for line in range(8):  # as many cache lines of the next row as these blocks fill
                vectors.prefetch(pixels, (row + 1) * row_size + 512 * start + 64 * line)
                vectors.prefetch(out, (row + 1) * row_size + 512 * start + 64 * line)
            whole_bit = cast(load(bit_bytes, row * columns + column), np.int64)
            bit = cast(load(bit_bytes, row * columns + column), np.float64)
            total = weigh_set(packing, pixels, first, weights)
            total = total - weigh_set(packing, pixels, second, weights)
            move = _move(vectors.sum_fours(total) * (bit + bit - 1), 8, b, 0.0)
            # Results are rounded half up, so a move of a half goes up, and does not go down.
            up = _as_bytes(move + 0.5) & is_weighted
            down = _as_bytes(vectors.ceil(move - 0.5)) & is_weighted
            # In the first set, a 1 raises the pixels of positive weight, and a 0 the others.
            rises = (whole_bit * -1) ^ is_negative
            falls = rises ^ -1
            total = _change_set(packing, band, first, up & rises, down & falls, weights)
            total = total - _change_set(packing, band, second, up & falls, down & rises, weights)
            need = _need(vectors.sum_fours(total), bit, 255.0, 0.0)
            vectors.store(needs, row * columns + column, need)
            all_needs = all_needs + abs(need)
    return repair and vectors.any_set(all_needs)


@helper
def _as_bytes(levels: Vector) -> Vector:
    """Return each block's whole levels, at most 255, in all eight bytes of an int64."""
    return repeat_byte(cast(cast(vectors.minimum(levels, splat(255.0)), np.int32), np.int64))


@helper
def _change_set(
    packing: Packing, band: Band, at: int, more: Vector, less: Vector, weights: Vector
) -> Vector:
    """Add `more` and subtract `less` in a set of lines, and return `weigh_set` of the result."""
    pixels, out = band[0], band[1]
    total = vectors.byte_products(more, weights & 0)  # zeros, of the right type
    for line in range(4):
        start = at + line // 2 * packing.lower_pair + line % 2 * pixels.shape[2]
        changed = vectors.saturate(load_bytes(pixels, start), more, less)
        vectors.store_bytes(out, start, changed)
        total = total + vectors.byte_products(changed, weights)
    return total
