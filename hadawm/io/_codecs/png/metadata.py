"""The metadata of a PNG file: its own chunks, and the "raw profiles" that stand in its text."""

import re
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence

from hadawm.io._codecs.png.chunks import Chunk
from hadawm.io._codecs.reader import as_text
from hadawm.io._metadata import xmp as _xmp
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.iptc import Iptc
from hadawm.io._metadata.record import Metadata

_COLOUR_CHUNKS = (b"cICP", b"mDCV", b"cLLI", b"gAMA", b"cHRM", b"sRGB")
_XMP, _RAW = "XML:com.adobe.xmp", "Raw profile type "
_TAGS = re.compile(rf"(?i){_XMP}|{_RAW}(exif|app1|xmp)")
# ImageMagick also copies each EXIF tag into a text of its own, where it would go stale.
_NO_PLAIN_TEXT = re.compile(rf"{_XMP}|{_RAW}.*|exif:.*|Comment")
_MOST_BYTES = 1 << 26
_METRES_PER_INCH = 0.0254


def tags(chunks: Sequence[Chunk]) -> tuple[Exif, bytes]:
    """Return the EXIF and the XMP."""
    texts = dict(_texts(chunks, _TAGS.fullmatch))
    raw = _raw_profiles(texts)
    shared = raw.get("app1", b"")  # A JPEG segment, which may hold either.
    exif = dict(chunks).get(b"eXIf") or raw.get("exif") or shared
    xmp = texts.get(_XMP) or raw.get("xmp") or shared.partition(_xmp.JPEG_PREFIX)[2]
    return Exif.from_bytes(exif), _xmp.as_utf8(xmp)


def from_chunks(chunks: Sequence[Chunk]) -> Metadata:
    """Return all the metadata."""
    named, texts = dict(chunks), list(_texts(chunks, bool))
    raw = _raw_profiles(dict(texts))
    x, y, unit = struct.unpack_from(">IIB", named.get(b"pHYs", b"").ljust(9, b"\0"))
    profile = _inflated(named.get(b"iCCP", b"").partition(b"\0")[2][1:], _MOST_BYTES)
    return Metadata(
        profile or raw.get("icc") or raw.get("icm", b""),
        *tags(chunks),
        Iptc.from_blocks(raw.get("iptc", b""), raw.get("8bim", b"")),
        dpi=(x * _METRES_PER_INCH, y * _METRES_PER_INCH) if unit else None,
        comment="\n".join(as_text(text) for key, text in texts if key == "Comment"),
        texts=tuple(
            (key, as_text(text)) for key, text in texts if not _NO_PLAIN_TEXT.fullmatch(key)
        ),
        colour_chunks={name: named[name] for name in _COLOUR_CHUNKS if name in named},
        notes=("left out the content credentials (C2PA)",) if b"caBX" in named else (),
    )


def to_chunks(metadata: Metadata) -> Iterator[Chunk]:
    """Yield the chunks that go between the header and the pixels."""
    if metadata.profile:
        yield b"iCCP", b"ICC Profile\0\0" + zlib.compress(metadata.profile)
    for name, body in metadata.colour_chunks.items():
        if not (name == b"sRGB" and metadata.profile):
            yield name, body
    if metadata.dpi:
        x, y = (round(value / _METRES_PER_INCH) for value in metadata.dpi)
        yield b"pHYs", struct.pack(">IIB", x, y, 1)
    if metadata.exif:
        yield b"eXIf", metadata.exif.to_bytes()
    if metadata.xmp:
        yield b"iTXt", _XMP.encode() + bytes(5) + metadata.xmp
    if block := metadata.iptc.to_bytes():
        text = f"\nIPTC profile\n{len(block):8}\n{block.hex(chr(10), -36)}\n"
        yield b"zTXt", f"{_RAW}iptc\0\0".encode() + zlib.compress(text.encode())
    for key, text in (*metadata.texts, ("Comment", metadata.comment)):
        if not text.isascii():
            yield b"iTXt", key.encode("latin-1") + bytes(5) + text.encode()
        elif text:
            yield b"tEXt", f"{key}\0{text}".encode("latin-1")


def _texts(chunks: Sequence[Chunk], wanted: Callable[[str], object]) -> Iterator[tuple[str, bytes]]:
    """Yield the keyword and the text of the chunks wanted."""
    room = _MOST_BYTES
    for name, body in chunks:
        if name not in (b"tEXt", b"zTXt", b"iTXt"):
            continue
        keyword, _, text = body.partition(b"\0")
        if not wanted(key := keyword.decode("latin-1")):
            continue
        if name == b"zTXt":
            text = _inflated(text[1:], room)
        elif name == b"iTXt":
            compressed, text = text.startswith(b"\1"), text[2:].split(b"\0", 2)[-1]
            text = _inflated(text, room) if compressed else text
        room -= len(text)
        yield key, text


def _raw_profiles(texts: dict[str, bytes]) -> dict[str, bytes]:
    """Return the blocks that stand in texts as a name, a length and hexadecimal digits."""
    blocks = {}
    for key, text in texts.items():
        if key.startswith(_RAW) and (match := re.match(rb"\n?.*\n\s*\d+\n([\s\da-fA-F]*)", text)):
            digits = b"".join(match[1].split()).decode()
            blocks[key[len(_RAW) :].lower()] = bytes.fromhex(digits[: len(digits) // 2 * 2])
    return blocks


def _inflated(data: bytes, room: int) -> bytes:
    """Return all that was compressed, or nothing if it is damaged or beyond reason."""
    inflater = zlib.decompressobj()
    try:
        whole = inflater.decompress(data, max(room, 1))
    except zlib.error:
        return b""
    return b"" if inflater.unconsumed_tail else whole
