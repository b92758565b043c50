"""The paper's rule: a bit is the order of two Hadamard coefficients.

``b₁ − b₂`` is a block's dot product with one fixed pattern, over the order, and the paper's
update adds a multiple of that pattern. So no transform is ever carried out.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from hadawm._base.checks import as_flag, as_integer, as_real
from hadawm._base.images import Image
from hadawm._base.jit import kernel, kernel_input
from hadawm._schemes import ordering_fused
from hadawm._schemes.base import Bits, Coder, Scheme
from hadawm._schemes.layout import LARGEST_ORDER, Layout, as_order
from hadawm._schemes.stencil import Lines, Stencil, Sums
from hadawm.transforms import hadamard

_Pair = tuple[tuple[int, int], tuple[int, int]]

_PAPER_PAIR = (2, 2), (2, 4)
_ORDER_4_PAIR = (2, 2), (2, 3)

# Float sums within this of zero, per pixel, are ties: rounding explains all of the difference.
_TIE = {"B": 0.0, "H": 0.0, "e": 2.0**-25, "f": 2.0**-25, "d": 2.0**-46}


@dataclass(frozen=True)
class Ordering(Scheme):
    """The paper's rule: a block holds 1 where b₁ ≥ b₂, for two of its coefficients.

    Only blocks that are in the wrong order, or tied, change. The mark is faint and fragile:
    see :class:`QIM` for one that survives JPEG.

    Parameters
    ----------
    b : float, optional
        How far each coefficient moves past their midpoint, in 8-bit gray levels. The default is
        ``order / 4 + 0.01``, just enough to change a flat block.
    coefficients : ((int, int), (int, int)), optional
        The 0-based (row, column) of b₁ and of b₂. The default is the paper's
        ``((2, 2), (2, 4))``, or ``((2, 2), (2, 3))`` in order 4.
    order : int, optional
        The side of a block: a multiple of 4, up to 128. The default is the largest that fits
        each cover.
    repair : bool
        Push on in the blocks that clipping or rounding left wrong, until they read right.
        False gives the paper's literal rule, with halves rounded up, which may lose bits.

    Raises
    ------
    TypeError, ValueError
        If `b` is not positive, `order` is not valid, or the coefficients are equal, lie outside
        the block, or include (0, 0), which no other coefficient can exceed.

    Examples
    --------
    >>> hadawm.Ordering(b=4)
    Ordering(b=4.0, coefficients=None, order=None, repair=True)
    """

    b: float | None = None
    coefficients: tuple[tuple[int, int], tuple[int, int]] | None = None
    order: int | None = None
    repair: bool = True

    _KEYED: ClassVar[bool] = False

    def __post_init__(self) -> None:
        settle = functools.partial(object.__setattr__, self)
        settle("order", as_order(self.order))
        settle("repair", as_flag("repair", self.repair))
        if self.b is not None:
            settle("b", as_real("b", self.b))
            if self.b <= 0:
                raise ValueError(f"b must be positive, got {self.b:g}")
        if self.coefficients is not None:
            settle("coefficients", _as_pair(self.coefficients))
            _check_inside(self.coefficients, self.order or LARGEST_ORDER)

    @property
    def _order(self) -> int | None:
        return self.order

    def _coder(self, shape: tuple[int, int], secret: bytes) -> Coder:
        return _OrderingCoder(self, shape)


class _OrderingCoder:
    def __init__(self, scheme: Ordering, shape: tuple[int, int]) -> None:
        self._scheme = scheme
        self._flips = kernel_input(np.ones(shape, np.int8))

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        stencil, is_fused = _stencil(layout, self._scheme.coefficients)
        b = (self._scheme.b or layout.order / 4 + 0.01) * stencil.level

        def mark_fused(rows: slice, lines: Lines, out: Lines) -> None:
            needs = ordering_fused.write(lines, layout.cell_height, bits[rows], b, out)
            if self._scheme.repair and needs is not None:
                stencil.push(out, self._flips[rows], needs)

        def mark(rows: slice, lines: Lines, out: Lines) -> None:
            flips, tie = self._flips[rows], _tie(layout)
            moves = _moves(stencil.project(lines, flips), bits[rows], tie, b, layout.order)
            stencil.shift(lines, flips, moves, out)
            if self._scheme.repair:
                needs = stencil.project(out, flips)
                if _to_needs(needs, bits[rows], tie, stencil.level):
                    stencil.push(out, flips, needs)

        return stencil.rewrite(cover, workers, mark_fused if is_fused else mark)

    def extract(self, image: Image, layout: Layout, workers: int) -> Bits:
        stencil, is_fused = _stencil(layout, self._scheme.coefficients)
        bits = np.empty(self._flips.shape, np.bool_)

        def read(rows: slice, lines: Lines) -> None:
            if is_fused:
                ordering_fused.read(lines, layout.cell_height, bits[rows])
            else:
                bits[rows] = stencil.project(lines, self._flips[rows]) >= -_tie(layout)

        stencil.scan(image, workers, read)
        return bits


def _tie(layout: Layout) -> float:
    return _TIE[layout.depth] * layout.order**2


@functools.lru_cache(maxsize=64)
def _stencil(layout: Layout, pair: _Pair | None) -> tuple[Stencil, bool]:
    """Return the stencil whose sums are ``order · (b₁ − b₂)``, and whether one pass will do."""
    pair = pair or (_ORDER_4_PAIR if layout.order == 4 else _PAPER_PAIR)
    _check_inside(pair, layout.order)
    (row_1, column_1), (row_2, column_2) = pair
    h = hadamard(layout.order)
    if row_1 == row_2:
        stencil = Stencil(layout, [h[row_1]], [h[column_1] - h[column_2]])
    else:
        stencil = Stencil(layout, [h[row_1], h[row_2]], [h[column_1], -h[column_2]])
    return stencil, pair == _PAPER_PAIR and ordering_fused.fits(layout)


@kernel
def _moves(sums: Sums, bits: Bits, tie: float, b: float, order: int) -> Sums:
    """Return ``±2 (d + b) / order`` where the paper's rule changes a block, and 0 elsewhere."""
    moves = np.empty_like(sums)
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            sign = 1.0 if bits[row, column] else -1.0
            lead = sign * sums[row, column]
            move = sign * (abs(lead) + 2 * order * b) / (order * order)
            moves[row, column] = move if lead <= tie else 0.0
    return moves


