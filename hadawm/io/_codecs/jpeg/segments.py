"""The segments of which a JPEG file is made."""

import re
import struct
from collections.abc import Iterable, Sequence

Segment = tuple[int, bytes]

START, END = b"\xff\xd8", b"\xff\xd9"
JFIF, SCAN = 0xE0, 0xDA

_FRAMES = {*range(0xC0, 0xD0), 0xDE, 0xF7} - {0xC4, 0xC8, 0xCC}
_MARKER = re.compile(rb"\xff([^\x00\x01\xd0-\xd8\xff])")  # The others have no body.


def split(data: bytes, position: int = len(START), last: int = SCAN) -> tuple[list[Segment], int]:
    """Return the segments from `position` up to one of the kind `last`, and where that ends."""
    segments: list[Segment] = []
    while match := _MARKER.search(data, position):
        start, kind = match.end(), match[1][0]
        if kind == last == END[1]:
            return segments, start
        position = start + int.from_bytes(data[start : start + 2], "big")
        segments.append((kind, data[start + 2 : position]))
        if kind == last and position <= len(data):
            return segments, position
    raise EOFError("it ends early")


def frame(segments: Sequence[Segment]) -> tuple[int, int, int, int, bytes]:
    """Return the coding process, the bits, the height, the width and each channel's sampling."""
    for kind, body in segments:
        if kind in _FRAMES:
            bits, height, width, count = struct.unpack_from(">BHHB", body)
            return kind, bits, height, width, body[7::3][:count]
    raise ValueError("it has no frame header")


def joined(segments: Iterable[Segment]) -> bytes:
    """Return the bytes of these segments."""
    return b"".join(struct.pack(">BBH", 255, kind, len(body) + 2) + body for kind, body in segments)
