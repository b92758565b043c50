"""EXIF, copied entry by entry.

Pillow's writer guesses each tag's type anew, and turns the © of a copyright notice into question
marks. Here values stay the bytes that they were, and only their offsets change.
"""

from __future__ import annotations

import io
import struct
from dataclasses import dataclass, field, replace
from typing import BinaryIO, Literal, NamedTuple

from PIL.ExifTags import IFD, Base

from hadawm._base.images import Image

PREFIX = b"Exif\0\0"

_SHORT, _LONG, _RATIONAL = 3, 4, 5
_VALUE_BYTES = dict(enumerate([1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4], 1)) | {16: 8, 18: 8, 129: 1}
_BUDGET_BYTES = 1 << 20
_INCHES = {2: 1.0, 3: 1 / 2.54}

# In a TIFF file the first directory also lays out the pixels, so only these tags are taken.
_DESCRIPTIVE = {
    *(Base.DocumentName, Base.ImageDescription, Base.Make, Base.Model, Base.PageName),
    *(Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit),
    *(Base.Software, Base.DateTime, Base.Artist, Base.HostComputer, Base.Copyright),
    *(Base.WhitePoint, Base.PrimaryChromaticities, Base.Rating, Base.RatingPercent),
    *(Base.XPTitle, Base.XPComment, Base.XPAuthor, Base.XPKeywords, Base.XPSubject),
}
_CHILDREN = {0: (IFD.Exif, IFD.GPSInfo), IFD.Exif: (IFD.Interop,)}


class Entry(NamedTuple):
    """The value of one tag: its TIFF type, its number of items and its bytes."""

    type: int
    length: int
    data: bytes


Directory = dict[int, "Entry | Directory"]


@dataclass(frozen=True)
class Exif:
    """The first directory with those below it. The thumbnail's directory is never read."""

    order: Literal["<", ">"] = "<"
    tags: Directory = field(default_factory=dict)

    @classmethod
    def from_bytes(cls, data: bytes) -> Exif:
        """Parse an EXIF block."""
        return cls.from_file(io.BytesIO(data.removeprefix(PREFIX)))

    @classmethod
    def from_file(cls, file: BinaryIO, start: int | None = None) -> Exif:
        """Parse the TIFF directory at `start`, or the first. Broken entries are left out."""
        file.seek(0)
        head = file.read(8)
        if len(head) < 8 or head[:2] not in (b"II", b"MM"):
            return cls()
        order: Literal["<", ">"] = "<" if head[:2] == b"II" else ">"
        version, first = struct.unpack(order + "2xHI", head)
        return cls(order, _Parser(file, order, big=version == 43).directory(start or first, 0))

    @property
    def orientation(self) -> int:
        """How the stored pixels are turned, from 1 (upright) to 8."""
        value = self._number(Base.Orientation)
        return int(value) if value in range(1, 9) else 1

    @property
    def dpi(self) -> tuple[float, float] | None:
        """The stored pixels per inch, across and down."""
        x, y = self._number(Base.XResolution), self._number(Base.YResolution)
        inches = _INCHES.get(int(self._number(Base.ResolutionUnit) or 2))
        return (x / inches, y / inches) if x and y and inches else None

    def upright(self, pixels: Image) -> Image:
        """Return a view of the stored pixels as a viewer shows them."""
        if self.orientation >= 5:
            pixels = pixels.swapaxes(0, 1)
        if self.orientation in (2, 3, 6, 7):
            pixels = pixels[:, ::-1]
        return pixels[::-1] if self.orientation in (3, 4, 7, 8) else pixels

    def describing(self, height: int, width: int) -> Exif:
        """Return the tags for an upright copy of this size."""
        tags = dict(self.tags)
        if Base.Orientation in tags:
            tags[Base.Orientation] = Entry(_SHORT, 1, struct.pack(self.order + "H", 1))
        x, y = Base.XResolution, Base.YResolution
        if self.orientation >= 5 and x in tags and y in tags:
            tags[x], tags[y] = tags[y], tags[x]
        if isinstance(photo := tags.get(IFD.Exif), dict):
            sizes = {Base.ExifImageWidth: width, Base.ExifImageHeight: height}
            tags[IFD.Exif] = photo | {tag: self._long(sizes[tag]) for tag in sizes if tag in photo}
        return replace(self, tags=tags)

    def to_bytes(self) -> bytes:
        """Return the EXIF block, or nothing if there are no tags."""
        if not self.tags:
            return b""
        head = (b"II" if self.order == "<" else b"MM") + struct.pack(self.order + "HI", 42, 8)
        return PREFIX + head + self._packed(self.tags, len(head))

    def added_to(self, tiff: bytes) -> bytes:
        """Return a one-page TIFF file of the same byte order with these tags among its own."""
        if not self.tags:
            return tiff
        (first,) = struct.unpack_from(self.order + "I", tiff, 4)
        own = _Parser(io.BytesIO(tiff), self.order, budget=len(tiff)).directory(first, None)
        padding = bytes(len(tiff) % 2)
        end = len(tiff) + len(padding)
        directory = self._packed(self.tags | own, end)
        return b"".join([tiff[:4], self._long(end).data, memoryview(tiff)[8:], padding, directory])

    def _packed(self, tags: Directory, start: int) -> bytes:
        """Return a directory and its values, laid out to stand at offset `start`."""
        table, values = struct.pack(self.order + "H", len(tags)), b""
        for tag, entry in sorted(tags.items()):
            here = start + 2 + 12 * len(tags) + 4 + len(values)
            if isinstance(entry, dict):
                values += self._packed(entry, here)
                entry = self._long(here)
            elif len(entry.data) > 4:
                values += entry.data + bytes(len(entry.data) % 2)
                entry = entry._replace(data=self._long(here).data)
            table += struct.pack(self.order + "HHI4s", tag, *entry)
        return table + bytes(4) + values

    def _long(self, value: int) -> Entry:
        return Entry(_LONG, 1, struct.pack(self.order + "I", value))

    def _number(self, tag: int) -> float:
        """Return a tag's single number, or 0."""
        entry = self.tags.get(tag)
        layouts = {_SHORT: "H", _LONG: "I", _RATIONAL: "II"}
        if not isinstance(entry, Entry) or entry.length != 1 or entry.type not in layouts:
            return 0
        top, bottom = (*struct.unpack(self.order + layouts[entry.type], entry.data), 1)[:2]
        return float(top / bottom) if bottom else 0


