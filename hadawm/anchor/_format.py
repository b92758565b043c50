"""The stored format: a tile that holds the cover's size, and a code that tells its repeats apart.

Finding the tile gives a picture's pose only up to a shift by whole periods. The *position code*
settles the shift: in each repeat, keyed signs make each harmonic a little stronger or weaker.
"""

from __future__ import annotations

import functools
import hmac
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hadawm._base.keystream import stream
from hadawm._tile import harmonic
from hadawm._tile.keys import TileKey
from hadawm._tile.tile import ACROSS, DOWN, Plane, Spectrum
from hadawm._tile.zooming import zoom_for

PERIOD = 78
"""The tile's side. It differs from a message's, so each mark averages out in the other's fold."""

LARGEST_SIDE = 65535

_LABEL = "anchor/1"
_SIZE = struct.Struct(">HH")
_TAG_BYTES = 4
_DEPTH = 0.45  # by how much the position code changes a harmonic, as a share of it
_HARMONICS = 540
_PLACES = harmonic.PLACES[:_HARMONICS]

CYCLES_DOWN, CYCLES_ACROSS = (each.ravel()[_PLACES] for each in np.broadcast_arrays(DOWN, ACROSS))
"""Each harmonic's cycles in a period."""


class AnchorLayout(harmonic.HarmonicLayout):
    """A harmonic tile with many pilots, since the frame is short and the anchor is faint."""

    PERIOD, LABEL = PERIOD, _LABEL
    GROUPS = np.full(_HARMONICS // 3, 3)
    AMPLITUDES = harmonic.amplitudes(luma=(11, 16), chroma=(7, 12))


class SizeSeal:
    """Seals and opens the frames of one secret: a size, and a tag that authenticates it."""

    sizes = (_SIZE.size + _TAG_BYTES,)

    def __init__(self, secret: bytes) -> None:
        self._secret = secret

    def seal(self, payload: tuple[int, int]) -> bytes:
        """Return the frame that holds a cover's height and width."""
        size = _SIZE.pack(*payload)
        return size + stream(size + self._secret, f"{_LABEL}/tag", _TAG_BYTES)

    def open(self, frame: bytes) -> tuple[int, int] | None:
        """Return the height and width in `frame`, or None unless this secret sealed it."""
        shape = _SIZE.unpack_from(frame)
        return shape if min(shape) and hmac.compare_digest(frame, self.seal(shape)) else None


def key_for(secret: bytes, secret_index: int = 0, as_given: bool = True) -> TileKey:
    """Return the key of a secret's anchors."""
    return TileKey(AnchorLayout, SizeSeal(secret), secret, secret_index, as_given)


@dataclass(frozen=True)
class Anchor:
    """The anchor that a key gives to a cover of this height and width."""

    key: TileKey
    shape: tuple[int, int]

    @property
    def zoom(self) -> int:
        """The cover's pixels to one of the tile's, along a side."""
        return zoom_for(*self.shape)

    @functools.cached_property
    def tile(self) -> Spectrum:
        """The harmonics that all repeats have in common."""
        return self.key.tile(self.shape)

    @functools.cached_property
    def position_code(self) -> NDArray[np.int8]:
        """A sign for each harmonic of each repeat: shape (rows, columns, harmonics)."""
        rows, columns = (-(-(side // self.zoom) // PERIOD) for side in self.shape)
        count, seed = rows * columns * _HARMONICS, _SIZE.pack(*self.shape) + self.key.secret
        keyed = stream(seed, f"{_LABEL}/positions", -(-count // 8))
        bits = np.unpackbits(np.frombuffer(keyed, np.uint8), count=count).view(np.int8)
        return (1 - 2 * bits).reshape(rows, columns, -1)

    def pattern(self) -> Plane:
        """Return the luma and chroma of all repeats side by side, at the tile's resolution."""
        from scipy import fft

        rows, columns, _ = self.position_code.shape
        pattern = np.empty((2, rows, PERIOD, columns, PERIOD), np.float32)
        # The inverse FFT is taken down the few columns that hold harmonics, and then across.
        spectra = np.zeros((2, columns, PERIOD, CYCLES_ACROSS.max() + 1), np.complex64)
        down = np.zeros((2, PERIOD, columns, PERIOD // 2 + 1), np.complex64)
        common = harmonics_of(self.tile)[:, None]
        for row, row_code in enumerate(self.position_code):
            spectra[..., CYCLES_DOWN, CYCLES_ACROSS] = common * (1 + _DEPTH * row_code)
            down[..., : spectra.shape[-1]] = fft.ifft(spectra, axis=-2, norm="forward").swapaxes(
                1, 2
            )
            np.multiply(fft.irfft(down, norm="forward"), 1 / PERIOD**2, out=pattern[:, row])
        return pattern.reshape(2, rows * PERIOD, columns * PERIOD)


def harmonics_of(spectrum: Spectrum) -> NDArray[np.complex64]:
    """Return the anchor's harmonics in each layer of `spectrum`, in the order of their chips."""
    return spectrum.reshape(len(spectrum), -1)[:, _PLACES]
