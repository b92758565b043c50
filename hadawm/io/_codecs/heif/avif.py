"""AVIF: Pillow decodes 8 bits, and imagecodecs more. Both are libavif."""

import io
import struct
from typing import Any, BinaryIO

from PIL.AvifImagePlugin import AvifImageFile

from hadawm._base.images import Image
from hadawm.io._codecs import Reader, RefusalError, require_codecs
from hadawm.io._codecs.heif.container import Container
from hadawm.io._codecs.heif.picture import Picture
from hadawm.io._codecs.pillow import as_pixels
from hadawm.io._codecs.samples import widened
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.record import Metadata, coded_colours


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        self._data = file.read()
        self._picture: Any = AvifImageFile(io.BytesIO(self._data))
        self.canvas, self.count = self._picture.size, self._picture.n_frames
        container = Container(self._data)
        self._primary = primary = Picture(container, container.primary)
        info, codes = self._picture.info, primary.own("colr", b"nclx")
        xmp = info.get("xmp") or primary.xmp()  # In an animation, libavif reads only the track's.
        # Pillow's EXIF has the container's orientation, which is the valid one, but garbles a ©.
        rewritten = Exif.from_bytes(info.get("exif", b""))
        self.common = Metadata(
            info.get("icc_profile", b""),
            Exif.from_bytes(primary.exif()) or rewritten,
            xmp,
            own_orientation=rewritten.orientation or 1,
            colour_chunks=coded_colours(*struct.unpack_from(">HH", codes, 4))
            if codes and "icc_profile" not in info
            else {},
            notes=tuple(primary.left_out(xmp)),
        )

    def decode(self, index: int) -> Image:
        config = self._primary.own("av1C")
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

    def _cropped(self, pixels: Image) -> Image:
        """Return the clean aperture: four fractions give its size, and its centre's offset."""
        if not (body := self._primary.own("clap")):
            return pixels
        width, height, x, y = (top / bottom for top, bottom in struct.iter_unpack(">ii", body))
        left = round(x + (self.canvas[0] - width) / 2)
        top = round(y + (self.canvas[1] - height) / 2)
        part = pixels[max(top, 0) : top + round(height), max(left, 0) : left + round(width)]
        if part.shape[:2] != (height, width) or not part.size:
            raise ValueError("its crop lies outside the picture")
        return part
