"""QIM and STDM. A block holds a bit where its sum is ``step · (k + dither + bit / 2)``."""

import functools
import math
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import Argument, Phrase
from hadawm._base.images import Image
from hadawm._base.jit import helper, kernel
from hadawm._schemes import QIM, STDM, lattice
from hadawm._schemes.base import Bits, Coefficients
from hadawm._schemes.compiled.kernels import Band, Flips, Pattern, Sums, project, scratch, shift
from hadawm._schemes.compiled.stencil import Stencil
from hadawm._schemes.layout import Layout
from hadawm._schemes.literal import Coder, signed

Dither: TypeAlias = NDArray[np.float32]

# Embedding leaves a sum at most this many steps from its lattice point. At 1 / 4 it would misread.
_SLACK = 1 / 8
# A sum more than this many steps from every point shows that the image was altered after marking.
_STRAY = 0.14
# The mean squared error that rounding adds to a pixel: if each line of a block rounds at its own
# threshold, and if all round to the nearest level.
_SPREAD_ERROR, _NEAREST_ERROR = 1 / 6, 1 / 12
# If half of a block's pixels are clipped, the same squared error moves its sum about this share of
# the way.
_CLIPPED_REACH = 0.75
_GAINS = 2.0 ** np.linspace(-1, 1, 801)
_UNIT_GAIN = len(_GAINS) // 2
_SAMPLE = 4096  # the most blocks from which the gain is estimated
_QUORUM = 32  # if fewer sums than this are large, the gain is estimated from all blocks
# A gain other than 1 is accepted only with this z-score. By chance, the best one has about 3.
_CONVINCING = 4.0
_CLEAR_LEAD = 1.5  # and only if it beats the score of a gain of 1 by this much


class LatticeCoder(Coder):
    """Dither modulation without the transform.

    It also repairs clipped blocks, filters impulse noise and searches for the gain. A subclass
    gives the pattern, whose squares sum to twice the block's area, and the step.
    """

    label: ClassVar[str]  # of the keyed stream that gives flips and dithers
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
            if step < lattice.LEAST_STEP * stencil.peak * (1 - 1e-9):
                given = Argument("data_range", f"{layout.white:g}")
                raise ValueError(Phrase(given, f" is too coarse for {self.scheme}"))
            # Rounding adds error of its own. To meet the PSNR, move only the share `reach` of the
            # way to each lattice point (distortion compensation).
            spare = 1 - 3 * error / (step / (2 * area)) ** 2
            unit, reach = max(unit, 1.0), math.sqrt(max(spare, (1 - 2 * _SLACK) ** 2))
        # `is_safe` says that a block stays within the slack even if rounding is off by half a level
        # in every pixel. The absolute values of the pattern sum to at most √2 times the area.
        worst = area * unit / math.sqrt(2) + (1 - reach) / 2 * step
        is_safe = not stencil.is_signs and worst <= _SLACK * step

        def mark(p: Pattern, band: Band, rows: slice) -> bool:
            return _mark(p, band, dither[rows], step, reach, leeway * unit, is_safe)

        return stencil.rewrite(cover, mark, bits, flips, workers, (1 - _SLACK) * step)

    def extract(self, image: Image, layout: Layout, workers: int) -> Bits:
        """Return the bits that `image` carries."""
        return self._read(image, layout, workers)[0]

    def soft(self, image: Image, layout: Layout, workers: int) -> Coefficients:
        """Return numbers from −1 to 1, none of them 0, whose signs are the bits."""
        bits, sums, step = self._read(image, layout, workers)
        return signed(bits, lattice.soft_bits(sums / step - self._drawn[1]))

    def _read(self, image: Image, layout: Layout, workers: int) -> tuple[Bits, Sums, float]:
        """Return the bits, with the sums and the step that they were read from."""
        (flips, dither), (stencil, step) = self._drawn, self._prepare(layout)
        sums = stencil.read(image, flips, workers)
        bits, strays = _decide(sums, dither, step)
        if not strays:
            return bits, sums, step
        # The image was altered. Read it with and without the filter for impulse noise, estimate the
        # gain of each reading, and take the one that fits the lattices better.
        readings = sums, stencil.read(image, flips, workers, clean=True)
        fits = (_fit_gain(each, dither, step, self.least_voter) for each in readings)
        gains, scores = zip(*fits, strict=True)
        best = int(scores[1] > scores[0])
        sums, step = readings[best], step * gains[best]
        return _decide(sums, dither, step)[0], sums, step

    def _prepare(self, layout: Layout) -> tuple[Stencil, float]:
        """Return the pattern, and the step of its sums in the image's units."""
        raise NotImplementedError

    @functools.cached_property
    def _drawn(self) -> tuple[Flips, Dither]:
        flipped, dither = lattice.draw(self.secret, self.label, self.shape)
        return -flipped.astype(np.int8), dither


class QIMCoder(LatticeCoder):
    """The pattern is one quarter of the block minus the diagonally opposite quarter."""

    scheme: QIM
    label = "qim/1"

    def _prepare(self, layout: Layout) -> tuple[Stencil, float]:
        step = self.scheme._step(layout.order, layout.coverage)
        return _qim_stencil(layout), step * (layout.white / 255)


class STDMCoder(LatticeCoder):
    """The pattern is a multiple of the carrier."""

    scheme: STDM
    label = "stdm/1"
    # In a smooth block the sum comes from the mark alone. Compression attenuates that, which would
    # look like a lower gain. So the gain is estimated from blocks with large sums: these come from
    # the picture's own detail, and only they are misread if the gain is wrong.
    least_voter = 1.0

    def _prepare(self, layout: Layout) -> tuple[Stencil, float]:
        return _prepare_stdm(layout, self.scheme)