@kernel
def _to_needs(sums: Sums, bits: Bits, tie: float, level: float) -> int:
    """Replace each sum by the least change that makes it read right. Count those not zero."""
    wrong = 0
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            goal = 0.0 if bits[row, column] else -2 * level
            misread = (sums[row, column] >= -tie) != bits[row, column]
            sums[row, column] = goal - sums[row, column] if misread else 0.0
            wrong += misread
    return wrong


def _as_pair(coefficients: Any) -> _Pair:
    try:
        (row_1, column_1), (row_2, column_2) = coefficients
    except (TypeError, ValueError):
        raise ValueError(
            f"coefficients must be two (row, column) pairs, got {coefficients!r:.60}"
        ) from None
    index = functools.partial(as_integer, "each index in coefficients", least=0)
    pair = (index(row_1), index(column_1)), (index(row_2), index(column_2))
    if pair[0] == pair[1]:
        raise ValueError(f"coefficients must be two different positions, got {pair}")
    if (0, 0) in pair:
        raise ValueError(
            f"coefficients must not include (0, 0), which no other can exceed, got {pair}"
        )
    return pair


def _check_inside(pair: _Pair, order: int) -> None:
    if max(map(max, pair)) >= order:
        raise ValueError(
            f"coefficients must lie inside a block of order {order} (0 to {order - 1}), got {pair}"
        )
