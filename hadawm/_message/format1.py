"""The tile of format 1: signs of block Hadamard coefficients, in luma."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.keystream import shuffle, signs
from hadawm._tile.code import LENGTH
from hadawm._tile.tile import ACROSS, DOWN, Plane, Spectrum, TileLayout

_BLOCKS = 11
_PERIOD = 8 * _BLOCKS
_SEQUENCIES = sorted(np.ndindex(4, 4), key=lambda pair: (pair[0] ** 2 + pair[1] ** 2, pair))[1:]
_PILOTS = 20
_CHIPS = len(_SEQUENCIES) * _BLOCKS**2

# Each chip's flat index in the 44×44 array of coefficients.
_ROWS, _COLUMNS = 4 * np.indices((_BLOCKS, _BLOCKS))
_PLACES = np.ravel([(_ROWS + u) * 4 * _BLOCKS + _COLUMNS + v for u, v in _SEQUENCIES])

# The rows of the Hadamard matrix of order 8 that change sign 0, 1, 2 and 3 times.
_WALSH = np.repeat([[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, -1, 1], [1, -1, 1, -1]], 2, axis=1)
# The Fourier transforms of those rows in each block. The blocks are shifted by half a block, and
# smoothed with the filter (1, 4, 1) / 6.
_WAVES = np.fft.fft(np.roll(np.kron(np.eye(_BLOCKS), _WALSH.T), 4, axis=0), axis=0)
_WAVES *= (2 + np.cos(2 * np.pi * np.fft.fftfreq(_PERIOD)))[:, None] / 3
_DOWN, _ACROSS = (_WAVES[cycles.ravel()].astype(np.complex64) for cycles in (DOWN, ACROSS))
_POWER = abs(_DOWN) ** 2 @ np.isin(np.arange(44**2), _PLACES).reshape(44, 44) @ abs(_ACROSS.T) ** 2
# A real FFT leaves out the mirror image of every column but the first and the last.
_MIRRORED = np.where(ACROSS % (_PERIOD // 2), 2, 1).astype(np.float32)


class Format1(TileLayout):
    """15 chips in each of 11×11 blocks, one in six of them a pilot."""

    VERSION, CAPACITIES = 1, (16, 32, 64)
    PERIOD, LAYERS = _PERIOD, 1

    def __init__(self, secret: bytes) -> None:
        order = shuffle(secret, "message/1/chips", _CHIPS)
        sequency = (order // _BLOCKS**2).astype(np.uint8)
        order = order[np.argsort(sequency, kind="stable")].reshape(-1, _BLOCKS**2)
        places, flips = _PLACES[order], signs(secret, "message/1/signs", _CHIPS)[order]
        self._places, self._signs = places[:, _PILOTS:].ravel(), flips[:, _PILOTS:].ravel()
        # Chips run from coarse to fine, so a bit that is sent twice has one chip of each kind.
        self._bits = np.resize(shuffle(secret, "message/1/bits", LENGTH), self._places.size)
        self.pilots = _spectrum(places[:, :_PILOTS], flips[:, :_PILOTS])

    @property
    def data_power(self) -> Plane:
        """The mean power of each harmonic of the data."""
        return np.asarray(_POWER[None] * (1 - _PILOTS / _BLOCKS**2), np.float32)

    def data(self, word: NDArray[np.uint8]) -> Spectrum:
        """Return the part of the tile that carries the coded bits `word`."""
        return _spectrum(self._places, self._signs * (1.0 - 2.0 * word[self._bits]))

    def project(self, spectrum: Spectrum) -> NDArray[np.floating]:
        """Return the correlation of `spectrum` with each coded bit's chips: positive for 0."""
        chips = (_DOWN.conj().T @ (spectrum[0] * _MIRRORED) @ _ACROSS.conj()).real.ravel()
        return np.bincount(self._bits, chips[self._places] * self._signs, LENGTH).astype(float)


def _spectrum(places: NDArray[np.intp], values: NDArray[np.number]) -> Spectrum:
    chips = np.zeros((4 * _BLOCKS, 4 * _BLOCKS), np.complex64)
    chips.flat[places] = values
    return np.asarray(_DOWN @ chips @ _ACROSS.T)[None]
