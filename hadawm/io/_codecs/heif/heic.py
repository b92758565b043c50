"""HEIC, through pillow-heif's libheif, which also turns and crops as the container says."""

import re
from typing import Any, BinaryIO

import numpy as np
from pillow_heif import open_heif

from hadawm._base.images import Image
from hadawm.io._codecs import Reader, RefusalError
from hadawm.io._codecs.heif.container import Container
from hadawm.io._codecs.heif.picture import Picture
from hadawm.io._codecs.samples import unmultiplied, widened
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.record import Metadata, coded_colours

_NO_ITEM = -1


class File(Reader):
    """A HEIF file. Its primary image counts as the first frame."""

    def open(self, file: BinaryIO) -> None:
        data = file.read()
        images: Any = open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
        self._images = sorted(images, key=lambda image: not image.info["primary"])
        self.count = len(self._images)
        if not self._images:
            raise RefusalError("it holds no still image")
        self._container = container = Container(data)
        others = [number for number in container.pictures() if number != container.primary]
        # pillow-heif does not name a picture's item, and skips those that it cannot read. If it has
        # skipped one, the later frames cannot be told apart, and nothing is claimed of their items.
        is_known = len(others) == self.count - 1
        self._numbers = [container.primary, *(others if is_known else [])]

    def decode(self, index: int) -> Image:
        """Return an upright image."""
        image = self._images[index]
        try:
            samples = np.array(image)
        except (RuntimeError, SyntaxError, ValueError) as error:
            if re.search("Unsupported|No decoding plugin|Security limit", str(error)):
                raise RefusalError(f"this kind of HEIF is not read ({error})") from None
            raise
        pixels = widened(samples, image.info["bit_depth"])
        return unmultiplied(pixels) if image.premultiplied_alpha else pixels

    def size(self, index: int) -> tuple[int, int]:
        width, height = self._images[index].size
        return width, height

    def metadata(self, index: int) -> Metadata:
        """Return the metadata. An orientation in it only repeats what libheif has applied."""
        info = self._images[index].info
        codes = info.get("nclx_profile")
        number = self._numbers[index] if index < len(self._numbers) else _NO_ITEM
        picture = Picture(self._container, number, self._numbers)
        turns = picture.own("irot").strip(b"\0") + picture.own("imir")
        xmp = info.get("xmp") or picture.xmp()
        return Metadata(
            info.get("icc_profile") or b"",
            Exif.from_bytes(info["exif"] or picture.exif()),
            xmp,
            own_orientation=1,
            turned=bool(turns),
            colour_chunks=coded_colours(codes["color_primaries"], codes["transfer_characteristics"])
            if codes
            else {},
            notes=tuple(picture.left_out(xmp)),
        )
