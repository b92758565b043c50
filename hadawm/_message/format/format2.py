"""The tile of format 2: the signs of its own harmonics, the same in luma and in chroma.

Blur, shrinking and compression each keep some frequencies and lose others. A chip that is one
harmonic is then kept or lost whole, and does not disturb its neighbours.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.keystream import shuffle, signs, stream
from hadawm._message.format.code import LENGTH
from hadawm._message.format.tile import ACROSS, DOWN, RADIUS, Plane, Spectrum, TileLayout

# Harmonics from coarse to fine, in groups that hold one pilot each. The coarse ones have more
# pilots, since a small or blurred copy must be recognised by them alone.
_GROUPS = np.repeat([5, 10], 50)
_STARTS = np.cumsum(_GROUPS) - _GROUPS
_DOWN, _ACROSS = (cycles.ravel() for cycles in np.broadcast_arrays(DOWN, ACROSS))
_ORDER = np.lexsort((_ACROSS, _DOWN, _DOWN**2 + _ACROSS**2))
_PLACES = _ORDER[((_DOWN != 0) & (_ACROSS != 0) & (RADIUS.ravel() > 3))[_ORDER]][: _GROUPS.sum()]

# Luma leaves out the coarsest harmonics, where it shows most and the picture drowns it.
# Chroma has little picture to fear, and keeps what outlasts blur and shrinking.
_AMPLITUDES = np.array(
    [
        np.minimum(RADIUS / 10, 1) ** 2 / np.sqrt(1 + (RADIUS / 16) ** 6),
        np.minimum(RADIUS / 6, 1) / np.sqrt(1 + (RADIUS / 12) ** 6),
    ],
    np.float32,
)


class Format2(TileLayout):
    """750 harmonics, each with one chip in its real part and one in its imaginary part."""

    # The period is no multiple of 4, so JPEG's blocks fall on the repeats in 16 different ways.
    VERSION, PERIOD, LAYERS, CAPACITIES = 2, 90, 2, (8, 16, 32, 64)

    def __init__(self, secret: bytes) -> None:
        choices = np.frombuffer(stream(secret, "message/2/pilots", len(_GROUPS)), np.uint8)
        is_pilot = np.zeros(len(_PLACES), np.bool_)
        is_pilot[_STARTS + choices % _GROUPS] = True
        flips = signs(secret, "message/2/signs", 2 * len(_PLACES)).reshape(-1, 2)
        self._places, self._signs = _PLACES[~is_pilot], flips[~is_pilot].ravel()
        # The finest chips repeat the coarsest, so the bits that get two have one of each.
        self._bits = np.resize(shuffle(secret, "message/2/bits", LENGTH), self._signs.size)
        self.pilots = _spectrum(_PLACES[is_pilot], flips[is_pilot])

    @property
    def data_power(self) -> Plane:
        """The mean power of each harmonic of the data."""
        return np.abs(_spectrum(self._places, self._signs)) ** 2

    def data(self, word: NDArray[np.uint8]) -> Spectrum:
        """Return the part of the tile that carries the coded bits `word`."""
        return _spectrum(self._places, self._signs * (1.0 - 2.0 * word[self._bits]))

    def project(self, spectrum: Spectrum) -> NDArray[np.floating]:
        """Return how far `spectrum` points towards 0 for each coded bit."""
        pooled = (spectrum * _AMPLITUDES[: len(spectrum)]).sum(axis=0)
        chips = pooled.ravel()[self._places].astype(np.complex64).view(np.float32)
        return np.bincount(self._bits, chips * self._signs, LENGTH).astype(float)


def _spectrum(places: NDArray[np.intp], chips: NDArray[np.number]) -> Spectrum:
    spectrum = np.zeros(RADIUS.shape, np.complex64)
    spectrum.flat[places] = chips.astype(np.float32).ravel().view(np.complex64)
    return np.asarray(spectrum * _AMPLITUDES)
