"""The stored format: a tile that holds the cover's size, and a code that tells its repeats apart.

The tile is built like that of a message in format 2, and the message reader finds it. That gives a
picture's pose only up to a shift by whole periods. The *position code* settles the shift: in each
repeat, keyed signs make each harmonic a little stronger or weaker.
"""

from __future__ import annotations

import functools
import hmac
import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hadawm._base.keystream import stream
from hadawm._message.format import format2
from hadawm._message.format.frame import Cipher, Payload
from hadawm._message.format.keys import TileKey
from hadawm._message.format.tile import ACROSS, DOWN, Plane, Spectrum
from hadawm._message.format.zooming import zoom_for

PERIOD = 78
"""The tile's side. It differs from a message's, so each mark averages out in the other's fold."""

LARGEST_SIDE = 65535

_LABEL = "anchor/1"
_SIZE = struct.Struct(">HH")
_TAG_BYTES = 4
_DEPTH = 0.45  # by how much the position code changes a harmonic, as a share of it
_HARMONICS = 540
_PLACES = format2.PLACES[:_HARMONICS]

CYCLES_DOWN, CYCLES_ACROSS = (each.ravel()[_PLACES] for each in np.broadcast_arrays(DOWN, ACROSS))
"""Each harmonic's cycles in a period."""


class AnchorLayout(format2.Format2):
    """A message's tile, with more pilots, since the frame is short and the anchor is faint."""

    VERSION, PERIOD, LABEL = 1, PERIOD, _LABEL
    GROUPS = np.full(_HARMONICS // 3, 3)
    AMPLITUDES = format2.amplitudes(luma=(11, 16), chroma=(7, 12))


class SizeSeal(Cipher):
    """Seals and opens the frames of one secret: a size, and a tag that authenticates it."""

    def __init__(self, secret: bytes) -> None:
        self._secret, self.sizes = secret, (_SIZE.size + _TAG_BYTES,)

    def seal(self, payload: Payload) -> bytes:
        """Return the frame that holds `payload`."""
        return payload.data + stream(payload.data + self._secret, f"{_LABEL}/tag", _TAG_BYTES)

    def open(self, frame: bytes) -> Payload | None:
        """Return what `frame` carries, or None unless this secret sealed it."""
        shape = _SIZE.unpack_from(frame)
        payload = _payload(shape)
        return payload if min(shape) and hmac.compare_digest(frame, self.seal(payload)) else None


class AnchorKey(TileKey):
    """A secret, as the message reader takes it."""

    def __init__(self, secret: bytes) -> None:
        super().__init__(secret, AnchorLayout)

    @functools.cached_property
    def cipher(self) -> SizeSeal:
        """The cipher that authenticates this key's frames."""
        return SizeSeal(self.secret)


@dataclass(frozen=True)
class Anchor:
    """The anchor that a key gives to a cover of this height and width."""

    key: AnchorKey
    shape: tuple[int, int]

    @classmethod
    def from_payload(cls, key: AnchorKey, payload: Payload) -> Anchor:
        """Return the anchor whose frame holds `payload`."""
        return cls(key, _SIZE.unpack(payload.data))

    @property
    def zoom(self) -> int:
        """The cover's pixels to one of the tile's, along a side."""
        return zoom_for(*self.shape)

    @functools.cached_property
    def tile(self) -> Spectrum:
        """The harmonics that all repeats have in common."""
        return self.key.layout.pilots + self.key.data(_payload(self.shape))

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
        spectra = np.zeros((2, columns, PERIOD, PERIOD // 2 + 1), np.complex64)
        common = harmonics_of(self.tile)[:, None]
        for row, row_code in enumerate(self.position_code):
            spectra[..., CYCLES_DOWN, CYCLES_ACROSS] = common * (1 + _DEPTH * row_code)
            pattern[:, row] = fft.irfft2(spectra).swapaxes(1, 2)
        return pattern.reshape(2, rows * PERIOD, columns * PERIOD)


def harmonics_of(spectrum: Spectrum) -> NDArray[np.complex64]:
    """Return the anchor's harmonics in each layer of `spectrum`, in the order of their chips."""
    return spectrum.reshape(len(spectrum), -1)[:, _PLACES]


def _payload(shape: tuple[int, ...]) -> Payload:
    return Payload(_SIZE.pack(*shape), False, zoom_for(*shape))
