"""The chunks of which a PNG file is made."""

import struct
import zlib
from collections.abc import Iterable, Iterator

Chunk = tuple[bytes, bytes]

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
OF_PIXELS = {b"IHDR", b"PLTE", b"tRNS", b"IDAT", b"acTL", b"fcTL", b"fdAT", b"IEND"}


def split(data: bytes) -> Iterator[Chunk]:
    """Yield the name and body of each chunk. That of IEND is all that follows it."""
    end, name = len(_SIGNATURE), b""
    while name != b"IEND":
        length, name = struct.unpack(">I4s", data[end : end + 8].ljust(8))
        end += length + 12
        if end > len(data):
            raise EOFError("it ends early")
        body = data[end - 4 - length : end - 4]
        if data[end - 4 : end] == _checksum(name, body):
            yield name, data[end:] if name == b"IEND" else body
        elif name in OF_PIXELS:
            raise ValueError(f"wrong checksum in {name.decode()}")
        else:
            yield b"damaged " + name, body


def joined(chunks: Iterable[Chunk]) -> bytes:
    """Return the file of these chunks."""
    pieces = [_SIGNATURE]
    for name, body in chunks:
        pieces += [struct.pack(">I", len(body)), name, body, _checksum(name, body)]
    return b"".join(pieces)


def _checksum(name: bytes, body: bytes) -> bytes:
    return struct.pack(">I", zlib.crc32(body, zlib.crc32(name)))
