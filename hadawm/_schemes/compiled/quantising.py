"""QIM and STDM in blocks of whole pixels. Each block's sum is moved to a point of its lattice."""

import functools
import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import Argument, Phrase
from hadawm._base.images import Image
from hadawm._base.jit import kernel
from hadawm._schemes import QIM, STDM
from hadawm._schemes.base import Bits
from hadawm._schemes.compiled.decoding import (
    LEAST_SMOOTH_VOTER,
    Decoded,
    Dither,
    LatticeCoder,
    decide,
    error_of,
    fit_gain,
)
from hadawm._schemes.compiled.kernels import Band, Pattern, Sums, project, scratch, shift
from hadawm._schemes.compiled.speckles import MANY_SPECKS, speck_share
from hadawm._schemes.compiled.stencil import Stencil
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.modulation import LEAST_STEP, SLACK

# The mean squared error that rounding adds to a pixel: if each line of a block rounds at its own
# threshold, and if all round to the nearest level.
_SPREAD_ERROR, _NEAREST_ERROR = 1 / 6, 1 / 12
# If half of a block's pixels are clipped, the same squared error moves its sum about this share of
# the way.
_CLIPPED_REACH = 0.75


class BlockCoder(LatticeCoder):
    """Dither modulation without the transform.

    It also repairs clipped blocks, filters impulse noise and searches for the gain. A subclass
    gives the pattern, whose squares sum to twice the block's area, and the step.
    """

    least_voter: ClassVar[float] = 0.0  # only sums of this many steps or more estimate the gain

    def embed(self, cover: Image, bits: Bits, layout: Layout, workers: int) -> Image:
        """Return a copy of `cover` that carries `bits`."""
        (flips, dither), (stencil, step), area = self._drawn, self._prepare(layout), layout.order**2
        unit, reach = layout.white / 255, 1.0
        # `leeway` is the error, in levels, that rounding may leave in an unclipped block's sum.
        if stencil.is_signs:  # The rounding errors of a block's lines nearly cancel.
            error, leeway = _SPREAD_ERROR, layout.order / 2 + area / 64
        else:  # A move of under half a level in every pixel is rounded away entirely.
            error, leeway = _NEAREST_ERROR, layout.order + area / stencil.peak
        if cover.dtype.kind == "u" and layout.white < 65535:
            if step < LEAST_STEP * stencil.peak * (1 - 1e-9):
                given = Argument("data_range", f"{layout.white:g}")
                raise ValueError(Phrase(given, f" is too coarse for {self.scheme}"))
            # Rounding adds error of its own. To meet the PSNR, move only the share `reach` of the
            # way to each lattice point (distortion compensation).
            share_for_moves = 1 - 3 * error / (step / (2 * area)) ** 2
            unit, reach = max(unit, 1.0), math.sqrt(max(share_for_moves, (1 - 2 * SLACK) ** 2))
        # `is_safe` says that a block stays within the slack even if rounding is off by half a level
        # in every pixel. The absolute values of the pattern sum to at most √2 times the area.
        worst = area * unit / math.sqrt(2) + (1 - reach) / 2 * step
        is_safe = not stencil.is_signs and worst <= SLACK * step

        def mark(p: Pattern, band: Band, rows: slice) -> bool:
            return _mark(p, band, dither[rows], step, reach, leeway * unit, is_safe)

        return stencil.rewrite(cover, mark, bits, flips, workers, (1 - SLACK) * step)

    def views(self, frame: Frame) -> Iterator[Sums]:
        """Yield the sums of the frame as it is and, if it has specks, without them."""
        (stencil, _), plain = self._prepare(frame.layout), np.zeros(self.shape, np.int8)
        has_specks = speck_share(frame.image, frame.layout.white) > MANY_SPECKS
        for clean in (False, True) if has_specks else (False,):
            yield np.array([stencil.read(frame.image, f, 1, clean=clean) for f in (plain, ~plain)])

    def step_range(self, layout: Layout) -> tuple[float, float]:
        """Return the steps at gains of ½ and 2."""
        step = self._prepare(layout)[1]
        return step / 2, step * 2

    def _read(self, frame: Frame, workers: int) -> Decoded:
        (flips, dither), (stencil, step) = self._drawn, self._prepare(frame.layout)
        sums = stencil.read(frame.image, flips, workers)
        bits, strays = decide(sums, dither, step)
        if not strays or not decide(frame.seen(sums), frame.seen(dither), step)[1]:
            return Decoded(bits, sums, step)
        # The image was altered. Read it with and without the filter for impulse noise, estimate the
        # gain of each reading, and take the one that fits the lattices better.
        readings = sums, stencil.read(frame.image, flips, workers, clean=True)
        offsets = frame.seen(dither)
        fits = (fit_gain(frame.seen(each), offsets, step, self.least_voter) for each in readings)
        gains, scores = zip(*fits, strict=True)
        best = int(scores[1] > scores[0])
        sums, step = readings[best], step * gains[best]
        return Decoded(decide(sums, dither, step)[0], sums, step, readings[0] if best else None)

    def _prepare(self, layout: Layout) -> tuple[Stencil, float]:
        """Return the pattern, and the step of its sums in the image's units."""
        raise NotImplementedError


