"""IPTC's fields, and the Photoshop resources in which most formats keep them."""

from __future__ import annotations

import hashlib
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hadawm.io._metadata.losses import left_out

_FIELDS, _DIGEST = 0x404, 0x425
_RIGHTS = (0x40A, 0x40B)  # The copyright flag, and the address of the notice.
_THUMBNAILS = (0x409, 0x40C)
_PATHS = range(2000, 3000)
_PREVIEW = {(2, 200), (2, 201), (2, 202), *((7, n) for n in (10, 20, 90, 95)), (8, 10), (9, 10)}
_RESOURCE = re.compile(rb"8BIM(..)(.)", re.DOTALL)


@dataclass(frozen=True)
class Iptc:
    """The fields, and the resources worth keeping. Others hold previews, or copies of EXIF."""

    fields: bytes = b""
    resources: dict[int, bytes] = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def from_blocks(cls, *blocks: bytes) -> Iptc:
        """Parse blocks of bare fields or of resources. The first that has fields gives them."""
        fields, resources, left = b"", {}, []
        for number, data, whole in (each for block in blocks for each in _resources(block)):
            if number == _FIELDS and fields.rstrip(b"\0") in (b"", data.rstrip(b"\0")):
                fields = data
            elif number in (_DIGEST, *_RIGHTS) or number in _PATHS:
                resources[number] = whole
            else:
                kind = "Photoshop's thumbnail" if number in _THUMBNAILS else "Photoshop's settings"
                left.append(("a second set of IPTC" if number == _FIELDS else kind, len(data)))
        kept = _without_preview(fields)
        if lost := fields[len(kept) :].strip(b"\0"):
            left.append(("a preview or damaged fields of the IPTC", len(lost)))
        if _DIGEST in resources:  # It tells editors that the fields still agree with the XMP.
            resources[_DIGEST] = resources[_DIGEST].replace(_digest(fields), _digest(kept))
        return cls(kept, resources, left_out(left))

    def __bool__(self) -> bool:
        return bool(self.fields or self.resources)

    def without_paths(self) -> Iptc:
        """Return all but the clipping paths, which do not turn with the picture."""
        kept = {number: data for number, data in self.resources.items() if number not in _PATHS}
        return replace(self, resources=kept)

    def to_bytes(self) -> bytes:
        """Return the fields and the rest as one block of resources."""
        head = struct.pack(">4sH2xI", b"8BIM", _FIELDS, len(self.fields))
        fields = head + self.fields + bytes(len(self.fields) % 2) if self.fields else b""
        return b"".join([fields, *self.resources.values()])


def _resources(block: bytes) -> Iterator[tuple[int, bytes, bytes]]:
    """Yield each resource's number, its data and all its bytes. What follows them has number 0."""
    position = 0
    while match := _RESOURCE.match(block, position):
        start = match.end() + (match[2][0] | 1) + 4  # After a name of even length, and the size.
        end = start + int.from_bytes(block[start - 4 : start], "big")
        if end > len(block):
            break
        padding = bytes((end - start) % 2)
        yield int.from_bytes(match[1], "big"), block[start:end], block[position:end] + padding
        position = end + len(padding)
    if block[position:].strip(b"\0"):
        yield _FIELDS if block.startswith(b"\x1c") else 0, block[position:], b""


def _digest(fields: bytes) -> bytes:
    return hashlib.md5(fields, usedforsecurity=False).digest()


def _without_preview(fields: bytes) -> bytes:
    kept, position = [], 0
    while fields[position : position + 1] == b"\x1c" and position + 5 <= len(fields):
        record, number, size = struct.unpack_from(">xBBH", fields, position)
        start = position + 5
        if size >= 0x8000:  # The rest is then the length of the length.
            start += size - 0x8000
            size = int.from_bytes(fields[position + 5 : start], "big")
        if (record, number) not in _PREVIEW and start + size <= len(fields):
            kept.append(fields[position : start + size])
        position = start + size
    return b"".join(kept)
