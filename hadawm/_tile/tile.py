"""What every format's tile has in common: harmonics of its period, in one or two layers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

Plane: TypeAlias = NDArray[np.float32]
"""Luma or chroma, or a change to one, in 8-bit gray levels."""

Spectrum: TypeAlias = NDArray[np.complex64]
"""The harmonics of a tile, as a real FFT has them: shape (layers, 88, 45). Luma comes first."""

GRID = 88
"""The number of samples along one period that is enough for the harmonics of every format."""

# Each harmonic's frequency in cycles a period: vertical, horizontal, and their magnitude.
DOWN = np.fft.fftfreq(GRID, 1 / GRID).astype(np.int64)[:, None]
ACROSS = np.arange(GRID // 2 + 1)[None, :]
RADIUS = np.hypot(DOWN, ACROSS).astype(np.float32)


class TileLayout(ABC):
    """Where one secret puts the pilots and the coded bits of one format."""

    PERIOD: ClassVar[int]
    """The tile's side in pixels, at a zoom of 1."""

    LAYERS: ClassVar[int]
    """1 for a tile in luma alone, and 2 for one in chroma as well."""

    pilots: Spectrum
    """The part of the tile that depends on the secret alone."""

    @abstractmethod
    def __init__(self, secret: bytes) -> None: ...

    @property
    @abstractmethod
    def data_power(self) -> Plane:
        """The mean power, over all frames, of each harmonic of the part that carries the data."""

    @abstractmethod
    def data(self, word: NDArray[np.uint8]) -> Spectrum:
        """Return the part of the tile that carries the coded bits `word`."""

    @abstractmethod
    def project(self, spectrum: Spectrum) -> NDArray[np.floating]:
        """Return the correlation of `spectrum` with each coded bit's chips: positive for 0.

        This is the adjoint of `data`.
        """


def harmonics(tiles: Plane) -> Spectrum:
    """Return the spectrum of square tiles. Harmonics too fine for their side are zero."""
    from scipy import fft

    half, side = fft.rfft(tiles)[..., : ACROSS.size], tiles.shape[-1]
    spectrum = fft.fft(half, axis=-2).take(DOWN[:, 0], axis=-2)
    if side < GRID:
        spectrum[..., 2 * abs(DOWN[:, 0]) > side, :] = 0
        spectrum = np.pad(
            spectrum, [(0, 0)] * (tiles.ndim - 1) + [(0, ACROSS.size - half.shape[-1])]
        )
    return np.asarray(spectrum, np.complex64)


def sample(spectrum: NDArray[np.complexfloating], side: int) -> Plane:
    """Return the tiles that have these harmonics, as `side` × `side` samples."""
    from scipy import fft

    padded = np.zeros((*spectrum.shape[:-2], side, ACROSS.size), np.complex64)
    padded[..., DOWN[:, 0], :] = spectrum
    return np.asarray(fft.irfft(fft.ifft(padded, axis=-2, overwrite_x=True), side), np.float32)
