"""XMP, edited as text, so that whatever is kept stays the bytes that it was.

An XML parser would refuse the many packets that are slightly malformed, and rewrite the rest.
"""

import hashlib
import re
from collections.abc import Callable, Iterator

JPEG_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"

_NAMESPACES = {
    b"tiff": b"http://ns.adobe.com/tiff/1.0/",
    b"exif": b"http://ns.adobe.com/exif/1.0/",
    b"xmp": b"http://ns.adobe.com/xap/1.0/",
    b"xmpNote": b"http://ns.adobe.com/xmp/note/",
    b"GImage": b"http://ns.google.com/photos/1.0/image/",
    b"GDepth": b"http://ns.google.com/photos/1.0/depthmap/",
    b"GCamera": b"http://ns.google.com/photos/1.0/camera/",
    b"Container": b"http://ns.google.com/photos/1.0/container/",
    b"hdrgm": b"http://ns.adobe.com/hdr-gain-map/1.0/",
}
_USUAL_PREFIXES = {uri: prefix for prefix, uri in _NAMESPACES.items()}
# Embedded pictures, and pointers to those that stood after the source's own.
_PICTURES = re.compile(
    rb"xmp:(Thumbnails|PageInfo)|xmpGImg:image|(GImage|GDepth|hdrgm):.*|Container:Directory"
    rb"|GCamera:(MicroVideo|MotionPhoto|RelitInputImage).*|exif:MakerNote|xmpNote:HasExtendedXMP"
)
_POSITION = re.compile(rb"(?i).*:(gps.*|.*(latitude|longt?itude|altitude)|lat|lon|coordinates)")

_NAME = rb"[\w.-]+:[\w.-]+"
_PROPERTY = re.compile(rb"<(%b)(?=[\s/>])|\s(%b)\s*=\s*(\"[^\"]*\"|'[^']*')" % (_NAME, _NAME))
_DECLARATION = re.compile(rb"xmlns:([\w.-]+)\s*=\s*[\"']([^\"']*)")
_REST_OF_TAG = re.compile(rb"(?:[^>\"']|\"[^\"]*\"|'[^']*')*>")
_OPENING = b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF %b>'
_RDF = b'xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"'
_END = b"</rdf:RDF>"
_POINTER = b'<rdf:Description rdf:about="" xmlns:xmpNote="%b" xmpNote:HasExtendedXMP="%b"/>'


def orientation(packet: bytes) -> int | None:
    """Return the orientation that a packet states."""
    if b"Orientation" in packet:
        for _, _, value in _properties(packet, b"tiff:Orientation".__eq__):
            if re.fullmatch(rb"\s*[1-8]\s*", packet[value]):
                return int(packet[value])
    return None


def describing(
    packet: bytes, height: int, width: int, orientation: int, *, swapped: bool, gps: bool
) -> bytes:
    """Return the packet for a copy of this size, whose rows may be the source's columns."""
    values = {b"tiff:Orientation": b"%d" % orientation}
    values |= dict.fromkeys([b"tiff:ImageWidth", b"exif:PixelXDimension"], b"%d" % width)
    values |= dict.fromkeys([b"tiff:ImageLength", b"exif:PixelYDimension"], b"%d" % height)
    axes = (b"tiff:XResolution", b"tiff:YResolution")
    stated = {name: packet[value] for name, _, value in _properties(packet, axes.__contains__)}
    if swapped and len(stated) == 2:
        values |= {name: stated[other] for name, other in zip(axes, axes[::-1], strict=True)}

    def picked(name: bytes) -> bool:
        unwanted = _PICTURES.fullmatch(name) or (not gps and _POSITION.fullmatch(name))
        return name in values or bool(unwanted)

    parts, done = [], 0
    for name, whole, value in _properties(packet, picked):
        span = value if name in values and value != whole else whole
        parts += [packet[done : span.start], values.get(name, b"") if span is value else b""]
        done = span.stop
    return b"".join([*parts, packet[done:]])


def as_utf8(packet: bytes) -> bytes:
    """Return a packet in the encoding that every format takes, without trailing nulls."""
    if packet.startswith((b"\xff\xfe", b"\xfe\xff", b"<\0", b"\0<")):
        big = packet.startswith((b"\0", b"\xfe"))
        packet = packet.decode("utf-16-be" if big else "utf-16-le", "ignore").encode()
    return packet.rstrip(b"\0")


def merged(packet: bytes, extension: bytes) -> bytes:
    """Return one packet with the properties of both parts of a JPEG's extended XMP."""
    head, end, tail = packet.rpartition(_END)
    more = b"".join(extension[span] for span in _descriptions(extension))
    return head + more + end + tail if end else packet


def split(packet: bytes, room: int) -> tuple[bytes, bytes, bytes]:
    """Return a packet of at most `room` bytes, the extension with the rest, and its digest."""
    if len(packet) > room:
        packet = re.sub(rb"\s{100,}", b"\n", packet)  # Editors pad a packet, to edit it in place.
    if len(packet) <= room:
        return packet, b"", b""
    spans = sorted(_descriptions(packet), key=lambda span: span.stop - span.start)
    outer = dict(_DECLARATION.findall(packet, 0, min((span.start for span in spans), default=0)))
    shared = [b'xmlns:%b="%b"' % pair for pair in outer.items() if pair[0] not in (b"x", b"rdf")]
    opening, closing = _OPENING % b" ".join([_RDF, *shared]), _END + b"</x:xmpmeta>"
    room -= len(opening + closing + _POINTER) + 100
    kept = moved = b""
    for span in spans:
        if len(kept) + span.stop - span.start <= room:
            kept += packet[span]
        else:
            moved += packet[span]
    extension = opening + moved + closing if spans else packet
    digest = hashlib.md5(extension, usedforsecurity=False).hexdigest().upper().encode()
    return (
        opening + kept + _POINTER % (_NAMESPACES[b"xmpNote"], digest) + closing,
        extension,
        digest,
    )


def _descriptions(packet: bytes) -> Iterator[slice]:
    return (whole for _, whole, _ in _properties(packet, b"rdf:Description".__eq__))


def _properties(
    packet: bytes, picked: Callable[[bytes], bool]
) -> Iterator[tuple[bytes, slice, slice]]:
    """Yield the name, extent and value's extent of each outermost element or attribute picked.

    Names have the usual prefix of their namespace. An empty element is all value.
    """
    prefixes = {own: _USUAL_PREFIXES.get(uri, own) for own, uri in _DECLARATION.findall(packet)}
    position = 0
    while match := _PROPERTY.search(packet, position):
        position = match.end()
        prefix, _, local = (match[1] or match[2]).partition(b":")
        name = prefixes.get(prefix, prefix) + b":" + local
        if prefix == b"xmlns" or not picked(name):
            continue
        if match[2]:
            value = slice(match.start(3) + 1, position - 1)
        else:
            value, position = _element(packet, match[1], match.start())
        yield name, slice(match.start(), position), value


def _element(packet: bytes, name: bytes, start: int) -> tuple[slice, int]:
    """Return where the content of the element at `start` lies, and where the element ends."""
    depth, content = 0, None
    for tag in re.compile(rb"<(/?)%b(?=[\s/>])" % re.escape(name)).finditer(packet, start):
        if not (rest := _REST_OF_TAG.match(packet, tag.end())):
            break
        depth += -1 if tag[1] else not rest[0].endswith(b"/>")
        if depth == 0:
            return slice(content or start, tag.start() if content else rest.end()), rest.end()
        content = content or rest.end()
    return slice(start, len(packet)), len(packet)
