"""WebP, through Pillow's libwebp, which also composes the frames of an animation."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from PIL.WebPImagePlugin import WebPImageFile

from hadawm._base.images import Image, channels, colour_channels
from hadawm.io._codecs import Reader, require_memory
from hadawm.io._codecs.pillow import as_pixels, encoded
from hadawm.io._formats import WEBP
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.losses import Parts, trailer
from hadawm.io._metadata.record import Metadata

_OF_PIXELS = (b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ANMF")


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        """Parse the chunks, for which libwebp already sets aside two canvases."""
        width, height = _size(data := file.read())
        self.check_size(width, height)
        require_memory(8 * width * height)
        file.seek(0)
        self._picture: Any = WebPImageFile(file)
        self.canvas, self.count = self._picture.size, self._picture.n_frames
        end = 8 + int.from_bytes(data[4:8], "little")
        parts = Parts("WebP chunk", _other_chunks(data, min(end, len(data))))
        blocks = parts.take("ICCP"), Exif.from_bytes(parts.take("EXIF")), parts.take("XMP ")
        self.common = Metadata(*blocks, notes=parts.left_out() + trailer(data[end:]))

    def decode(self, index: int) -> Image:
        """Return a frame as it is shown."""
        self._picture.seek(index)
        return as_pixels(self._picture)


def encode(image: Image, metadata: Metadata, quality: int | None) -> bytes:
    """Return the WebP file, which has no gray."""
    if colour_channels(image) == 1:
        image = np.atleast_3d(image)[..., [0, 0, *range(channels(image))]]
    return encoded(
        image,
        WEBP,
        exact=True,
        lossless=quality is None,
        quality=quality,
        icc_profile=metadata.profile,
        exif=metadata.exif.to_bytes(),
        xmp=metadata.xmp,
    )


def _other_chunks(data: bytes, end: int) -> Iterator[tuple[str, bytes]]:
    """Yield the name and body of each chunk that holds no pixels."""
    start = 20  # The body of the first chunk follows the file's header and its own.
    while start <= end:
        name, size = data[start - 8 : start - 4], int.from_bytes(data[start - 4 : start], "little")
        if name not in _OF_PIXELS:
            yield name.decode("latin-1"), data[start : start + size]
        start += size + size % 2 + 8


def _size(head: bytes) -> tuple[int, int]:
    """Return the width and height from the first chunk, which is extended, lossless or lossy."""
    if head[12:16] == b"VP8X":
        return int.from_bytes(head[24:27], "little") + 1, int.from_bytes(head[27:30], "little") + 1
    if head[12:16] == b"VP8L":
        bits = int.from_bytes(head[21:25], "little")
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    bits = int.from_bytes(head[26:30], "little")
    return bits & 0x3FFF, bits >> 16 & 0x3FFF
