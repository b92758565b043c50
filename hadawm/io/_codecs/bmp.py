"""BMP: Pillow reads the header and true colour, and palette pixels are unpacked here.

Pillow unpacks the pixels of a gray palette at the wrong depth, and its older versions decode some
run-length data wrongly.
"""

import io
import struct
from typing import Any, BinaryIO

import numpy as np
from PIL.BmpImagePlugin import BmpImageFile

from hadawm._base.images import Image
from hadawm.io._codecs import Reader, RefusalError
from hadawm.io._codecs.pillow import as_pixels, decoded, encoded
from hadawm.io._codecs.samples import through_palette, unpack_bits
from hadawm.io._formats import BMP
from hadawm.io._metadata.losses import packing, trailer
from hadawm.io._metadata.record import Metadata

_FILE_HEADER = 14
_OS2_HEADER, _V4_HEADER, _V5_HEADER = 12, 108, 124
_RUN_LENGTH_BITS = {1: 8, 2: 4}
_END_OF_ROW, _END, _SKIP = 0, 1, 2


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        self._data = file.read()
        try:
            self._picture: Any = BmpImageFile(io.BytesIO(self._data))
        except OSError as error:
            if (feature := str(error).removeprefix("Unsupported BMP ")) == str(error):
                raise
            raise RefusalError(f"this BMP's {feature} is not read") from None
        self.canvas, self._header = self._picture.size, self._data[_FILE_HEADER]
        self._bits = self._number(24 if self._header == _OS2_HEADER else 28, "H")

    def decode(self, index: int) -> Image:
        bits = self._bits
        if bits > 8:
            return as_pixels(decoded(self._picture, self._data))
        (width, height), (_, _, start, arguments) = self.canvas, self._picture.tile[0]
        if compression := self._picture.info["compression"]:
            indices = _expanded(self._data[start:], _RUN_LENGTH_BITS[compression], width, height)
        else:
            stride = -(-width * bits // 32) * 4  # The last row often lacks its padding.
            data = self._data + bytes(stride - -(-width * bits // 8))
            rows = np.frombuffer(data, np.uint8, height * stride, start).reshape(height, stride)
            indices = unpack_bits(rows, bits, width)
        return through_palette(indices[:: arguments[-1]], self._palette(bits, start))

    def metadata(self, index: int) -> Metadata:
        """Return the resolution, and the profile that the longest header may point to."""
        profile, space = b"", self._data[70:74] if self._header >= _V4_HEADER else b""
        if self._header == _V5_HEADER and space == b"DEBM":
            start = _FILE_HEADER + self._number(126, "I")
            profile = self._data[start : start + self._number(130, "I")]
        size = self._number(2, "I")  # Some writers state none, or only that of the headers.
        notes = trailer(self._data[size:]) if size > self._picture.tile[0][2] else ()
        if space == b"KNIL" or (space == bytes(4) and any(self._data[74:122])):
            notes += ("left out the colour space, which is linked or given by its primaries",)
        packed = packing(self._bits, has_palette=self._picture.mode == "P")
        return Metadata(profile, dpi=self._picture.info.get("dpi"), packing=packed, notes=notes)

    def _palette(self, bits: int, end: int) -> Image:
        """Return the colours, as gray if they are black and white or each its own index."""
        step, count = (3, 0) if self._header == _OS2_HEADER else (4, self._number(46, "I"))
        entries = self._data[_FILE_HEADER + self._header : end][: step * (count or 2**bits)]
        palette = np.frombuffer(entries, np.uint8, len(entries) // step * step).reshape(-1, step)
        palette = palette[:, 2::-1]
        ramp = np.array([0, 255]) if len(palette) == 2 else np.arange(len(palette))
        return palette[:, 0] if (palette == ramp[:, None]).all() else palette

    def _number(self, offset: int, layout: str) -> int:
        return int(struct.unpack_from("<" + layout, self._data, offset)[0])


def encode(image: Image, metadata: Metadata, quality: None) -> bytes:
    return encoded(image, BMP, dpi=metadata.dpi)


def _expanded(data: bytes, bits: int, width: int, height: int) -> Image:
    """Return the indices that run lengths stand for. Those that they skip are 0."""
    indices, stream = np.zeros((height, width), np.uint8), io.BytesIO(data)
    x = y = 0

    def take(size: int) -> bytes:
        if len(taken := stream.read(size)) < size:
            raise EOFError("it ends early")
        return taken

    while y < height and (y, x) < (height - 1, width):
        count, code = take(2)
        if count or code > _SKIP:
            packed = bytes([code]) * count if count else take(-(-code * bits // 16) * 2)
            run = unpack_bits(np.frombuffer(packed, np.uint8)[None], bits, count or code)[0]
            indices[y, x : x + len(run)] = run[: max(width - x, 0)]
            x += len(run)
        elif code == _END_OF_ROW:
            x, y = 0, y + 1
        elif code == _END:
            break
        else:
            right, up = take(2)
            x, y = x + right, y + up
    return indices