class QIMCoder(BlockCoder):
    """The pattern is one quarter of the block minus the diagonally opposite quarter."""

    scheme: QIM

    def _prepare(self, layout: Layout) -> tuple[Stencil, float]:
        step = self.scheme._step(layout.order, layout.coverage)
        return _qim_stencil(layout), step * (layout.white / 255)


class STDMCoder(BlockCoder):
    """The pattern is a multiple of the carrier."""

    scheme: STDM
    least_voter = LEAST_SMOOTH_VOTER

    def _prepare(self, layout: Layout) -> tuple[Stencil, float]:
        return _prepare_stdm(layout, self.scheme)


@functools.lru_cache(maxsize=64)
def _qim_stencil(layout: Layout) -> Stencil:
    half = layout.order // 2
    ones, halves = np.ones(layout.order), np.repeat([1, -1], half)
    # The upper and lower halves move in opposite directions, so their rounding thresholds
    # interleave, and together are evenly spaced.
    rounding = np.tile((2 * _scattered(half) + 0.5) / layout.order, 2)
    return Stencil(
        layout, np.array([ones, halves]), np.array([halves, ones]), rounding=rounding, lower_pair=2
    )


@functools.lru_cache(maxsize=64)
def _prepare_stdm(layout: Layout, scheme: STDM) -> tuple[Stencil, float]:
    n = layout.order
    step = math.sqrt(2) * n * scheme._step(n) * (layout.white / 255)
    rounding, largest_move = (_scattered(n) + 0.5) / n, step / 2 / n**2
    return Stencil(layout, *scheme._terms(n), rounding=rounding, largest_move=largest_move), step


def _scattered(count: int) -> NDArray[np.intp]:
    """Return 0 … count − 1 in an order that keeps neighbours far apart, by the golden ratio.

    Each line of a block rounds at its own threshold, so that the block's sum moves in fine steps.
    """
    return np.argsort(np.argsort(np.arange(count) * 0.618 % 1))


@kernel
def _mark(
    p: Pattern, band: Band, dither: Dither, step: float, reach: float, leeway: float, is_safe: bool
) -> bool:
    """Move each block's sum the share `reach` of the way to its bit's nearest lattice point.

    Write to the band's `needs` what clipping and rounding left undone, and return whether any block
    needs repair. A clipped block is to be repaired until its squared error is about that of an
    unclipped one, and at least until it is within `SLACK`. If `is_safe`, rounding alone cannot
    spoil a block, so a row in which nothing clipped is not measured again.
    """
    pixels, out, bits, flips, needs = band
    (rows, columns), per_step, short = bits.shape, 1 / step, 0
    (work, sums), share = scratch(p, columns), reach / p.order**2
    for row in range(rows):
        project(p, pixels, flips, row, work, sums)
        for column in range(columns):
            error = error_of(sums[column] * per_step, bits[row, column], dither[row, column])
            needs[row, column], sums[column] = abs(error), error * (step * share)
        if not shift(p, band, row, work, sums) and is_safe:
            needs[row] = 0
            continue
        # `pixels` is never chosen. Naming it makes `out` read-only in numba's eyes, as `pixels` is,
        # so that `project` is not compiled a second time.
        project(p, out if rows else pixels, flips, row, work, sums)
        for column in range(columns):
            left = error_of(sums[column] * per_step, bits[row, column], dither[row, column])
            allowed = needs[row, column] * (1 - _CLIPPED_REACH * reach) + leeway * per_step
            allowed = min(allowed, SLACK)
            needs[row, column] = (left - min(max(left, -allowed), allowed)) * step
            short += needs[row, column] != 0
    return short > 0
