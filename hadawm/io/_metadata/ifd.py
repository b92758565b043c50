"""TIFF directories, of which EXIF is made too, copied entry by entry.

Pillow's writer guesses each tag's type anew, and turns the © of a copyright notice into question
marks. Here values stay the bytes that they were, and only their offsets change.
"""

import io
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import BinaryIO, Literal, NamedTuple

from PIL.ExifTags import IFD

BYTE, ASCII, SHORT, LONG, RATIONAL, UNDEFINED = 1, 2, 3, 4, 5, 7

_VALUE_BYTES = dict(enumerate([1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4], 1)) | {16: 8, 18: 8, 129: 1}
CHILDREN = {0: (IFD.Exif, IFD.GPSInfo), IFD.Exif: (IFD.Interop,)}
_SPARE_BYTES = 1 << 20

Order = Literal["<", ">"]


class Entry(NamedTuple):
    """The value of one tag: its TIFF type, its number of items and its bytes."""

    type: int
    length: int
    data: bytes


Directory = dict[int, "Entry | Directory"]


def numbers(order: Order, type_: int, *values: int) -> Entry:
    """Return an entry of SHORT or LONG numbers."""
    layout = f"{order}{len(values)}{'H' if type_ == SHORT else 'I'}"
    return Entry(type_, len(values), struct.pack(layout, *values))


def blob(type_: int, data: bytes) -> Entry:
    """Return an entry of a type whose items are single bytes."""
    return Entry(type_, len(data), data)


def header(order: Order, first: int) -> bytes:
    """Return the eight bytes that open a TIFF file whose first directory stands at `first`."""
    return (b"II" if order == "<" else b"MM") + struct.pack(order + "HI", 42, first)


def packed(order: Order, tags: Directory, start: int, *, last: bool = True) -> bytes:
    """Return a directory and its values, laid out to stand at `start`, maybe before another."""
    table, values = struct.pack(order + "H", len(tags)), b""
    end = start + 2 + 12 * len(tags) + 4
    for tag, entry in sorted(tags.items()):
        here = end + len(values)
        if isinstance(entry, dict):
            values += packed(order, entry, here)
            entry = numbers(order, LONG, here)
        elif len(entry.data) > 4:
            values += entry.data + bytes(len(entry.data) % 2)
            entry = entry._replace(data=numbers(order, LONG, here).data)
        table += struct.pack(order + "HHI4s", tag, *entry)
    return table + numbers(order, LONG, 0 if last else end + len(values)).data + values


def with_directories(order: Order, tiff: bytes, pages: Sequence[Directory]) -> bytes:
    """Return a TIFF file with these directories, at its end, in place of its own."""
    end = len(tiff) + len(tiff) % 2
    parts: list[bytes | memoryview] = [
        header(order, end),
        memoryview(tiff)[8:],
        bytes(len(tiff) % 2),
    ]
    for number, tags in enumerate(pages, 1):
        parts.append(packed(order, tags, end, last=number == len(pages)))
        end += len(parts[-1])
    return b"".join(parts)


class Parser:
    """Reads the directories of a TIFF file or an EXIF block."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.size = file, file.seek(0, io.SEEK_END)
        self._budget = self.size + _SPARE_BYTES  # What entries that share one long value may cost.
        file.seek(0)
        head = file.read(16).ljust(16, b"\0")
        self.order: Order = ">" if head[:2] == b"MM" else "<"
        big = b"+" in head[2:4]
        self._count = struct.Struct(self.order + ("Q" if big else "H"))
        self._word = struct.Struct(self.order + ("Q" if big else "I"))
        self._row = struct.Struct(self.order + ("HHQ8s" if big else "HHI4s"))
        (first,) = self._word.unpack_from(head, self._word.size)
        self.skipped: list[tuple[int, int]] = []  # The tag and size of each entry not returned.
        self.first: int = first if head[:2] in (b"II", b"MM") else 0

    def directory(
        self, start: int, wanted: Callable[[int, int], bool], parent: int = 0
    ) -> Directory:
        """Return the entries that ``wanted(parent, tag)`` picks, and skip those that are broken."""
        tags: Directory = {}
        for tag, type_, length, inline in self._row.iter_unpack(self._table(start)):
            (offset,), size = self._word.unpack(inline), _VALUE_BYTES.get(type_, 0) * length
            try:
                if wanted(parent, tag) and tag in CHILDREN.get(parent, ()):
                    if child := self.directory(offset, wanted, tag):
                        tags[tag] = child
                elif wanted(parent, tag) and size:
                    data = self._read(offset, size) if size > len(inline) else inline[:size]
                    tags[tag] = Entry(type_, length, data)
                elif length:
                    self.skipped.append((tag, size))
            except EOFError:
                self.skipped.append((tag, size))
        return tags

    def pages(self, vital: frozenset[int] = frozenset()) -> Iterator[int]:
        """Yield where each page's directory starts. It, and its `vital` values, must be whole."""
        start, seen = self.first, set()
        while start and start not in seen:
            seen.add(start)
            table = self._table(start)
            for tag, type_, length, inline in self._row.iter_unpack(table):
                size = _VALUE_BYTES.get(type_, 0) * length if tag in vital else 0
                if size > len(inline) and self._word.unpack(inline)[0] + size > self.size:
                    raise EOFError("it ends early")
            link = self._read(start + self._count.size + len(table), self._word.size)
            yield start
            (start,) = self._word.unpack(link)

    def unread(self) -> int:
        """Return the size of the file, less all that has been read or skipped."""
        return self._budget - _SPARE_BYTES - sum(size for _, size in self.skipped)

    def _table(self, start: int) -> bytes:
        (count,) = self._count.unpack(self._read(start, self._count.size))
        return self._read(start + self._count.size, count * self._row.size)

    def _read(self, start: int, size: int) -> bytes:
        if not start or size > self._budget or start + size > self.size:
            raise EOFError("it ends early")
        self._budget -= size
        self._file.seek(start)
        return self._file.read(size)
