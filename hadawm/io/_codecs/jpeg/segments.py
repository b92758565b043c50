"""The segments that open a JPEG file, and the metadata in them."""

import re
import struct
from collections.abc import Iterable, Iterator, Sequence

from hadawm.io._codecs.reader import as_text
from hadawm.io._metadata import exif as _exif
from hadawm.io._metadata import xmp as _xmp
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.iptc import Iptc
from hadawm.io._metadata.record import Metadata

Segment = tuple[int, bytes]

START, END = b"\xff\xd8", b"\xff\xd9"
JFIF = 0xE0

_APP1, _APP2, _APP11, _APP13, _COMMENT, _SCAN = 0xE1, 0xE2, 0xEB, 0xED, 0xFE, 0xDA
_FRAMES = {*range(0xC0, 0xD0), 0xDE, 0xF7} - {0xC4, 0xC8, 0xCC}
_MARKER = re.compile(rb"\xff([^\x00\x01\xd0-\xd8\xff])")  # The others have no body.
_EXTENSION = b"http://ns.adobe.com/xmp/extension/\0"
_PROFILE = b"ICC_PROFILE\0"
_PHOTOSHOP = b"Photoshop 3.0\0"
_ROOM = 65533
_UNITS = {1: 1.0, 2: 2.54}


def split(data: bytes) -> tuple[list[Segment], int]:
    """Return the segments up to the first scan's header, and where its data start."""
    segments, position = [], len(START)
    while match := _MARKER.search(data, position):
        start = match.end()
        position = start + int.from_bytes(data[start : start + 2], "big")
        segments.append((match[1][0], data[start + 2 : position]))
        if match[1][0] == _SCAN and position <= len(data):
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


def tags(segments: Sequence[Segment]) -> tuple[Exif, bytes]:
    """Return the EXIF, and the XMP without its extension."""
    exif = b"".join(body[1:] for body in _bodies(segments, _APP1, _exif.PREFIX[:-1]))
    packets = _bodies(segments, _APP1, _xmp.JPEG_PREFIX)
    return Exif.from_bytes(exif), _xmp.as_utf8(packets[0]) if packets else b""


def profile(segments: Sequence[Segment]) -> bytes:
    """Return the ICC profile, if all its numbered parts are there."""
    parts = sorted(_bodies(segments, _APP2, _PROFILE))
    whole = parts and parts[0][1:2] == bytes([len(parts) % 256])
    return b"".join(part[2:] for part in parts) if whole else b""


def metadata(segments: Sequence[Segment]) -> Metadata:
    """Return all the metadata."""
    exif, xmp = tags(segments)
    # Each part starts with the digest that the main packet names, the length and its own offset.
    parts = sorted(part for part in _bodies(segments, _APP1, _EXTENSION) if part[:32] in xmp)
    jfif = b"".join(_bodies(segments, JFIF, b"JFIF\0")).ljust(7, b"\0")
    unit, x, y = struct.unpack_from(">2xBHH", jfif)
    losses = {
        "the content credentials (C2PA)": any(
            b"c2pa" in body for body in _bodies(segments, _APP11, b"JP")
        ),
        "the HDR gain map": b"hdrgm:" in xmp,
        "the motion photo's video": b"MotionPhoto" in xmp or b"MicroVideo" in xmp,
    }
    return Metadata(
        profile(segments),
        exif,
        _xmp.merged(xmp, b"".join(part[40:] for part in parts)),
        Iptc.from_blocks(b"".join(_bodies(segments, _APP13, _PHOTOSHOP))),
        dpi=(x * _UNITS[unit], y * _UNITS[unit]) if unit in _UNITS else None,
        comment="\n".join(map(as_text, _bodies(segments, _COMMENT, b""))),
        notes=tuple(f"left out {what}" for what, lost in losses.items() if lost),
    )


def from_metadata(metadata: Metadata) -> Iterator[Segment]:
    """Yield the segments that follow the JFIF header."""
    if metadata.exif:
        exif = _exif.PREFIX + metadata.exif.to_bytes()
        if len(exif) > _ROOM:
            raise ValueError(f"JPEG holds {_ROOM} bytes of EXIF, got {len(exif)}; use PNG")
        yield _APP1, exif
    packet, extension, digest = _xmp.split(metadata.xmp, _ROOM - len(_xmp.JPEG_PREFIX) - 2)
    if packet:
        yield _APP1, _xmp.JPEG_PREFIX + packet
    for start, part in _parts(extension):
        yield _APP1, _EXTENSION + digest + struct.pack(">II", len(extension), start) + part
    parts = _parts(metadata.profile)
    if len(parts) > 255:
        raise ValueError(f"JPEG holds no profile of {len(metadata.profile)} bytes; use PNG")
    for number, (_, part) in enumerate(parts, 1):
        yield _APP2, _PROFILE + bytes([number, len(parts)]) + part
    yield from ((_APP13, _PHOTOSHOP + part) for _, part in _parts(metadata.iptc.to_bytes()))
    yield from ((_COMMENT, part) for _, part in _parts(metadata.comment.encode()))


def _bodies(segments: Sequence[Segment], kind: int, prefix: bytes) -> list[bytes]:
    """Return what follows the prefix in each segment of this kind that has it."""
    return [
        body[len(prefix) :] for found, body in segments if found == kind and body.startswith(prefix)
    ]


def _parts(data: bytes) -> list[tuple[int, bytes]]:
    """Return pieces that fit a segment beside any prefix, with their offsets."""
    step = _ROOM - 100
    return [(start, data[start : start + step]) for start in range(0, len(data), step)]
