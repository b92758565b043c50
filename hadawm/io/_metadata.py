"""What carries over from a source file to its marked copy."""

import struct
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, BinaryIO

from PIL.ExifTags import Base
from PIL.JpegImagePlugin import get_sampling

from hadawm.io import _pillow, _png
from hadawm.io._exif import Exif
from hadawm.io._formats import JPEG, PNG, TIFF, Format
from hadawm.io._source import opened

_COLOUR_CHUNKS = (b"gAMA", b"cHRM", b"sRGB", b"cICP")
_PROFILE_BYTES = 1 << 24
_METRES_PER_INCH = 0.0254


@dataclass(frozen=True)
class Metadata:
    """A file's profile, tags and resolution, and what only its own format can take over."""

    profile: bytes = b""
    exif: Exif = field(default_factory=Exif)
    dpi: tuple[float, float] | None = None
    png_chunks: tuple[_png.Chunk, ...] = ()
    jpeg_options: dict[str, Any] = field(default_factory=dict)


def read_metadata(path: Path) -> Metadata:
    """Return the metadata of a file without decoding it. `dpi` is that of the upright image."""
    with opened(path) as (file, format_):
        if format_ is PNG:
            found = _of_png(file)
        elif format_ is TIFF:
            found = _of_tiff(file)
        else:
            found = _of_picture(file, format_)
    dpi = found.dpi or found.exif.dpi
    if dpi is None or not all(1 <= value <= 65535 for value in dpi):
        return replace(found, dpi=None)
    return replace(found, dpi=dpi[::-1] if found.exif.orientation >= 5 else dpi)


def _of_png(file: BinaryIO) -> Metadata:
    chunks = dict(_png.chunks(file))
    packed = chunks.get(b"iCCP", b"").partition(b"\0")[2][1:]
    x, y, in_metres = struct.unpack(">IIB", chunks.get(b"pHYs", bytes(9)))
    return Metadata(
        zlib.decompressobj().decompress(packed, _PROFILE_BYTES),
        Exif.from_bytes(chunks.get(b"eXIf", b"")),
        (x * _METRES_PER_INCH, y * _METRES_PER_INCH) if in_metres else None,
        png_chunks=tuple((name, chunks[name]) for name in _COLOUR_CHUNKS if name in chunks),
    )


def _of_tiff(file: BinaryIO) -> Metadata:
    from hadawm.io._tiff import frames, open_tiff

    with open_tiff(file) as tiff:
        page = frames(tiff)[0]
        exif = Exif.from_file(file, page.offset)
        if page.is_shaped or page.is_imagej or page.is_ome:
            exif.tags.pop(Base.ImageDescription, None)  # It describes the old file's layout.
        return Metadata(bytes(page.tags.valueof(Base.InterColorProfile, b"")), exif)


def _of_picture(file: BinaryIO, format_: Format) -> Metadata:
    picture = _pillow.OPENERS[format_](file)
    info, options = picture.info, {}
    if format_ is JPEG:
        tables = [picture.quantization[component[3]] for component in picture.layer[:3]]
        options = {
            "qtables": tables[:2] if tables[1:2] == tables[2:] else tables,
            "subsampling": max(get_sampling(picture), 0),
            "progressive": bool(info.get("progressive")),
        }
    # Without a unit in the JFIF header, Pillow falls back on EXIF, and then makes up 72 dpi.
    stated = format_ is not JPEG or info.get("jfif_unit") in (1, 2)
    return Metadata(
        info.get("icc_profile") or b"",
        Exif.from_bytes(info.get("exif", b"")),
        info.get("dpi") if stated else None,
        jpeg_options=options,
    )
