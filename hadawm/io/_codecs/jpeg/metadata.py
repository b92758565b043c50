"""The metadata in a JPEG's segments, and what phones append to its picture."""

import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress

from PIL.ExifTags import Base

from hadawm.io._codecs.jpeg.segments import END, JFIF, START, Segment, split
from hadawm.io._metadata import ifd, xmp
from hadawm.io._metadata.exif import PREFIX, Exif
from hadawm.io._metadata.iptc import Iptc
from hadawm.io._metadata.losses import ASPECT_RATIO, Parts, left_out, trailer
from hadawm.io._metadata.record import Metadata

_APP1, _APP2, _APP13, _COMMENT = 0xE1, 0xE2, 0xED, 0xFE
_DUCKY = "APP12 Ducky"
_DUCKY_QUALITY, _DUCKY_COMMENT, _DUCKY_COPYRIGHT = 1, 2, 3
_EXTENSION = "http://ns.adobe.com/xmp/extension/"
_IDENTIFIER = re.compile(rb"([A-Za-z][ -~]{2,39})\0")
_JFIF_HEADER = struct.Struct(">2xBHH2x")
_ROOM = 65533
_UNITS = {1: 1.0, 2: 2.54}
_CENTRED_CHROMA = 1
_NEXT_PICTURE = re.compile(rb"\0*\xff\xd8(?=\xff)")
_PURPOSE = re.compile(rb"(?i)iso:ts:21496|gain.?map|aux:(depth|disparity)|depthData")


def from_segments(segments: Sequence[Segment]) -> Metadata:
    """Return the metadata, with phrases on all other application segments."""
    parts = _parts(segments)
    parts.take_all("APP14 Adobe")  # It tells the decoder how the colours are stored.
    # Long EXIF goes on in further segments, which have no TIFF header of their own.
    exif = [parts.take("APP1 Exif")]
    exif += parts.take_all("APP1 Exif", lambda body: body[1:5] not in (b"II*\0", b"MM\0*"))
    packet = parts.take(f"APP1 {xmp.JPEG_NAME}")
    # A piece starts with the digest that the main packet names, the length and its own offset.
    extension = sorted(parts.take_all(f"APP1 {_EXTENSION}", lambda body: body[:32] in packet))
    # A piece starts with its number, and the number of pieces.
    count = bytes([len(parts.bodies.get("APP2 ICC_PROFILE", [])) % 256])
    profile = sorted(parts.take_all("APP2 ICC_PROFILE", lambda body: body[1:2] == count))
    jfif = parts.take("APP0 JFIF").ljust(_JFIF_HEADER.size, b"\0")
    unit, x, y = _JFIF_HEADER.unpack_from(jfif)
    notes = [ASPECT_RATIO] if x != y and unit not in _UNITS else []
    if jfif[_JFIF_HEADER.size :].strip(b"\0"):
        notes.append("left out the thumbnail")
    if any(b"c2pa" in body for body in parts.bodies.get("APP11", [])):
        notes += left_out(("C2PA", len(body)) for body in parts.take_all("APP11"))
    web_texts = _ducky_texts(parts)
    return Metadata(
        b"".join(piece[2:] for piece in profile),
        Exif.from_bytes(b"".join(piece[1:] for piece in exif)),
        packet,
        Iptc.from_blocks(b"".join(parts.take_all("APP13 Photoshop 3.0"))),
        extended_xmp=b"".join(piece[40:] for piece in extension),
        dpi=(x * _UNITS[unit], y * _UNITS[unit]) if unit in _UNITS else None,
        comments=(*parts.take_all("COM"), *filter(None, [web_texts.get(_DUCKY_COMMENT)])),
        web_copyright=web_texts.get(_DUCKY_COPYRIGHT, b""),
        notes=(*notes, *parts.left_out()),
    )


