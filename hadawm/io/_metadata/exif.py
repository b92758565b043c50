"""EXIF: the tags that describe a picture, apart from those that lay out its pixels."""

from __future__ import annotations

import io
import struct
from dataclasses import dataclass, field, replace
from fractions import Fraction

from PIL.ExifTags import IFD, Base

from hadawm.io._metadata import ifd as _ifd
from hadawm.io._metadata.ifd import LONG, RATIONAL, SHORT, Directory, Entry, Order

PREFIX = b"Exif\0\0"

Dpi = tuple[float, float]

_INCHES = {2: 1.0, 3: 1 / 2.54}
_DESCRIPTIVE = {
    *(Base.DocumentName, Base.ImageDescription, Base.Make, Base.Model, Base.PageName),
    *(Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit),
    *(Base.Software, Base.DateTime, Base.Artist, Base.HostComputer, Base.Copyright),
    *(Base.WhitePoint, Base.PrimaryChromaticities, Base.Rating, Base.RatingPercent),
    *(Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject),
    *(Base.PageNumber, IFD.Exif, IFD.GPSInfo),
}


@dataclass(frozen=True)
class Exif:
    """The first directory with those below it. The thumbnail's directory is never read."""

    order: Order = "<"
    tags: Directory = field(default_factory=dict)

    @classmethod
    def from_bytes(cls, data: bytes) -> Exif:
        """Parse an EXIF block."""
        if not data:
            return cls()
        parser = _ifd.Parser(io.BytesIO(data.removeprefix(PREFIX).removeprefix(PREFIX)))
        return cls.from_directory(parser, parser.first)

    @classmethod
    def from_directory(cls, parser: _ifd.Parser, start: int) -> Exif:
        """Parse the directory at `start`."""
        tags = parser.directory(start, lambda parent, tag: bool(parent) or tag in _DESCRIPTIVE)
        return cls(parser.order, tags)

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

    @property
    def has_maker_note(self) -> bool:
        """Whether the camera added a block in a format of its own."""
        return Base.MakerNote in self._photo

    def describing(self, height: int, width: int, orientation: int, *, swapped: bool) -> Exif:
        """Return the tags for a copy of this size, whose rows may be the source's columns."""
        tags = dict(self.tags)
        if Base.Orientation in tags or orientation != 1:
            tags[Base.Orientation] = _ifd.numbers(self.order, SHORT, orientation)
        x, y = Base.XResolution, Base.YResolution
        if swapped and x in tags and y in tags:
            tags[x], tags[y] = tags[y], tags[x]
        photo = dict(self._photo)
        # A maker note holds offsets that break when it moves, and often an unmarked preview.
        photo.pop(Base.MakerNote, None)
        for tag, side in ((Base.ExifImageWidth, width), (Base.ExifImageHeight, height)):
            if tag in photo:
                photo[tag] = _ifd.numbers(self.order, LONG, side)
        tags.pop(IFD.Exif, None)
        return replace(self, tags=tags | {IFD.Exif: photo} if photo else tags)

    def without(self, tag: int) -> Exif:
        """Return the tags less one of the first directory."""
        return replace(self, tags={key: value for key, value in self.tags.items() if key != tag})

    def with_text(self, tag: int, text: str) -> Exif:
        """Return the tags with one more."""
        return replace(self, tags=self.tags | {tag: _ifd.blob(_ifd.ASCII, text.encode() + b"\0")})

    def with_dpi(self, dpi: Dpi | None) -> Exif:
        """Return the tags with this resolution, if there is one."""
        if dpi is None or dpi == self.dpi:
            return self
        tags = self.tags | {Base.ResolutionUnit: _ifd.numbers(self.order, SHORT, 2)}
        for tag, value in zip((Base.XResolution, Base.YResolution), dpi, strict=True):
            ratio = Fraction(value).limit_denominator(10_000).as_integer_ratio()
            tags[tag] = Entry(RATIONAL, 1, struct.pack(self.order + "II", *ratio))
        return replace(self, tags=tags)

    def to_bytes(self) -> bytes:
        """Return the EXIF block without its prefix, or nothing if there are no tags."""
        if not self.tags:
            return b""
        return _ifd.header(self.order, 8) + _ifd.packed(self.order, self.tags, 8)

    @property
    def _photo(self) -> Directory:
        photo = self.tags.get(IFD.Exif)
        return photo if isinstance(photo, dict) else {}

    def _number(self, tag: int) -> float:
        """Return a tag's single number, or 0."""
        entry = self.tags.get(tag)
        layouts = {SHORT: "H", LONG: "I", RATIONAL: "II"}
        if not isinstance(entry, Entry) or entry.length != 1 or entry.type not in layouts:
            return 0
        top, bottom = (*struct.unpack(self.order + layouts[entry.type], entry.data), 1)[:2]
        return float(top / bottom) if bottom else 0
