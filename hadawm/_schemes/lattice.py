"""Dithered lattices. A block holds a bit where its sum is ``step · (k + dither + bit / 2)``."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel, kernel_input
from hadawm._schemes.base import Bits
from hadawm._schemes.stencil import Sums

Dither: TypeAlias = NDArray[np.float32]

SLACK = 1 / 8
"""The furthest that embedding leaves a sum from its point, in steps. A quarter would misread."""

_STRAY = 0.14  # the slack, and room for float error
_CLIPPED_REACH = 0.75  # with half its pixels stuck, a block goes about this far at the same cost
_GAINS = 2.0 ** np.linspace(-1, 1, 801)
_UNIT_GAIN = len(_GAINS) // 2
_SAMPLE = 4096  # blocks that vote on the gain
_CONVINCING = 4.0  # standard deviations above chance; the best of all gains is near 3 by chance
_CLEAR_LEAD = 1.5  # standard deviations above a gain of 1


class Fit(NamedTuple):
    """A gain, and how well it puts sums on the lattices, in standard deviations above chance."""

    gain: float
    score: float


@helper
def _error(position: float, bit: bool, dither: float) -> float:
    """Return the way from `position` to the bit's nearest point, all in steps."""
    phase = position - (np.float64(dither) + 0.5 * bit)
    error: float = np.rint(phase) - phase
    return error


@kernel
def moves(sums: Sums, bits: Bits, dither: Dither, step: float, share: float) -> Sums:
    """Return `share` of the way from each sum to its bit's nearest point."""
    result, per_step = np.empty_like(sums), 1 / step
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            error = _error(sums[row, column] * per_step, bits[row, column], dither[row, column])
            result[row, column] = error * (step * share)
    return result


@kernel
def to_needs(
    before: Sums,
    after: Sums,
    bits: Bits,
    dither: Dither,
    step: float,
    reach: float,
    rounding: float,
) -> int:
    """Replace each sum in `after` by the change that it still needs. Count those not zero.

    A clipped block goes on until it has cost what an unclipped one would have, and in any
    case until it is within the slack.
    """
    short, per_step = 0, 1 / step
    for row in range(after.shape[0]):
        for column in range(after.shape[1]):
            bit, offset = bits[row, column], dither[row, column]
            planned = abs(_error(before[row, column] * per_step, bit, offset))
            left = _error(after[row, column] * per_step, bit, offset)
            allowed = min(planned * (1 - _CLIPPED_REACH * reach) + rounding * per_step, SLACK)
            need = left - min(max(left, -allowed), allowed)
            after[row, column] = need * step
            short += need != 0
    return short


@kernel
def decide(sums: Sums, dither: Dither, step: float) -> tuple[Bits, int]:
    """Return the bit of each sum's nearest point, and how many lie where no embedding left them."""
    bits, strays, per_step = np.empty(sums.shape, np.bool_), 0, 1 / step
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            distance = abs(_error(sums[row, column] * per_step, False, dither[row, column]))
            bits[row, column] = distance > 0.25
            strays += abs(distance - 0.25) < 0.25 - _STRAY
    return bits, strays


def fit_gain(sums: Sums, dither: Dither, step: float) -> Fit:
    """Return the gain, from ½ to 2, that the image most likely went through.

    The score treats both bits' points alike. So the choice says nothing about which bits are
    read, and an unmarked image still reads as fair coin flips.
    """
    sample = np.linspace(0, sums.size - 1, min(sums.size, _SAMPLE)).astype(np.intp)
    offsets = kernel_input(dither.flat[sample])
    scores = _scores(sums.flat[sample], offsets, 1 / (step * _GAINS)) * np.sqrt(3 / len(sample))
    best = int(scores.argmax())
    if scores[best] < max(_CONVINCING, scores[_UNIT_GAIN] + _CLEAR_LEAD):
        best = _UNIT_GAIN
    return Fit(float(_GAINS[best]), float(scores[best]))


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
