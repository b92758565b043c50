"""JPEG: Pillow decodes 8 bits, and imagecodecs more. Both are libjpeg-turbo."""

import io
from dataclasses import replace
from typing import Any, BinaryIO

from PIL import features
from PIL.JpegImagePlugin import JpegImageFile, get_sampling

from hadawm._base.images import Image
from hadawm.io._codecs import Reader, RefusalError, require_codecs, require_memory
from hadawm.io._codecs.jpeg import segments
from hadawm.io._codecs.jpeg.metadata import appended, from_segments, to_segments
from hadawm.io._codecs.jpeg.segments import SCAN, START
from hadawm.io._codecs.pillow import as_pixels, encoded, unpacked
from hadawm.io._codecs.samples import from_inks, widened
from hadawm.io._formats import JPEG
from hadawm.io._metadata.losses import FROM_CMYK, scaling, unused
from hadawm.io._metadata.record import Metadata

_QUALITY = 95
_PREVIEW_SIDE = 256
_LOSSLESS, _TABLES, _ADOBE = 0xC3, 0xDB, 0xEE
_PROGRESSIVE = (0xC2, 0xCA)
_NOT_READ = {
    **dict.fromkeys([0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF, 0xDE], "hierarchical JPEG"),
    0xCB: "lossless JPEG with arithmetic coding",
    0xF7: "JPEG-LS",
}
# Pillow cannot write these. A byte holds a channel's samples across and down.
_SUBSAMPLINGS = {b"\x12\x11\x11": "4:4:0", b"\x41\x11\x11": "4:1:1", b"\x42\x11\x11": "4:1:0"}
_LAYOUTS = {1: ("L", "L"), 3: ("RGB", "RGB"), 4: ("CMYK", "CMYK;I")}


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        self._data = file.read()
        self._segments, self._scan = segments.split(self._data)
        self._process, self._bits, height, width, self._sampling = segments.frame(self._segments)
        self.canvas, self.common = (width, height), from_segments(self._segments)

    def decode(self, index: int, scale: int = 1) -> Image:
        """Return the picture, `scale` times smaller if that is quicker."""
        self._check()
        lossless = self._process == _LOSSLESS
        mode, layout = _LAYOUTS[len(self._sampling)]
        # libjpeg takes the JFIF header of a lossless file to mean YCbCr, and then gives up.
        space = "RGB" if lossless and mode == "RGB" else ""
        if self._bits != 8 or (lossless and not _pillow_reads_lossless()):
            return self._with_imagecodecs(space)
        scale = 1 if lossless else scale
        width, height = (-(-side // scale) for side in self.canvas)
        if self._process in _PROGRESSIVE:  # libjpeg keeps every coefficient, beside the picture.
            require_memory(2 * len(mode) * self.canvas[0] * self.canvas[1] + 4 * width * height)
        picture = unpacked(mode, (width, height), self._data, "jpeg", layout, space, scale, 0)
        return from_inks(picture, self.common.profile) if mode == "CMYK" else as_pixels(picture)

    def preview(self, index: int) -> Image:
        """Return the picture at down to an eighth of its size, which skips most of the work."""
        self.check_size(*self.canvas)
        fitting = [scale for scale in (2, 4, 8) if min(self.canvas) >= scale * _PREVIEW_SIDE]
        return self.decode(index, max(fitting, default=1))

    def orientation(self, index: int) -> int:
        """Return the orientation, without the search through the scans that `metadata` makes."""
        return self.common.orientation

    def metadata(self, index: int) -> Metadata:
        """Return the metadata, with phrases on all else that the file holds."""
        found, between_segments = self.common, self._scan - len(segments.joined(self._segments))
        notes = (*scaling(self._bits), *unused(between_segments), *appended(self._data, self._scan))
        if len(self._sampling) == 4:
            found, notes = replace(found, profile=b""), (FROM_CMYK, *notes)
        options, changes = self._quality()
        return replace(found, jpeg_options=options, jpeg_notes=changes, notes=found.notes + notes)

    def _quality(self) -> tuple[dict[str, Any], tuple[str, ...]]:
        """Return Pillow's options for a copy of the same quality, and phrases on what changes."""
        if self._process == _LOSSLESS:
            return {}, ("converted lossless JPEG to lossy",)
        if self._bits != 8 or self._process in _NOT_READ:
            return {}, ()
        wanted = [each for each in self._segments if each[0] in (self._process, _TABLES, SCAN)]
        picture: Any = JpegImageFile(io.BytesIO(START + segments.joined(wanted)))
        tables = [picture.quantization.get(component[3]) for component in picture.layer[:3]]
        options = {
            "qtables": tables[:2] if tables[1:2] == tables[2:] else tables,
            "subsampling": max(get_sampling(picture), 0),
            "progressive": self._process in _PROGRESSIVE,
        }
        is_rare = len(set(self._sampling)) > 1 and get_sampling(picture) < 0
        change = f"converted {_SUBSAMPLINGS.get(self._sampling, 'unusual')} subsampling to 4:4:4"
        return options if all(tables) else {}, (change,) if is_rare else ()

    def _check(self) -> None:
        count, feature = len(self._sampling), _NOT_READ.get(self._process)
        adobe = dict(self._segments).get(_ADOBE, b"")
        if count not in _LAYOUTS or (count == 4 and self._bits != 8):
            feature = f"JPEG with {count} channels of {self._bits} bits"
        elif self._process == _LOSSLESS and count > 1:
            # ffmpeg's reversible colour transform shows only in a depth of 9 bits.
            if set(self._sampling) != {0x11} or adobe[11:12].strip(b"\0") or self._bits == 9:
                feature = "lossless JPEG in colours other than RGB"
        elif self.canvas[1] == 0:
            feature = "JPEG that gives its height only after the pixels (DNL)"
        if feature:
            raise RefusalError(f"{feature} is not read; convert it to PNG or TIFF first")

    def _with_imagecodecs(self, space: str) -> Image:
        kind = "lossless JPEG" if self._process == _LOSSLESS else "JPEG"
        require_codecs(f"{kind} of {self._bits} bits")
        import imagecodecs

        if self._data.find(segments.END, self._scan) < 0:  # It would make up the rest.
            raise EOFError("it ends early")
        # Without its JFIF header, no version takes a lossless file for YCbCr.
        kept = [each for each in self._segments if not space or each[0] != segments.JFIF]
        data = START + segments.joined(kept) + self._data[self._scan :]
        samples = imagecodecs.jpeg8_decode(
            data, colorspace=space or None, outcolorspace=space or None
        )
        return widened(samples, self._bits)


def encode(image: Image, metadata: Metadata, quality: int | None) -> bytes:
    extras = segments.joined(to_segments(metadata))
    options: dict[str, Any] = {"quality": quality or _QUALITY, "subsampling": 0}
    if quality is None and metadata.jpeg_options:
        options = dict(metadata.jpeg_options)
    if image.ndim == 2:
        options["subsampling"] = 0
    data = encoded(image, JPEG, dpi=metadata.dpi, **options | {"progressive": False})
    # Pillow optimises in a buffer of one byte a pixel, and fails if the file outgrows it.
    if len(data) <= 0.8 * image.shape[0] * image.shape[1]:
        data = encoded(image, JPEG, dpi=metadata.dpi, optimize=True, **options)
    after_jfif = 4 + int.from_bytes(data[4:6], "big")
    return data[:after_jfif] + extras + data[after_jfif:]


def _pillow_reads_lossless() -> bool:
    return int((features.version("libjpeg_turbo") or "0").split(".")[0]) >= 3