@functools.lru_cache(maxsize=64)
def _qim_stencil(layout: Layout) -> Stencil:
    half = layout.order // 2
    ones, halves = np.ones(layout.order), np.repeat([1, -1], half)
    # The upper and lower halves move in opposite directions, so their rounding thresholds
    # interleave, and together are evenly spaced.
    rounding = np.tile((2 * _scattered(half) + 0.5) / layout.order, 2)
    return Stencil(layout, np.array([ones, halves]), np.array([halves, ones]), rounding, third=2)


@functools.lru_cache(maxsize=64)
def _prepare_stdm(layout: Layout, scheme: STDM) -> tuple[Stencil, float]:
    n = layout.order
    step = math.sqrt(2) * n * scheme._step(n) * (layout.white / 255)
    rounding, largest_move = (_scattered(n) + 0.5) / n, step / 2 / n**2
    return Stencil(layout, *scheme._terms(n), rounding, largest_move=largest_move), step


def _scattered(count: int) -> NDArray[np.intp]:
    """Return 0 … count − 1 in an order that keeps neighbours far apart, by the golden ratio.

    Each line of a block rounds at its own threshold, so that the block's sum moves in fine steps.
    """
    return np.argsort(np.argsort(np.arange(count) * 0.618 % 1))


@helper
def _error(position: float, bit: bool, dither: float) -> float:
    """Return the signed distance from `position` to the bit's nearest lattice point, in steps."""
    phase = position - (np.float64(dither) + 0.5 * bit)
    error: float = np.rint(phase) - phase
    return error


@kernel
def _mark(
    p: Pattern, band: Band, dither: Dither, step: float, reach: float, leeway: float, is_safe: bool
) -> bool:
    """Move each block's sum the share `reach` of the way to its bit's nearest lattice point.

    Write to the band's `needs` what clipping and rounding left undone, and return whether any block
    needs repair. A clipped block is to be repaired until its squared error is about that of an
    unclipped one, and at least until it is within `_SLACK`. If `is_safe`, rounding alone cannot
    spoil a block, so a row in which nothing clipped is not measured again.
    """
    pixels, out, bits, flips, needs = band
    (rows, columns), per_step, short = bits.shape, 1 / step, 0
    (work, sums), share = scratch(p, columns), reach / p.order**2
    for row in range(rows):
        project(p, pixels, flips, row, work, sums)
        for column in range(columns):
            error = _error(sums[column] * per_step, bits[row, column], dither[row, column])
            needs[row, column], sums[column] = abs(error), error * (step * share)
        if not shift(p, band, row, work, sums) and is_safe:
            needs[row] = 0
            continue
        project(p, out if rows else pixels, flips, row, work, sums)  # one type, compiled once
        for column in range(columns):
            left = _error(sums[column] * per_step, bits[row, column], dither[row, column])
            allowed = needs[row, column] * (1 - _CLIPPED_REACH * reach) + leeway * per_step
            allowed = min(allowed, _SLACK)
            needs[row, column] = (left - min(max(left, -allowed), allowed)) * step
            short += needs[row, column] != 0
    return short > 0


@kernel
def _decide(sums: Sums, dither: Dither, step: float) -> tuple[Bits, int]:
    """Return the bit of each sum's nearest point, and the number of sums beyond `_STRAY` of it."""
    bits, strays, per_step = np.empty(sums.shape, np.bool_), 0, 1 / step
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            distance = abs(_error(sums[row, column] * per_step, False, dither[row, column]))
            bits[row, column] = distance > 0.25
            strays += abs(distance - 0.25) < 0.25 - _STRAY
    return bits, strays


def _fit_gain(sums: Sums, dither: Dither, step: float, least: float) -> tuple[float, float]:
    """Return the likeliest gain from ½ to 2, and its score in standard deviations above chance.

    Only sums of `least` steps or more are used, if there are enough of them. The score treats the
    points of both bits alike. So the choice of gain does not depend on the watermark, and an
    unmarked image still reads as fair coin flips, which the p-value of `verify` relies on.
    """
    sample = np.linspace(0, sums.size - 1, min(sums.size, _SAMPLE)).astype(np.intp)
    values, offsets = sums.flat[sample], dither.flat[sample]
    votes = abs(values) >= least * step
    votes |= np.count_nonzero(votes) < _QUORUM
    scores = _scores(values[votes], offsets[votes], 1 / (step * _GAINS))
    scores *= np.sqrt(3 / np.count_nonzero(votes))
    best = int(scores.argmax())
    if scores[best] < max(_CONVINCING, scores[_UNIT_GAIN] + _CLEAR_LEAD):
        best = _UNIT_GAIN
    (score,) = _scores(values, offsets, 1 / (step * _GAINS[best, None])) * np.sqrt(3 / len(sample))
    return float(_GAINS[best]), float(score)


@kernel
def _scores(sums: Sums, dither: Dither, scales: Sums) -> Sums:
    """For each scale, add up a triangle wave: 1 on a point of either bit, and −1 between them."""
    scores = np.zeros(len(scales))
    for block in range(len(sums)):
        value, offset = sums[block], dither[block]
        for index in range(len(scales)):
            distance = abs(_error(value * scales[index], False, offset))
            scores[index] += 8 * abs(distance - 0.25) - 1
    return scores