@dataclass
class _Parser:
    """Reads directories. The budget bounds what entries that share one long value can cost."""

    file: BinaryIO
    order: str
    big: bool = False
    budget: int = _BUDGET_BYTES

    def directory(self, start: int, parent: int | None) -> Directory:
        """Return the directory that tag `parent` points to: 0 for the first, None for all of it."""
        count, word = ("Q", "Q") if self.big else ("H", "I")
        counter = struct.Struct(self.order + count)
        row = struct.Struct(f"{self.order}HH{word}{8 if self.big else 4}s")
        (rows,) = counter.unpack(self._read(start, counter.size) or bytes(counter.size))
        table = self._read(start + counter.size, rows * row.size)
        tags: Directory = {}
        for tag, type_, length, inline in row.iter_unpack(table):
            (offset,) = struct.unpack(self.order + word, inline)
            size = _VALUE_BYTES.get(type_, 0) * length
            if parent is not None and tag in _CHILDREN.get(parent, ()):
                if child := self.directory(offset, tag):
                    tags[tag] = child
            elif self._wanted(tag, parent):
                data = inline[:size] if size <= len(inline) else self._read(offset, size)
                if data:
                    tags[tag] = Entry(type_, length, data)
        return tags

    @staticmethod
    def _wanted(tag: int, parent: int | None) -> bool:
        # A maker note holds offsets that break when it moves, and often an unmarked preview.
        return tag in _DESCRIPTIVE if parent == 0 else tag != Base.MakerNote

    def _read(self, start: int, size: int) -> bytes:
        """Return all of the bytes, or none."""
        if size > self.budget or start + size > self.file.seek(0, io.SEEK_END):
            return b""
        self.budget -= size
        self.file.seek(start)
        return self.file.read(size)
