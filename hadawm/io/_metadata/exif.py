"""EXIF: the tags that describe a picture, apart from those that lay out its pixels."""

from __future__ import annotations

import io
import math
import struct
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice

from PIL.ExifTags import IFD, TAGS, Base

from hadawm.io._metadata import ifd
from hadawm.io._metadata.ifd import LONG, RATIONAL, SHORT, Directory, Entry, Order
from hadawm.io._metadata.losses import Note, left_out, unused
from hadawm.io._orientation import MOVED, View

PREFIX = b"Exif\0\0"

Dpi = tuple[float, float]

_INCHES = {2: 1.0, 3: 1 / 2.54}
_DESCRIPTIVE = {
    *(Base.DocumentName, Base.ImageDescription, Base.Make, Base.Model, Base.PageName),
    *(Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit),
    *(Base.Software, Base.DateTime, Base.Artist, Base.HostComputer, Base.Copyright),
    *(Base.WhitePoint, Base.PrimaryChromaticities, Base.Rating, Base.RatingPercent),
    *(Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject),
    *(Base.PageNumber, Base.YCbCrPositioning, IFD.Exif, IFD.GPSInfo),
}
# The tags of TIFF 6.0 that only say how the pixels are stored. A copy has its own.
# Tag 513 is not among them: in EXIF it points to a thumbnail.
_LAYOUT = {*range(254, 260), 262, 266, 273, *range(277, 280), 284, 292, 293, 317, 320}
_LAYOUT |= {*range(322, 326), 332, 338, 339, 347, 512, *range(514, 522), 529, 530, 532}
_SUBJECT = {0x9214, 0xA214}  # SubjectArea and SubjectLocation, in stored pixels.


@dataclass(frozen=True)
class Exif:
    """The first directory and its subdirectories. `notes` name all else that the block holds."""

    order: Order = "<"
    tags: Directory = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @classmethod
    def from_bytes(cls, data: bytes) -> Exif:
        """Parse an EXIF block."""
        if not data:
            return cls()
        parser = ifd.Parser(io.BytesIO(data.removeprefix(PREFIX).removeprefix(PREFIX)))
        try:
            exif = cls.from_directory(parser, parser.first)
        except EOFError:
            return cls(notes=left_out([("the damaged EXIF", len(data))]))
        padding = len(data) - len(data.rstrip(b"\0"))
        rest = unused(parser.unread() - padding)
        try:
            if any(islice(parser.pages(), 1, 2)):
                rest = ("left out the thumbnail",)
        except EOFError:
            rest = ("left out a damaged part of the EXIF",)
        return replace(exif, notes=exif.notes + rest)

    @classmethod
    def from_directory(cls, parser: ifd.Parser, start: int, taken: Collection[int] = ()) -> Exif:
        """Parse the directory at `start`, of which the caller has `taken` some tags."""
        # A maker note holds offsets that break when it moves, and often an unmarked preview.
        tags = parser.directory(
            start, lambda parent, tag: tag != Base.MakerNote if parent else tag in _DESCRIPTIVE
        )
        notes = left_out(
            (f"the TIFF tag {tag} {TAGS.get(tag, '')}".strip(), size)
            for tag, size in parser.skipped
            if tag not in _LAYOUT and tag not in taken
        )
        return cls(parser.order, tags, notes)

    def __bool__(self) -> bool:
        return bool(self.tags)

    @property
    def orientation(self) -> int | None:
        """How the stored pixels are turned, from 1 (upright) to 8, if that is stated."""
        value = self._number(Base.Orientation)
        return int(value) if value in range(1, 9) else None

    @property
    def dpi(self) -> Dpi | None:
        """The stored pixels per inch, across and down."""
        x, y = self._number(Base.XResolution), self._number(Base.YResolution)
        inches = _INCHES.get(int(self._number(Base.ResolutionUnit) or 2))
        return (x / inches, y / inches) if x and y and inches else None

    def describing(self, view: View, note: Note) -> Exif:
        """Return the tags for a copy."""
        tags = dict(self.tags)
        if Base.Orientation in tags or view.orientation != 1:
            tags[Base.Orientation] = ifd.numbers(self.order, SHORT, view.orientation)
        x, y = Base.XResolution, Base.YResolution
        if view.swapped and x in tags and y in tags:
            tags[x], tags[y] = tags[y], tags[x]
        photo = tags.pop(IFD.Exif, None)
        photo = dict(photo) if isinstance(photo, dict) else {}
        for tag, side in ((Base.ExifImageWidth, view.width), (Base.ExifImageHeight, view.height)):
            if tag in photo:
                photo[tag] = ifd.numbers(self.order, LONG, side)
        if view.moved and _SUBJECT & photo.keys():
            note(f"left out the subject area, {MOVED}")
            photo = {tag: value for tag, value in photo.items() if tag not in _SUBJECT}
        return replace(self, tags=tags | {IFD.Exif: photo} if photo else tags)

    def without(self, tag: int) -> Exif:
        """Return the tags less one of the first directory."""
        return replace(self, tags={key: value for key, value in self.tags.items() if key != tag})

    def with_default(self, tag: int, entry: Entry) -> Exif:
        """Return the tags with one more, unless they have it."""
        return replace(self, tags={tag: entry, **self.tags})

    def with_dpi(self, dpi: Dpi, note: Note) -> Exif:
        """Return the tags with this resolution, unless they state it more exactly."""
        if self.dpi and math.dist(dpi, self.dpi) < 1:  # JFIF counts whole pixels an inch.
            return self
        if self.dpi:
            note("left out EXIF's resolution, which differs from that of the file's header")
        tags = self.tags | {Base.ResolutionUnit: ifd.numbers(self.order, SHORT, 2)}
        for tag, value in zip((Base.XResolution, Base.YResolution), dpi, strict=True):
            ratio = Fraction(value).limit_denominator(10_000).as_integer_ratio()
            tags[tag] = Entry(RATIONAL, 1, struct.pack(self.order + "II", *ratio))
        return replace(self, tags=tags)

    def to_bytes(self) -> bytes:
        """Return the EXIF block without its prefix, or nothing if there are no tags."""
        if not self.tags:
            return b""
        return ifd.header(self.order, 8) + ifd.packed(self.order, self.tags, 8)

    def _number(self, tag: int) -> float:
        """Return a tag's single number, or 0."""
        entry = self.tags.get(tag)
        layouts = {SHORT: "H", LONG: "I", RATIONAL: "II"}
        if not isinstance(entry, Entry) or entry.length != 1 or entry.type not in layouts:
            return 0
        top, bottom = (*struct.unpack(self.order + layouts[entry.type], entry.data), 1)[:2]
        return float(top / bottom) if bottom else 0
