"""The metadata of a PNG file: its own chunks, and the "raw profiles" that stand in its text."""

import re
import struct
import zlib
from collections.abc import Iterator, Sequence

from hadawm.io._codecs.png.chunks import OF_PIXELS, Chunk
from hadawm.io._metadata import xmp
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.iptc import Iptc
from hadawm.io._metadata.losses import ASPECT_RATIO, Parts, trailer
from hadawm.io._metadata.record import Metadata, is_utf_8

_COLOUR_CHUNKS = (b"cICP", b"mDCV", b"cLLI", b"gAMA", b"cHRM", b"sRGB")
_XMP, _RAW = "XML:com.adobe.xmp", "Raw profile type "
# ImageMagick also copies each EXIF tag into a text of its own, where it would go stale.
_NO_PLAIN_TEXT = re.compile(rf"{_XMP}|{_RAW}.*|exif:.*|Comment")
_NO_LANGUAGE = b"\0\0"
_MOST_BYTES = 1 << 26
_METRES_PER_INCH = 0.0254


def from_chunks(chunks: Sequence[Chunk], *, has_palette: bool) -> Metadata:
    """Return the metadata, with phrases on all other chunks."""
    decoded = OF_PIXELS - {b"acTL"} - (set() if has_palette else {b"PLTE"})
    named, texts, room = [], [], _MOST_BYTES
    for name, body in chunks:
        if name in (b"tEXt", b"zTXt", b"iTXt") and (found := _text(name, body, room)):
            key, text, language = found
            room -= len(text)
            if key.startswith(_RAW) and (block := _raw_profile(text)):
                named.append((f"raw {key[len(_RAW) :].lower()}", block))
            elif _NO_PLAIN_TEXT.fullmatch(key):
                named.append((f"text {key}", text))
            else:
                texts.append((key, text.rstrip(b"\0"), language))
        elif name == b"iCCP" and (profile := _inflated(body.partition(b"\0")[2][1:], room)):
            room -= len(profile)
            named.append(("profile", profile))
        elif name not in decoded:
            named.append((name.decode("latin-1"), body))
    parts = Parts("PNG chunk", named)
    x, y, unit = struct.unpack_from(">IIB", parts.take("pHYs").ljust(9, b"\0"))
    colours = [(name, parts.take(name.decode())) for name in _COLOUR_CHUNKS]
    # The profile "app1" is a JPEG segment, which may hold either EXIF or XMP.
    prefix = f"{xmp.JPEG_NAME}\0".encode()
    packet = parts.take(f"text {_XMP}") or parts.take("raw xmp")
    packet = packet or b"".join(parts.take_all("raw app1", lambda body: body.startswith(prefix)))
    return Metadata(
        parts.take("profile") or parts.take("raw icc") or parts.take("raw icm"),
        Exif.from_bytes(parts.take("eXIf") or parts.take("raw exif") or parts.take("raw app1")),
        packet.removeprefix(prefix),
        Iptc.from_blocks(parts.take("raw iptc"), parts.take("raw 8bim")),
        dpi=(x * _METRES_PER_INCH, y * _METRES_PER_INCH) if unit else None,
        comments=tuple(parts.take_all("text Comment")),
        texts=tuple(texts),
        colour_chunks={name: body for name, body in colours if body},
        notes=(*parts.left_out(), *[ASPECT_RATIO] * (x != y and not unit), *trailer(chunks[-1][1])),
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
    texts = list(metadata.texts)
    if comment := b"\n".join(each.rstrip(b"\0") for each in metadata.comments):
        texts.append(("Comment", comment, _NO_LANGUAGE))
    for key, content, language in texts:
        if language != _NO_LANGUAGE or (not content.isascii() and is_utf_8(content)):
            yield b"iTXt", key.encode("latin-1") + bytes(3) + language + content
        else:  # This chunk is meant for Latin-1, but holds the bytes of any encoding unchanged.
            yield b"tEXt", key.encode("latin-1") + b"\0" + content


def _text(name: bytes, body: bytes, room: int) -> tuple[str, bytes, bytes] | None:
    """Return the keyword, text and language of a text chunk, unless it cannot be inflated."""
    keyword, _, text = body.partition(b"\0")
    language, is_compressed = _NO_LANGUAGE, name == b"zTXt"
    if name == b"iTXt":
        *fields, content = text[2:].split(b"\0", 2)
        language = b"\0".join([*fields, b""]) if len(fields) == 2 else language
        is_compressed, text = text.startswith(b"\1"), content
    if is_compressed and not (text := _inflated(text[1:] if name == b"zTXt" else text, room)):
        return None
    return keyword.decode("latin-1"), text, language


def _raw_profile(text: bytes) -> bytes:
    """Return the block that stands in a text as a name, a length and hexadecimal digits."""
    match = re.match(rb"\n?.*\n\s*\d+\n([\s\da-fA-F]*)", text)
    digits = b"".join(match[1].split()).decode() if match else ""
    return bytes.fromhex(digits[: len(digits) // 2 * 2])


def _inflated(data: bytes, room: int) -> bytes:
    """Return the decompressed data, or nothing if they are damaged or longer than `room` bytes."""
    inflater = zlib.decompressobj()
    try:
        whole = inflater.decompress(data, max(room, 1))
    except zlib.error:
        return b""
    return b"" if inflater.unconsumed_tail else whole
