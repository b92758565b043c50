"""AVIF: Pillow decodes 8 bits, and imagecodecs more. Both are libavif."""

import io
import re
import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

from PIL.AvifImagePlugin import AvifImageFile

from hadawm._base.images import Image
from hadawm.io._codecs.pillow import as_pixels
from hadawm.io._codecs.reader import Reader, RefusalError, require_codecs
from hadawm.io._codecs.samples import widened
from hadawm.io._metadata import xmp as _xmp
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.record import Metadata, coded_colours

_EXIF_ITEM = re.compile(rb"(?:\0\0\0\0|Exif\0\0)(?=II\*\0|MM\0\*)")


class File(Reader):
    """An AVIF file, still or animated."""

    def open(self, file: BinaryIO) -> None:
        """Parse the boxes."""
        self._data = file.read()
        self._picture: Any = AvifImageFile(io.BytesIO(self._data))
        self.canvas, self.count = self._picture.size, self._picture.n_frames
        meta = _box(self._data, b"meta")[4:]
        self._properties = _box(_box(meta, b"iprp"), b"ipco")

    def decode(self, index: int) -> Image:
        """Return a frame as it is stored."""
        # A sequence may have its configuration only deep within its track.
        config = _box(self._properties, b"av1C") or self._data.partition(b"av1C")[2]
        bits = 8 if not config[2] & 0x40 else 12 if config[2] & 0x20 else 10
        if bits == 8:
            self._picture.seek(index)
            pixels = as_pixels(self._picture)
            if config[2] & 0x10 and self._picture.mode == "RGB":  # Older versions know no gray.
                pixels = pixels[..., 0]
            return self._cropped(pixels)
        require_codecs(f"AVIF of {bits} bits")
        import imagecodecs

        if self.count > 1:
            raise RefusalError(f"an AVIF animation of {bits} bits is not read")
        return self._cropped(widened(imagecodecs.avif_decode(self._data), bits))

    def tags(self, index: int) -> tuple[Exif, bytes]:
        """Return EXIF in which Pillow has put the container's orientation. No other counts."""
        return Exif.from_bytes(self._picture.info.get("exif", b"")), b""

    def metadata(self, index: int) -> Metadata:
        """Return the metadata, with EXIF as the file has it, since Pillow's has lost any ©."""
        info = self._picture.info
        chunks: dict[bytes, bytes] = {}
        item = _EXIF_ITEM.search(self._data) if "exif" in info else None
        for name, body in _boxes(self._properties):
            if name == b"colr" and body.startswith(b"nclx"):
                chunks = chunks or coded_colours(*struct.unpack_from(">HH", body, 4))
        return Metadata(
            info.get("icc_profile", b""),
            Exif.from_bytes(self._data[item.end() :]) if item else self.tags(index)[0],
            _xmp.as_utf8(info.get("xmp", b"")),
            colour_chunks={} if "icc_profile" in info else chunks,
        )

    def _cropped(self, pixels: Image) -> Image:
        """Return the clean aperture: four fractions give its size, and its centre's offset."""
        if not (body := _box(self._properties, b"clap")):
            return pixels
        width, height, x, y = (top / bottom for top, bottom in struct.iter_unpack(">ii", body))
        left = round(x + (self.canvas[0] - width) / 2)
        top = round(y + (self.canvas[1] - height) / 2)
        part = pixels[max(top, 0) : top + round(height), max(left, 0) : left + round(width)]
        if part.shape[:2] != (height, width) or not part.size:
            raise ValueError("its crop lies outside the picture")
        return part


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = 0
    while position + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, position)
        start = position + (16 if size == 1 else 8)
        if size < 8:  # Its length follows, or else it runs to the end.
            size = int.from_bytes(data[position + 8 : start], "big") or len(data)
        position += size
        yield name, data[start:position]


def _box(data: bytes, wanted: bytes) -> bytes:
    """Return the body of the first box of this name, or nothing."""
    return next((body for name, body in _boxes(data) if name == wanted), b"")
