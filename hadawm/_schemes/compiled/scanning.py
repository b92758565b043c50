"""Scoring every step of a lattice at once.

The score of a step is ``Σ weight · cos 2π(sum / step − dither)`` over the blocks. As a function of
1 / step that is a Fourier transform of the sums, so one FFT of their histogram gives it for all.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm._schemes.compiled.kernels import Sums
from hadawm._schemes.modulation import DITHERS, Words

Phasors: TypeAlias = NDArray[np.complex64]
Weights: TypeAlias = NDArray[np.float32]

_BINS = 1024
_BINS_PER_STEP = 3  # at the least step, where rounding the sums to bins costs a sixth of the score
_ANGLES = 1024  # a dither is rounded down to one of so many
_PHASORS = np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES).astype(np.complex64)


class Peak(NamedTuple):
    """The best score, and where it was found."""

    score: float
    view: int
    step: float  # negative if the picture is a negative


class Scanner:
    """Several views of the same blocks, ready to be scored under any flips and dithers.

    `views` has the shape (views, 2, blocks), with each block's plain and flipped sum. The steps
    lie between `least` and `most`, with either sign. A `harmonic` of 2 doubles every angle, so that
    the points of both bits score alike.

    Attributes
    ----------
    trials : int
        The number of scores that `best` chooses from.
    """

    def __init__(self, views: Sums, least: float, most: float, harmonic: int = 1) -> None:
        self._harmonic, self._period = harmonic, harmonic * _BINS * least / _BINS_PER_STEP
        bins = np.rint(views * (harmonic * _BINS_PER_STEP / least)).astype(np.int64)
        self._bins = np.ascontiguousarray(bins.T % (harmonic * _BINS), np.uint16)
        self._lowest, self._highest = max(1, int(self._period / most)), int(self._period / least)
        self.trials = len(views) * 2 * (self._highest - self._lowest + 1)

    def best(self, words: Words, weights: Weights) -> Peak:
        """Return the view and the step with the highest score, for each block's keyed word."""
        from scipy import fft

        histograms = np.zeros((self._bins.shape[2], self._harmonic * _BINS), np.complex64)
        _gather(self._bins, words, weights, self._harmonic, histograms)
        spectra = fft.fft(histograms, overwrite_x=True)
        score, view, frequency = _highest(spectra, self._lowest, self._highest)
        return Peak(score, view, self._period / frequency)


@kernel
def _gather(
    bins: NDArray[np.uint16], words: Words, weights: Weights, harmonic: int, histograms: Phasors
) -> None:
    """Add each block's weight, turned by its dither, to its sum's bin in each view."""
    for block in range(len(bins)):
        flip, dither = np.uintp(words[block] & 1), np.int64(words[block] >> 1)
        angle = np.uintp(harmonic * dither // (DITHERS // _ANGLES) % _ANGLES)
        phasor = np.complex64(weights[block] * _PHASORS[angle])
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
