"""PNM: Netpbm's black and white, gray and colour files, in binary or as text."""

import io
import re
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL.PpmImagePlugin import PpmImageFile

from hadawm._base.images import Image, peak
from hadawm.io._codecs import Reader
from hadawm.io._codecs.pillow import as_pixels, decoded, encoded
from hadawm.io._formats import PNM
from hadawm.io._metadata.losses import packing, trailer
from hadawm.io._metadata.record import Metadata

_BINARY_BITS = {b"P4": 1, b"P5": 8, b"P6": 24, b"Pf": 32}


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        self._data = file.read()
        self._picture: Any = PpmImageFile(io.BytesIO(self._data))
        self.canvas = width, height = self._picture.size
        head = self._data[: self._picture.tile[0][2]]
        comment = b"\n".join(re.findall(rb"# *([^\r\n]*)", head))
        self.common = Metadata(
            comments=(comment,) if comment else (),
            packing=packing(1) if head[:2] in (b"P1", b"P4") else "",
        )
        if bits := _BINARY_BITS.get(head[:2]):  # More pictures may follow the first.
            is_deep = bits in (8, 24) and int(re.sub(rb"#.*", b"", head).split()[-1]) > 255
            end = len(head) + height * -(-width * bits * (2 if is_deep else 1) // 8)
            self.common = replace(self.common, notes=trailer(self._data[end:]))

    def decode(self, index: int) -> Image:
        picture, data = self._picture, self._data
        decoder, _, start, arguments = picture.tile[0]
        if picture.mode != "RGB" or decoder == "raw" or arguments[-1] <= 255:
            return _pixels(picture, data)
        # Pillow cuts 16-bit colour to 8 bits, so it is decoded as gray of three times the width.
        width, height = self.canvas
        head = f"P{2 if decoder == 'ppm_plain' else 5} {3 * width} {height} {arguments[-1]}\n"
        data = head.encode() + data[start:]
        return _pixels(PpmImageFile(io.BytesIO(data)), data).reshape(height, width, 3)


def encode(image: Image, metadata: Metadata, quality: None) -> bytes:
    """Return the PBM file for a bool image, and the PGM or PPM file for any other."""
    if image.dtype.kind == "b":
        return encoded(image, PNM)
    height, width = image.shape[:2]
    head = f"P{5 if image.ndim == 2 else 6}\n{width} {height}\n{peak(image.dtype):.0f}\n"
    return head.encode() + image.astype(image.dtype.newbyteorder(">")).tobytes()


def _pixels(picture: Any, data: bytes) -> Image:
    # The other decoders are written in Python, and always raise if the data end early.
    pixels = as_pixels(decoded(picture, data) if picture.tile[0][0] == "raw" else picture)
    return pixels.astype(np.uint16) if picture.mode == "I" else pixels
