"""What Pillow leaves undone in PNG: 16-bit colour, transparent colours and checksums."""

import io
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np
from PIL.PngImagePlugin import PngImageFile

from hadawm._base.images import Image, channels, peak
from hadawm.io._exif import Exif
from hadawm.io._pillow import colours, deep_colours, seek_frame, with_layout
from hadawm.io._source import RefusalError, Selection

Chunk = tuple[bytes, bytes]

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER = struct.Struct(">IIBB3x")
_GRAY, _RGB, _GRAY_ALPHA, _RGBA = 0, 2, 4, 6
_PIXEL_CHUNKS = {b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"acTL", b"fcTL", b"fdAT", b"IEND"}
_UP_FILTER = 2
_CHUNK_BYTES = 1 << 20


def decode(file: BinaryIO, selection: Selection) -> Image:
    """Return the upright pixels of a PNG file."""
    width, height, depth, kind = _HEADER.unpack(next(chunks(file))[1])
    selection.check_size(width, height)
    found = list(chunks(file))
    extras = dict(found)
    # Pillow refuses a whole file over a long comment or profile, so it is shown neither.
    data = _joined(chunk for chunk in found if chunk[0] in _PIXEL_CHUNKS)

    def reopen() -> Any:
        picture = PngImageFile(io.BytesIO(data))
        if kind in (_GRAY, _RGB):
            picture.info.pop("transparency", None)
        seek_frame(picture, selection)
        return picture

    if depth < 16 or kind == _GRAY:
        pixels = colours(reopen())
    elif selection.frame and reopen().is_animated:
        raise RefusalError("only frame 0 of an animation in 16-bit colour can be read")
    elif kind == _GRAY_ALPHA:
        pixels = np.asarray(with_layout(reopen(), lambda _: "RGBA")).view(">u2")
    else:
        pixels = deep_colours(reopen)
    if kind in (_GRAY, _RGB) and b"tRNS" in extras:
        pixels = _with_transparent_colour(pixels, extras[b"tRNS"], depth)
    return Exif.from_bytes(extras.get(b"eXIf", b"")).upright(pixels)


def chunks(file: BinaryIO) -> Iterator[Chunk]:
    """Yield the name and body of each chunk. A damaged one is skipped if no pixel needs it."""
    left = file.seek(0, io.SEEK_END) - file.seek(len(_SIGNATURE))
    name = b""
    while name != b"IEND":
        length, name = struct.unpack(">I4s", file.read(8).ljust(8))
        left -= length + 12
        if left < 0:
            raise EOFError("it ends early")
        body = file.read(length)
        if file.read(4) == _checksum(name, body):
            yield name, body
        elif name in _PIXEL_CHUNKS:
            raise ValueError(f"wrong checksum in {name.decode()}")


def with_deep_pixels(template: bytes, image: Image) -> bytes:
    """Return the PNG file `template` with its pixels replaced by a 16-bit image."""
    height, width = image.shape[:2]
    rows = image.astype(">u2", order="C").reshape(height, -1).view(np.uint8)
    lines = np.insert(rows, 0, _UP_FILTER, axis=1)
    lines[1:, 1:] -= rows[:-1]
    data = zlib.compress(np.ascontiguousarray(lines).data)
    kind = (_GRAY, _GRAY_ALPHA, _RGB, _RGBA)[channels(image) - 1]
    return _joined(
        [
            (b"IHDR", _HEADER.pack(width, height, 16, kind)),
            *(chunk for chunk in chunks(io.BytesIO(template)) if chunk[0] not in _PIXEL_CHUNKS),
            *((b"IDAT", data[at : at + _CHUNK_BYTES]) for at in range(0, len(data), _CHUNK_BYTES)),
            (b"IEND", b""),
        ]
    )


def _with_transparent_colour(pixels: Image, body: bytes, depth: int) -> Image:
    white, largest = int(peak(pixels.dtype)), 2**depth - 1
    colour = (np.frombuffer(body, ">u2", channels(pixels)) & largest) * (white // largest)
    opaque = (np.atleast_3d(pixels) != colour).any(axis=2)
    return np.dstack([pixels, opaque.astype(pixels.dtype) * white])


def _checksum(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I", zlib.crc32(body, zlib.crc32(name)))


def _joined(parts: Iterable[Chunk]) -> bytes:
    pieces = [_SIGNATURE]
    for name, body in parts:
        pieces += [struct.pack(">I", len(body)), name, body, _checksum(name, body)]
    return b"".join(pieces)
