"""The tile: coded bits and pilots, placed by the secret on block Hadamard coefficients."""

from __future__ import annotations

import functools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.keystream import shuffle, signs
from hadawm._message.code import LENGTH

Plane: TypeAlias = NDArray[np.float32]
"""Luma, or a change to it, in 8-bit gray levels."""

Spectrum: TypeAlias = NDArray[np.complexfloating]
"""The real FFT of a tile, shape (88, 45)."""

BLOCKS = 11
PERIOD = 8 * BLOCKS
"""The tile's side. It is no multiple of 16, so JPEG treats neighbouring repeats differently."""

ROW_FREQUENCY = np.fft.fftfreq(PERIOD)[:, None]
COLUMN_FREQUENCY = np.fft.rfftfreq(PERIOD)[None, :]

# The rows of the Hadamard matrix of order 8 that change sign 0, 1, 2 and 3 times.
_WALSH = (
    np.repeat([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]], 2, axis=1) / 8**0.5
)
# Blocks start half-way across JPEG's. On its grid, every chip of a blank page would fall just
# short of a quantisation step; off it, chips add up and many pass.
_SYNTHESIS = np.roll(np.kron(np.eye(BLOCKS), _WALSH.T), 4, axis=0)
_SEQUENCIES = sorted(np.ndindex(4, 4), key=lambda pair: (pair[0] ** 2 + pair[1] ** 2, pair))[1:]
_PILOTS = 20
_CHIPS = len(_SEQUENCIES) * BLOCKS**2

# The kernel (1, 4, 1) / 6 along both axes, which takes the edges off the blocks.
_SOFTENING = (
    (2 + np.cos(2 * np.pi * ROW_FREQUENCY)) * (2 + np.cos(2 * np.pi * COLUMN_FREQUENCY)) / 9
)

# Frequencies, in cycles a pixel, at which the reader measures what is left of the mark.
_KNOTS = (0.05, 0.12, 0.19, 0.26, 0.4)


class Layout:
    """Where one secret puts the pilots and the coded bits, and with which signs."""

    def __init__(self, secret: bytes) -> None:
        order = shuffle(secret, "message/1/chips", _CHIPS)
        order = order[np.argsort(order // BLOCKS**2, kind="stable")].reshape(-1, BLOCKS**2)
        places = _chip_places()[order]
        flips = signs(secret, "message/1/signs", _CHIPS)[order]
        self._places, self._signs = places[:, _PILOTS:].ravel(), flips[:, _PILOTS:].ravel()
        # Chips run from coarse to fine, so the bits that get two have one of each.
        self._bits = np.resize(shuffle(secret, "message/1/bits", LENGTH), self._places.size)
        self._pilot_chips = np.zeros((4 * BLOCKS, 4 * BLOCKS))
        self._pilot_chips.flat[places[:, :_PILOTS]] = flips[:, :_PILOTS]
        self.pilots: Spectrum = _spectrum(self._pilot_chips)

    def draw(self, word: NDArray[np.uint8]) -> Plane:
        """Return the tile that carries the coded bits `word`, with unit variance."""
        chips = self._pilot_chips.copy()
        chips.flat[self._places] = self._signs * (1.0 - 2.0 * word[self._bits])
        tile = np.fft.irfft2(_spectrum(chips))
        return np.asarray(tile / tile.std(), np.float32)

    def match(self, folded: Spectrum) -> float:
        """Return how well an aligned fold matches the pilots, in standard deviations of chance."""
        terms = (folded * self.pilots.conj()).real / np.sqrt(local_power(folded))
        return float(terms.sum() / (np.linalg.norm(terms) + 1e-30))

    def read(self, folded: Spectrum) -> NDArray[np.floating]:
        """Return the evidence for each coded bit in an aligned fold: positive for 0.

        Each frequency is weighted by the mark's gain there over the power there. The pilots
        give the gain, so bands that blur or shrinking emptied drop out.
        """
        power, bands = local_power(folded), _bands()
        received = bands @ ((folded * self.pilots.conj()).real / power).ravel()
        sent = bands @ (np.abs(self.pilots) ** 2 / power).ravel()
        gain = (np.maximum(received / sent, 0) @ bands).reshape(folded.shape)
        tile = np.fft.irfft2(folded * (gain * _SOFTENING / power))
        chips = (_SYNTHESIS.T @ tile @ _SYNTHESIS).ravel()
        return np.asarray(np.bincount(self._bits, chips[self._places] * self._signs, LENGTH), float)


def local_power(spectrum: Spectrum) -> NDArray[np.floating]:
    """Return the power around each frequency, always above zero."""
    down, across = _smoothers()
    power = down @ np.abs(spectrum) ** 2 @ across
    return np.asarray(power + 1e-3 * power.mean() + 1e-20)


def _spectrum(chips: NDArray[np.floating]) -> Spectrum:
    return np.asarray(np.fft.rfft2(_SYNTHESIS @ chips @ _SYNTHESIS.T) * _SOFTENING)


@functools.cache
def _chip_places() -> NDArray[np.intp]:
    """Return each chip's flat index in the 44×44 array of coefficients."""
    rows, columns = 4 * np.indices((BLOCKS, BLOCKS))
    return np.ravel([(rows + u) * 4 * BLOCKS + columns + v for u, v in _SEQUENCIES])


@functools.cache
def _bands() -> NDArray[np.floating]:
    """Return overlapping rings of frequency that sum to one, a row for each knot."""
    radius = np.hypot(ROW_FREQUENCY, COLUMN_FREQUENCY).ravel()
    return np.array([np.interp(radius, _KNOTS, peak) for peak in np.eye(len(_KNOTS))])


@functools.cache
def _smoothers() -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    def gaussian(frequency: NDArray[np.floating]) -> NDArray[np.floating]:
        weights = np.exp(-0.5 * (((frequency - frequency.T + 0.5) % 1 - 0.5) / 0.03) ** 2)
        return np.asarray(weights * (weights > 1e-6) / weights.sum(axis=0))

    return gaussian(ROW_FREQUENCY), gaussian(COLUMN_FREQUENCY)
