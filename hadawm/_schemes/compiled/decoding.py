"""Reading bits from blocks' sums under dither modulation, whatever gave those sums.

A block holds a bit where its sum is ``step · (k + dither + bit / 2)``. A change of brightness
scales the sums, and so looks like another step.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._schemes import modulation
from hadawm._schemes.base import Bits, Coefficients
from hadawm._schemes.compiled.kernels import Flips, Sums
from hadawm._schemes.layout import Frame, Layout
from hadawm._schemes.literal import Coder, signed

Dither: TypeAlias = NDArray[np.float32]

# A gain other than 1 is accepted only with this z-score. By chance, the best one has about 3.
_CONVINCING = 4.0
CLEAR_LEAD = 1.5  # and only if it beats the score of a gain of 1 by this much
# Under a smooth carrier, the sum of a block without detail comes from the mark alone. Compression
# attenuates that, which would look like a lower gain. So the gain is estimated from sums of at
# least this many steps: these come from the picture, and only they are misread if the gain is
# wrong.
LEAST_SMOOTH_VOTER = 1.0
_GAINS = 2.0 ** np.linspace(-1, 1, 801)
_UNIT_GAIN = len(_GAINS) // 2
_SAMPLE = 4096  # the most blocks from which the gain is estimated
_QUORUM = 32  # if fewer sums than this are large, the gain is estimated from all blocks


class Decoded(NamedTuple):
    """The bits of a frame, with the sums and the step that they were read from."""

    bits: Bits
    sums: Sums
    step: float
    speckled_sums: Sums | None = None  # the sums before the speck filter, if that was used


class LatticeCoder(Coder):
    """Dither modulation in compiled code. A subclass gives the sums and finds their step."""

    scheme: modulation.DitherModulation
    reads_lattice = True

    def extract(self, frame: Frame, workers: int) -> Bits:
        """Return the bits that the frame carries."""
        return self._read(frame, workers).bits

    def soft(self, frame: Frame, workers: int) -> Coefficients:
        """Return numbers from −1 to 1, none of them 0, whose signs are the bits."""
        bits, sums, step, _ = self._read(frame, workers)
        return signed(bits, self.soft_at(sums, step))

    def soft_at(self, sums: Sums, step: float) -> Coefficients:
        """Return the soft bits that these sums stand for at this step."""
        values = modulation.soft_bits(sums / step - self._drawn[1])
        return signed(values > 0, values)

    def had_specks(self, frame: Frame) -> bool:
        """Tell whether the frame reads better without specks, which had moved a block far."""
        _, sums, step, speckled = self._read(frame, 1)
        moves = frame.seen(abs(sums - (sums if speckled is None else speckled)))
        return bool(moves.max(initial=0) > modulation.STRAY * abs(step))

    def views(self, frame: Frame) -> Iterator[Sums]:
        """Yield the sums for each way in which the frame might be read, whatever the secret.

        Each has the shape (2, rows, columns): the sums if no block is flipped, and if all are.
        """
        raise NotImplementedError

    def step_range(self, layout: Layout) -> tuple[float, float]:
        """Return the least and the largest step that those sums may show."""
        raise NotImplementedError

    def _read(self, frame: Frame, workers: int) -> Decoded:
        raise NotImplementedError

    @functools.cached_property
    def _drawn(self) -> tuple[Flips, Dither]:
        flipped, dither = self.scheme._draw(self.secret, self.shape)
        return -flipped.astype(np.int8), dither


@helper
def error_of(position: float, bit: bool, dither: float) -> float:
    """Return the signed distance from `position` to the bit's nearest lattice point, in steps."""
    phase = position - (np.float64(dither) + 0.5 * bit)
    error: float = np.rint(phase) - phase
    return error


@kernel
def decide(sums: Sums, dither: Dither, step: float) -> tuple[Bits, int]:
    """Return the bit of each sum's nearest point, and the number of sums beyond `STRAY` of it."""
    bits, strays, per_step = np.empty(sums.shape, np.bool_), 0, 1 / step
    for row in range(sums.shape[0]):
        for column in range(sums.shape[1]):
            distance = abs(error_of(sums[row, column] * per_step, False, dither[row, column]))
            bits[row, column] = distance > 0.25
            strays += abs(distance - 0.25) < 0.25 - modulation.STRAY
    return bits, strays


def fit_gain(sums: Sums, dither: Dither, step: float, least: float) -> tuple[float, float]:
    """Return the likeliest gain from ½ to 2, and its score in standard deviations above chance.

    Only sums of `least` steps or more are used, if there are enough of them. The score treats the
    points of both bits alike. So the choice of gain does not depend on the watermark, and an
    unmarked image still reads as fair coin flips, which the p-value of `verify` relies on.
    """
    if not sums.size:
        return 1.0, 0.0
    sample = np.linspace(0, sums.size - 1, min(sums.size, _SAMPLE)).astype(np.intp)
    values, offsets = sums.flat[sample], dither.flat[sample]
    votes = abs(values) >= least * abs(step)
    votes |= np.count_nonzero(votes) < _QUORUM
    scores = _scores(values[votes], offsets[votes], 1 / (step * _GAINS))
    scores *= np.sqrt(3 / np.count_nonzero(votes))
    best = int(scores.argmax())
    if scores[best] < max(_CONVINCING, scores[_UNIT_GAIN] + CLEAR_LEAD):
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
            distance = abs(error_of(value * scales[index], False, offset))
            scores[index] += 8 * abs(distance - 0.25) - 1
    return scores
