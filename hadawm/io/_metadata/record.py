"""What carries over from a source file to its marked copy."""

import re
import struct
from dataclasses import dataclass, field, replace
from typing import Any

from PIL.ExifTags import IFD, Base

from hadawm._base.images import Image, colour_channels
from hadawm.io._formats import TIFF, WEBP, Format
from hadawm.io._metadata import ifd, xmp
from hadawm.io._metadata.exif import Dpi, Exif
from hadawm.io._metadata.iptc import Iptc
from hadawm.io._metadata.losses import Note
from hadawm.io._metadata.position import names_a_position
from hadawm.io._orientation import MOVED, View

_WORDS = {
    "profile": "the ICC profile",
    "exif": "EXIF",
    "xmp": "XMP",
    "iptc": "IPTC",
    "geo": "the georeferencing",
    "no_data": "the no-data value",
    "dpi": "the resolution",
    "comments": "the comment",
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
# Latin-1 has no characters from 0x80 to 0x9F, and its languages seldom have three accents in a row.
_NOT_LATIN_1 = re.compile(rb"[\x80-\x9f]|[\xa0-\xff]{3}")
_HIGHEST_DPI = 65535
_UNSPECIFIED = 2
# The layout of each chunk, its values for sRGB, and how far writers round them.
_SRGB_CHUNKS = {
    b"cICP": (">BBxB", (1, 13, 1), 0),
    b"gAMA": (">I", (45455,), 10),
    b"cHRM": (">8I", (31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000), 500),
}


@dataclass(frozen=True)
class Metadata:
    """All that a file says beside its pixels, in terms that no one format owns."""

    profile: bytes = b""
    exif: Exif = field(default_factory=Exif)
    xmp: bytes = b""
    iptc: Iptc = field(default_factory=Iptc)
    geo: ifd.Directory = field(default_factory=dict)
    """GeoTIFF's tags, in the byte order of `exif`."""
    no_data: str = ""
    """The value that stands for a missing sample, as GDAL writes it."""
    extended_xmp: bytes = b""
    own_orientation: int | None = None
    """How the decoded pixels are turned, in formats where EXIF and XMP have no say in that."""
    turned: bool = False
    """Whether the decoder has turned the pixels upright."""
    dpi: Dpi | None = None
    comments: tuple[bytes, ...] = ()
    """They stay bytes, since JPEG and GIF name no encoding, and many are in use."""
    web_copyright: bytes = b""
    """The notice that Photoshop's export for the web puts in a segment of its own, in UTF-8."""
    texts: tuple[tuple[str, bytes, bytes], ...] = ()
    """PNG's keywords, each with its text and the two fields that give its language."""
    colour_chunks: dict[bytes, bytes] = field(default_factory=dict)
    """PNG's ways to name a colour space without a profile."""
    band: bool = False
    """Whether the channel after the colours is something other than alpha."""
    packing: str = ""
    """How the source stores its pixels, if in less room than 8 bits for each channel."""
    jpeg_options: dict[str, Any] = field(default_factory=dict)
    jpeg_notes: tuple[str, ...] = ()
    """What a copy converts if it is a JPEG too."""
    notes: tuple[str, ...] = ()
    """What reading the file already left out or converted."""

    @property
    def orientation(self) -> int:
        """How the decoded pixels are turned. The format outranks EXIF, and EXIF outranks XMP."""
        return self.own_orientation or self.exif.orientation or xmp.orientation(self.xmp) or 1


def colour_space(profile: bytes) -> bytes:
    """Return the four letters by which an ICC profile names the colours that it describes."""
    return profile[16:20]


def is_utf_8(text: bytes) -> bool:
    """Tell whether text of no stated encoding can be UTF-8. That of others next to never can."""
    return text.decode(errors="ignore").encode() == text


def coded_colours(primaries: int, transfer: int) -> dict[bytes, bytes]:
    """Return the colour chunks for two code points of ITU-T H.273, unless they mean sRGB."""
    codes = (
        1 if primaries == _UNSPECIFIED else primaries,
        13 if transfer == _UNSPECIFIED else transfer,
    )
    return {} if codes == (1, 13) or max(codes) > 255 else {b"cICP": bytes([*codes, 0, 1])}


def describing(source: Metadata, view: View, *, gps: bool, note: Note) -> Metadata:
    """Return the part of a source's metadata that is true of a copy, brought up to date."""
    for phrase in (*source.notes, *source.exif.notes, *source.iptc.notes):
        note(phrase)
    dpi = source.dpi or source.exif.dpi
    if dpi is not None and all(1 <= value <= _HIGHEST_DPI for value in dpi):
        x, y = (round(value) if abs(value - round(value)) < 0.02 else value for value in dpi)
        dpi = (y, x) if view.swapped else (x, y)  # PNG and BMP count whole pixels a metre.
    elif dpi is not None:
        if source.dpi and any(dpi):
            note("left out the resolution, which is out of range")
        dpi = None
    exif = source.exif.describing(view, note)
    iptc = source.iptc.without_paths() if view.moved else source.iptc
    if iptc != source.iptc:
        note(f"left out the clipping paths, {MOVED}")
    if source.geo and view.moved:
        note(f"left out the georeferencing, {MOVED}")
    return replace(
        source,
        exif=exif if gps else exif.without(IFD.GPSInfo),
        xmp=xmp.describing(source.xmp, source.extended_xmp, view, gps=gps, note=note),
        iptc=iptc,
        geo=source.geo if gps and not view.moved else {},
        texts=tuple(text for text in source.texts if gps or not names_a_position(text[0])),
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
    if metadata.web_copyright:
        metadata = _with_web_copyright(format_, metadata, note)
    if metadata.dpi and format_ in (TIFF, WEBP):  # They have no other place for it.
        metadata = replace(metadata, exif=metadata.exif.with_dpi(metadata.dpi, note))
    nothing = Metadata()
    lost = [name for name in _WORDS if name not in format_.holds and getattr(metadata, name)]
    for name in lost:
        if name != "colour_chunks" or _names_other_colours(metadata):
            note(f"left out {_WORDS[name]}, which {format_.name} cannot hold")
    return replace(metadata, **{name: getattr(nothing, name) for name in lost})


def _with_texts_as_exif(metadata: Metadata) -> Metadata:
    exif, left = metadata.exif, []
    for key, text, language in metadata.texts:
        if key in _TEXT_TAGS and _TEXT_TAGS[key] not in exif.tags:
            exif = exif.with_default(_TEXT_TAGS[key], ifd.blob(ifd.ASCII, _as_utf_8(text) + b"\0"))
        else:
            left.append((key, text, language))
    return replace(metadata, exif=exif, texts=tuple(left))


def _with_web_copyright(format_: Format, metadata: Metadata, note: Note) -> Metadata:
    """Move the notice to EXIF, where readers look for it, unless another notice is there."""
    entry = metadata.exif.tags.get(Base.Copyright)
    stated = entry.data.strip(b"\0 ") if isinstance(entry, ifd.Entry) else b""
    lost = "left out the copyright notice of Photoshop's export for the web"
    if "exif" not in format_.holds:
        note(f"{lost}, which {format_.name} cannot hold")
    elif not stated:
        notice = ifd.blob(ifd.ASCII, metadata.web_copyright + b"\0")
        exif = metadata.exif.without(Base.Copyright).with_default(Base.Copyright, notice)
        return replace(metadata, exif=exif)
    elif _as_utf_8(stated) != metadata.web_copyright:
        note(f"{lost}, which differs from that in EXIF")
    return metadata


def _as_utf_8(text: bytes) -> bytes:
    """Convert Latin-1. Text in any other encoding keeps its bytes."""
    return text if is_utf_8(text) or _NOT_LATIN_1.search(text) else text.decode("latin-1").encode()


def _names_other_colours(metadata: Metadata) -> bool:
    """Return whether a viewer would show other colours without the colour chunks."""
    chunks = metadata.colour_chunks
    describes_hdr = b"mDCV" in chunks or b"cLLI" in chunks
    return describes_hdr or any(
        abs(value - wanted) > slack
        for name, (layout, usual, slack) in _SRGB_CHUNKS.items()
        if name in chunks and (name == b"cICP" or not (metadata.profile or b"sRGB" in chunks))
        for value, wanted in zip(
            struct.unpack_from(layout, chunks[name].ljust(32)), usual, strict=True
        )
    )