def appended(data: bytes, scan: int) -> Iterator[str]:
    """Yield phrases on what follows the first scan: segments, further pictures and other data."""
    end, pictures = len(data), []
    with suppress(EOFError):  # A picture that is cut short counts as other data.
        segments, end = split(data, scan, END[1])
        yield from _parts(segments).left_out()
        while picture := _NEXT_PICTURE.match(data, end):
            segments, end = split(data, picture.end(), END[1])
            purpose = _PURPOSE.search(b"".join(body for _, body in segments))
            kind = "a further picture " + (purpose[0].decode("latin-1") if purpose else "")
            pictures.append((kind.strip(), end - picture.end() + len(START)))
    yield from left_out(pictures)
    yield from trailer(data[end:])


def to_segments(metadata: Metadata) -> Iterator[Segment]:
    """Yield the segments that follow the JFIF header."""
    if exif := metadata.exif:
        centred = ifd.numbers(exif.order, ifd.SHORT, _CENTRED_CHROMA)
        exif = exif.with_default(Base.YCbCrPositioning, centred)  # EXIF requires it in a JPEG.
        yield _APP1, _whole("EXIF", PREFIX + exif.to_bytes())
    standard, extension, digest = metadata.xmp, b"", b""
    if len(standard) > (room := _ROOM - len(xmp.JPEG_NAME) - 3):
        standard, extension, digest = xmp.Packet(standard).split(room)
    if standard:
        yield _APP1, _whole("XMP", f"{xmp.JPEG_NAME}\0".encode() + standard)
    for start, piece in _pieces(extension):
        head = f"{_EXTENSION}\0".encode() + digest + struct.pack(">II", len(extension), start)
        yield _APP1, head + piece
    pieces = _pieces(metadata.profile)
    if len(pieces) > 255:
        raise ValueError(f"JPEG holds no profile of {len(metadata.profile)} bytes; use PNG")
    for number, (_, piece) in enumerate(pieces, 1):
        yield _APP2, b"ICC_PROFILE\0" + bytes([number, len(pieces)]) + piece
    for _, piece in _pieces(metadata.iptc.to_bytes()):
        yield _APP13, b"Photoshop 3.0\0" + piece
    for comment in metadata.comments:
        yield from ((_COMMENT, piece) for _, piece in _pieces(comment, _ROOM))


def _ducky_texts(parts: Parts) -> dict[int, bytes]:
    """Take the segment of Photoshop's export for the web, and return its texts in UTF-8, by tag.

    Each block has a tag and a length of two bytes. A text is a count of four bytes, and UTF-16.
    """
    # The null that seemed to end the segment's name is the first byte of its first tag.
    body, texts = b"\0" + parts.take(_DUCKY), {}
    while len(body) >= 4 and any(body):
        tag, size = struct.unpack_from(">HH", body)
        block, body = body[4 : 4 + size], body[4 + size :]
        if tag in (_DUCKY_COMMENT, _DUCKY_COPYRIGHT):
            texts[tag] = block[4:].decode("utf-16-be", "replace").strip("\0 ").encode()
        elif tag != _DUCKY_QUALITY:
            parts.bodies[_DUCKY].append(block)
    return texts


def _parts(segments: Sequence[Segment]) -> Parts:
    """Return the comments and application segments, named with any identifier that opens them."""
    named = [("COM", body) for kind, body in segments if kind == _COMMENT]
    for kind, body in segments:
        if (number := kind - JFIF) in range(16):
            match = _IDENTIFIER.match(body)
            name = f"APP{number} {match[1].decode()}" if match else f"APP{number}"
            named.append((name, body[match.end() :] if match else body))
    return Parts("JPEG segment", named)


def _whole(what: str, body: bytes) -> bytes:
    if len(body) > _ROOM:
        raise ValueError(f"JPEG holds {_ROOM} bytes of {what}, got {len(body)}; use PNG")
    return body


def _pieces(data: bytes, step: int = _ROOM - 100) -> list[tuple[int, bytes]]:
    """Return pieces with their offsets. By default they fit a segment beside any identifier."""
    return [(start, data[start : start + step]) for start in range(0, len(data), step)]
