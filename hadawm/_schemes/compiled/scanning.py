"""Scoring every step of a lattice at once.

The score of a step is ``Σ weight · cos 2π(sum / step − dither)`` over the blocks. As a function of
1 / step that is a Fourier transform of the sums, so one FFT of their histogram gives it for all.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm._schemes.compiled.decoding import Dither
from hadawm._schemes.compiled.kernels import Sums

Phasors: TypeAlias = NDArray[np.complex64]

_BINS = 2048
_BINS_PER_STEP = 4  # at the least step, where rounding the sums to bins costs a tenth of the score


class Peak(NamedTuple):
    """The best score, and where it was found."""

    score: float
    view: int
    step: float  # negative if the picture is a negative


class Scanner:
    """Several views of the same blocks, ready to be scored under any flips and dithers.

    `views` has the shape (views, 2, blocks), with each block's plain and flipped sum. The steps
    lie between `least` and `most`, with either sign.

    Attributes
    ----------
    trials : int
        The number of scores that `best` chooses from.
    """

    def __init__(self, views: Sums, least: float, most: float) -> None:
        self._period = _BINS * least / _BINS_PER_STEP
        bins = np.rint(views * (_BINS_PER_STEP / least)).astype(np.int64) % _BINS
        self._bins = np.ascontiguousarray(bins.transpose(2, 1, 0), np.uint16)
        self._lowest = max(1, int(self._period / most))
        self._highest = _BINS // _BINS_PER_STEP
        self.trials = len(views) * 2 * (self._highest - self._lowest + 1)

    def best(self, flipped: NDArray[np.bool_], dither: Dither, weights: Dither | float) -> Peak:
        """Return the view and the step with the highest score."""
        from scipy import fft

        angles = np.float32(2 * np.pi) * dither.ravel()
        histograms = np.zeros((self._bins.shape[2], _BINS), np.complex64)
        cosines, sines = weights * np.cos(angles), weights * np.sin(angles)
        _gather(self._bins, flipped.ravel(), cosines, sines, histograms)
        spectra = fft.fft(histograms, overwrite_x=True)
        score, view, frequency = _highest(spectra, self._lowest, self._highest)
        return Peak(score, view, self._period / frequency)


@kernel
def _gather(
    bins: NDArray[np.uint16],
    flipped: NDArray[np.bool_],
    cosines: Dither,
    sines: Dither,
    histograms: Phasors,
) -> None:
    for block in range(len(bins)):
        phasor, flip = np.complex64(complex(cosines[block], sines[block])), np.uintp(flipped[block])
        for view in range(len(histograms)):
            histograms[view, bins[block, flip, view]] += phasor


@kernel
def _highest(spectra: Phasors, lowest: int, highest: int) -> tuple[float, int, int]:
    """Return the largest real part at frequencies from `lowest` to `highest`, of either sign."""
    best = -np.inf, 0, highest
    for view in range(len(spectra)):
        for size in range(lowest, highest + 1):
            for frequency in (size, -size):
                if spectra[view, frequency].real > best[0]:
                    best = float(spectra[view, frequency].real), view, frequency
    return best
