"""The robust rule: dither modulation of each block's two coarsest Hadamard coefficients."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hadawm._base import keystream
from hadawm._base.checks import as_real
from hadawm._base.images import Image
from hadawm._base.jit import kernel_input
from hadawm._schemes import lattice
from hadawm._schemes.base import Bits, Coder, Scheme
from hadawm._schemes.layout import Layout, as_order
from hadawm._schemes.speckles import despeckle
from hadawm._schemes.stencil import Lines, Stencil, Sums

_LARGEST_MOVE = 63.0  # gray levels; beyond it, a block may have no lattice point within reach
_LEAST_STEP = 16.0  # gray levels; one level in one pixel then stays within the slack
_LEAST_REACH = 1 - 2 * lattice.SLACK
_ROUNDING_ERROR = 1 / 6  # mean square that spread rounding adds to an 8-bit pixel


@dataclass(frozen=True)
class QIM(Scheme):
    """The robust rule: quantization index modulation, with a keyed dither.

    It survives JPEG, noise and changes of brightness, but no crop, resize or rotation. For
    those, use :func:`embed_message`.

    Parameters
    ----------
    psnr : float
        The PSNR to aim for, in decibels. Lower is more robust and more visible. Photographs come
        within 0.5 dB of it from 30 to 55 dB. Where rounding or clipping forbids that, the mark
        still reads back exactly and the PSNR gives way.
    order : int, optional
        The side of a block: a multiple of 4, up to 128. The default is the largest that fits
        each cover.

    Raises
    ------
    TypeError, ValueError
        If `psnr` is not between 10 and 120, or `order` is not valid.

    Examples
    --------
    >>> hadawm.QIM(psnr=40)
    QIM(psnr=40.0, order=None)
    """

    psnr: float = 42.0
    order: int | None = None

    _KEYED: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "psnr", as_real("psnr", self.psnr, least=10, most=120))
        object.__setattr__(self, "order", as_order(self.order))

    @property
    def _order(self) -> int | None:
        return self.order

    def _coder(self, shape: tuple[int, int], secret: bytes) -> Coder:
        return _QIMCoder(self.psnr, shape, secret)


class _QIMCoder:
    def __init__(self, psnr: float, shape: tuple[int, int], secret: bytes) -> None:
        stream = keystream.stream(secret, "qim/1", 2 * math.prod(shape))
        words = np.frombuffer(stream, "<u2").reshape(shape)
        self._psnr = psnr
        self._flips = kernel_input(np.where(words & 1, -1, 1), np.int8)
        self._dither = kernel_input((words >> 1) / 2**15, np.float32)

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        stencil, area = _stencil(layout), layout.order**2
        step = self._step(layout) * stencil.level
        reach = _reach(step / (2 * area)) if layout.depth == "B" else 1.0
        # The most that spread rounding and fixed-point moves leave in an unclipped block.
        rounding = (layout.order / 2 + area / 64) * stencil.level

        def mark(rows: slice, lines: Lines, out: Lines) -> None:
            flips, points = self._flips[rows], (bits[rows], self._dither[rows], step)
            before = stencil.project(lines, flips)
            stencil.shift(lines, flips, lattice.moves(before, *points, reach / area), out)
            needs = stencil.project(out, flips)
            if lattice.to_needs(before, needs, *points, reach, rounding):
                stencil.push(out, flips, needs, detour=(1 - lattice.SLACK) * step)

        return stencil.rewrite(cover, workers, mark)

    def extract(self, image: Image, layout: Layout, workers: int) -> Bits:
        step = self._step(layout) * _stencil(layout).level
        sums = self._read(image, layout, workers, clean=False)
        bits, strays = lattice.decide(sums, self._dither, step)
        if not strays:
            return bits
        # The image was altered. Take whichever reading fits the lattices best, at any gain.
        readings = sums, self._read(image, layout, workers, clean=True)
        fits = [lattice.fit_gain(reading, self._dither, step) for reading in readings]
        best = int(fits[1].score > fits[0].score)
        return lattice.decide(readings[best], self._dither, step * fits[best].gain)[0]

    def _read(self, image: Image, layout: Layout, workers: int, *, clean: bool) -> Sums:
        stencil, sums = _stencil(layout), np.empty(self._flips.shape)

        def read(rows: slice, lines: Lines) -> None:
            if clean:
                pixels = lines.reshape(len(lines), layout.width, layout.channels)
                lines = despeckle(pixels, stencil.white).reshape(lines.shape)
            sums[rows] = stencil.project(lines, self._flips[rows])

        stencil.scan(image, workers, read)
        return sums

    def _step(self, layout: Layout) -> float:
        """Return the lattice's step in gray levels of a block's sum. It is part of the format."""
        area = layout.order**2
        moving = layout.rows * layout.columns * area / 2 / (layout.height * layout.width)
        # A move that is uniform within ±m has a mean square of m² / 3.
        largest = 255 * math.sqrt(3 * 10 ** (-self._psnr / 10) / moving)
        return max(2 * area * min(largest, _LARGEST_MOVE), _LEAST_STEP)


def _reach(largest: float) -> float:
    """Return the share of the way to go, so that moving and rounding together meet the PSNR."""
    return math.sqrt(max(1 - 3 * _ROUNDING_ERROR / largest**2, _LEAST_REACH**2))


@functools.lru_cache(maxsize=64)
def _stencil(layout: Layout) -> Stencil:
    """Return the stencil that weighs a quarter of the block against the opposite one."""
    half = layout.order // 2
    ones, halves = np.ones(layout.order), np.repeat([1, -1], half)
    # Each line rounds at its own fraction, so that a block's sum moves in fine steps. The upper
    # and lower halves move opposite ways, and together their thresholds are evenly spaced.
    ranks = np.argsort(np.argsort(np.arange(half) * 0.618 % 1))
    rounding = np.tile((2 * ranks + 0.5) / layout.order, 2)
    return Stencil(layout, [ones, halves], [halves, ones], rounding)
