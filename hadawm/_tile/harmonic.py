"""A tile whose chips are the signs of its own harmonics, the same in luma and in chroma.

Blur, shrinking and compression each keep some frequencies and lose others. A chip that is one
harmonic is then kept or lost whole, and does not disturb its neighbours.
"""

from __future__ import annotations

from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from hadawm._base.keystream import shuffle, signs, stream
from hadawm._tile.code import LENGTH
from hadawm._tile.tile import ACROSS, DOWN, RADIUS, Plane, Spectrum, TileLayout

_DOWN, _ACROSS = (cycles.ravel() for cycles in np.broadcast_arrays(DOWN, ACROSS))
_ORDER = np.lexsort((_ACROSS, _DOWN, _DOWN**2 + _ACROSS**2))
PLACES = _ORDER[((_DOWN != 0) & (_ACROSS != 0) & (RADIUS.ravel() > 3))[_ORDER]]
"""The flat indices in a spectrum of the harmonics that may carry chips, from coarse to fine."""


def amplitudes(luma: tuple[float, float], chroma: tuple[float, float]) -> Plane:
    """Return the amplitude of each harmonic in both layers, from their bands in cycles a period.

    Luma's band leaves out the lowest frequencies, where a mark is most visible and the picture
    interferes most. The picture is weak in chroma, so that band can use lower frequencies, which
    survive blur and shrinking.
    """
    layers = [
        np.minimum(RADIUS / low, 1) ** steepness / np.sqrt(1 + (RADIUS / high) ** 6)
        for (low, high), steepness in ((luma, 2), (chroma, 1))
    ]
    return np.array(layers, np.float32)


class HarmonicLayout(TileLayout):
    """750 harmonics, each with one chip in its real part and one in its imaginary part.

    A subclass gives `LABEL`, and may replace the other constants. Stored formats depend on these.
    """

    # The period is no multiple of 4, so the repeats meet JPEG's 8×8 grid at 16 different offsets.
    PERIOD, LAYERS = 90, 2
    LABEL: ClassVar[str]
    """What the names of the keyed streams start with."""
    GROUPS: ClassVar[NDArray[np.int_]] = np.repeat([5, 10], 50)
    """The sizes of the runs of `PLACES` that hold one pilot each. The coarse harmonics have more
    pilots, since a small or blurred copy must be recognised by them alone."""
    AMPLITUDES: ClassVar[Plane] = amplitudes(luma=(10, 16), chroma=(6, 12))

    def __init__(self, secret: bytes) -> None:
        groups, places = self.GROUPS, PLACES[: self.GROUPS.sum()]
        choices = np.frombuffer(stream(secret, f"{self.LABEL}/pilots", len(groups)), np.uint8)
        is_pilot = np.zeros(len(places), np.bool_)
        is_pilot[groups.cumsum() - groups + choices % groups] = True
        flips = signs(secret, f"{self.LABEL}/signs", 2 * len(places)).reshape(-1, 2)
        self._places, self._signs = places[~is_pilot], flips[~is_pilot].ravel()
        # There are more chips than coded bits, so the finest chips repeat the bits of the coarsest.
        # A bit that is sent twice thus has one low and one high frequency.
        self._bits = np.resize(shuffle(secret, f"{self.LABEL}/bits", LENGTH), self._signs.size)
        self.pilots = self._spectrum(places[is_pilot], flips[is_pilot])

    @property
    def data_power(self) -> Plane:
        """The mean power of each harmonic of the data."""
        return np.abs(self._spectrum(self._places, self._signs)) ** 2

    def data(self, word: NDArray[np.uint8]) -> Spectrum:
        """Return the part of the tile that carries the coded bits `word`."""
        return self._spectrum(self._places, self._signs * (1.0 - 2.0 * word[self._bits]))

    def project(self, spectrum: Spectrum) -> NDArray[np.floating]:
        """Return the correlation of `spectrum` with each coded bit's chips: positive for 0."""
        pooled = (spectrum * self.AMPLITUDES[: len(spectrum)]).sum(axis=0)
        chips = pooled.ravel()[self._places].astype(np.complex64).view(np.float32)
        return np.bincount(self._bits, chips * self._signs, LENGTH).astype(float)

    def _spectrum(self, places: NDArray[np.intp], chips: NDArray[np.number]) -> Spectrum:
        spectrum = np.zeros(RADIUS.shape, np.complex64)
        spectrum.flat[places] = chips.astype(np.float32).ravel().view(np.complex64)
        return np.asarray(spectrum * self.AMPLITUDES)
