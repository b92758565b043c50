"""What carries over from a source file to its marked copy."""

from __future__ import annotations

import struct
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from PIL.ExifTags import IFD, Base

from hadawm._base.images import Image, colour_channels
from hadawm.io._formats import WEBP, Format
from hadawm.io._metadata import xmp as _xmp
from hadawm.io._metadata.exif import Dpi, Exif
from hadawm.io._metadata.ifd import Directory
from hadawm.io._metadata.iptc import Iptc

Note = Callable[[str], object]
"""Takes a phrase on something that was left out or converted."""

_WORDS = {
    "profile": "the ICC profile",
    "exif": "EXIF",
    "xmp": "XMP",
    "iptc": "IPTC",
    "geo": "the georeferencing",
    "dpi": "the resolution",
    "comment": "the comment",
    "texts": "the PNG text",
    "colour_chunks": "the gamma and primaries",
}
_TEXT_TAGS = {
    "Copyright": Base.Copyright,
    "Author": Base.Artist,
    "Description": Base.ImageDescription,
    "Title": Base.DocumentName,
    "Software": Base.Software,
}
_UNSPECIFIED = 2
_SRGB_CHUNKS = {
    b"cICP": (">BB", (1, 13), 0),
    b"gAMA": (">I", (45455,), 500),
    b"cHRM": (">8I", (31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000), 500),
}


@dataclass(frozen=True)
class Metadata:
    """All that a file says beside its pixels, in terms that no one format owns."""

    profile: bytes = b""
    exif: Exif = field(default_factory=Exif)
    xmp: bytes = b""
    iptc: Iptc = field(default_factory=Iptc)
    geo: Directory = field(default_factory=dict)
    """GeoTIFF's tags, in the byte order of `exif`."""
    dpi: Dpi | None = None
    comment: str = ""
    texts: tuple[tuple[str, str], ...] = ()
    colour_chunks: dict[bytes, bytes] = field(default_factory=dict)
    """PNG's ways to name a colour space without a profile."""
    band: bool = False
    """Whether the channel after the colours is something other than alpha."""
    jpeg_options: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    """What reading the file already left out or converted."""


def colour_space(profile: bytes) -> bytes:
    """Return the four letters by which an ICC profile names the colours that it describes."""
    return profile[16:20]


def coded_colours(primaries: int, transfer: int) -> dict[bytes, bytes]:
    """Return the colour chunks for two code points of ITU-T H.273, unless they mean sRGB."""
    codes = (
        1 if primaries == _UNSPECIFIED else primaries,
        13 if transfer == _UNSPECIFIED else transfer,
    )
    return {} if codes == (1, 13) or max(codes) > 255 else {b"cICP": bytes([*codes, 0, 1])}


def describing(
    source: Metadata, image: Image, turned: int, orientation: int, *, gps: bool, note: Note
) -> Metadata:
    """Return the metadata for `image`, the source turned as `turned` says and to be tagged anew."""
    facts = (image.shape[0], image.shape[1], orientation)
    dpi = source.dpi or source.exif.dpi
    if dpi is not None and all(1 <= value <= 65535 for value in dpi):
        x, y = (round(value) if abs(value - round(value)) < 0.02 else value for value in dpi)
        dpi = (y, x) if turned >= 5 else (x, y)  # PNG and BMP count whole pixels a metre.
    else:
        dpi = None
    exif = source.exif.describing(*facts, swapped=turned >= 5)
    if source.exif.has_maker_note:
        note("left out the camera's maker note")
    iptc = source.iptc if turned == 1 else source.iptc.without_paths()
    if iptc != source.iptc:
        note("left out the clipping paths, as the picture was turned upright")
    return replace(
        source,
        exif=exif if gps else exif.without(IFD.GPSInfo),
        xmp=_xmp.describing(source.xmp, *facts, swapped=turned >= 5, gps=gps),
        iptc=iptc,
        geo=source.geo if gps else {},
        texts=tuple(text for text in source.texts if gps or "gps" not in text[0].lower()),
        dpi=dpi,
    )


def held_by(format_: Format, metadata: Metadata, image: Image, note: Note) -> Metadata:
    """Return the part of the metadata that a file of this format and image can hold."""
    space = b"RGB " if colour_channels(image) == 3 or format_ is WEBP else b"GRAY"
    if metadata.profile and colour_space(metadata.profile) != space:
        note("left out the ICC profile, which describes other colours")
        metadata = replace(metadata, profile=b"")
    if "texts" not in format_.holds and "exif" in format_.holds:
        metadata = _with_texts_as_exif(metadata)
    nothing = Metadata()
    lost = [name for name in _WORDS if name not in format_.holds and getattr(metadata, name)]
    for name in lost:
        if name != "colour_chunks" or _names_other_colours(metadata):
            note(f"left out {_WORDS[name]}, which {format_.name} cannot hold")
    return replace(metadata, **{name: getattr(nothing, name) for name in lost})


def _with_texts_as_exif(metadata: Metadata) -> Metadata:
    exif, left = metadata.exif, []
    for key, text in metadata.texts:
        if key in _TEXT_TAGS and _TEXT_TAGS[key] not in exif.tags:
            exif = exif.with_text(_TEXT_TAGS[key], text)
        else:
            left.append((key, text))
    return replace(metadata, exif=exif, texts=tuple(left))


def _names_other_colours(metadata: Metadata) -> bool:
    """Return whether a viewer would show other colours without the colour chunks."""
    chunks = metadata.colour_chunks
    return any(
        abs(value - wanted) > slack
        for name, (layout, usual, slack) in _SRGB_CHUNKS.items()
        if name in chunks and (name == b"cICP" or not (metadata.profile or b"sRGB" in chunks))
        for value, wanted in zip(
            struct.unpack_from(layout, chunks[name].ljust(32)), usual, strict=True
        )
    )
