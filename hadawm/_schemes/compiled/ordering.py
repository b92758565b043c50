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
from hadawm._schemes.compiled.kernels import Band, Pattern, project, scratch, shift, weigh_four
from hadawm._schemes.compiled.stencil import Stencil
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.literal import Coder, signed
from hadawm._schemes.ordering import Ordering
from hadawm.transforms._matrices import as_matrix

_LOW_BITS = 0x0101010101010101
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
    stencil = Stencil(layout, down, across, 0.5, third=4 * is_papers)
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

    Four lines of the pattern are equal, and the other four are their negative.
    """
    pixels, out, bits, _, needs = band
    (rows, columns), width, ones, wrong = bits.shape, out.shape[2], bits.view(np.int8), splat(0.0)
    third, other, size = p.packed[0], p.packed[1], p.cell_height * width
    weights = cast(load(ones, 0), np.int64) & 0 ^ p.packed[2]
    # Bit 1 is set in a weight of 2 or −2, and bit 2 only in the latter.
    used, falls = (p.packed[2] >> 1 & _LOW_BITS) * 255, (p.packed[2] >> 2 & _LOW_BITS) * 255
    for at in range(out.size if out.size > 64 * bits.size else 0):
        out.flat[at] = pixels.flat[at]  # for those outside the blocks
    for row in range(rows):
        for start in range((columns + 7) // 8):
            column = min(8 * start, columns - 8)
            at, one = row * size + 8 * column, load(ones, row * columns + column)
            for line in range(8):
                vectors.prefetch(pixels, (row + 1) * size + 512 * start + 64 * line)
                vectors.prefetch(out, (row + 1) * size + 512 * start + 64 * line)
            total = weigh_four(pixels, at, width, third, weights)
            total = total - weigh_four(pixels, at + other, width, third, weights)
            bit, loses = cast(one, np.float64), (cast(one, np.int64) * -1) ^ falls ^ -1
            move = _move(vectors.sum_fours(total) * (bit + bit - 1), 8, b, 0.0)
            up, down = _as_bytes(move + 0.5) & used, _as_bytes(vectors.ceil(move - 0.5)) & used
            total = _change(band, at, third, up & (loses ^ -1), down & loses, weights)
            total = total - _change(
                band, at + other, third, up & loses, down & (loses ^ -1), weights
            )
            need = _need(vectors.sum_fours(total), bit, 255.0, 0.0)
            vectors.store(needs, row * columns + column, need)
            wrong = wrong + abs(need)
    return repair and vectors.any_set(wrong)


@helper
def _as_bytes(levels: Vector) -> Vector:
    return repeat_byte(cast(cast(vectors.minimum(levels, splat(255.0)), np.int32), np.int64))


@helper
def _change(band: Band, at: int, third: int, more: Vector, less: Vector, weights: Vector) -> Vector:
    """Add `more` and subtract `less` in the lines of `weigh_four`, and return their new sums."""
    total = vectors.byte_products(more, weights & 0)
    for line in range(4):
        to = at + line // 2 * third + line % 2 * band[0].shape[2]
        changed = vectors.saturate(load_bytes(band[0], to), more, less)
        vectors.store_bytes(band[1], to, changed)
        total = total + vectors.byte_products(changed, weights)
    return total
