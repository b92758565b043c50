"""The XML of an XMP packet, as a tree in which a prefix always stands for the same namespace.

Whatever prefix a file gives to EXIF's namespace, or none, the name here is ``exif:GPSLatitude``.
"""

import re
from collections import ChainMap
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

USUAL_PREFIXES = {
    "adobe:ns:meta/": "x",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#": "rdf",
    "http://ns.adobe.com/tiff/1.0/": "tiff",
    "http://ns.adobe.com/exif/1.0/": "exif",
    "http://ns.adobe.com/xap/1.0/": "xmp",
    "http://ns.adobe.com/xap/1.0/g/img/": "xmpGImg",
    "http://ns.adobe.com/xmp/note/": "xmpNote",
    "http://ns.adobe.com/hdr-gain-map/1.0/": "hdrgm",
    "http://ns.google.com/photos/1.0/image/": "GImage",
    "http://ns.google.com/photos/1.0/depthmap/": "GDepth",
    "http://ns.google.com/photos/1.0/camera/": "GCamera",
    "http://ns.google.com/photos/1.0/container/": "Container",
    "http://ns.google.com/photos/dd/1.0/device/": "Device",
    "http://www.metadataworkinggroup.com/schemas/regions/": "mwg-rs",
    "http://ns.acdsee.com/regions/": "acdsee-rs",
    "http://ns.microsoft.com/photo/1.2/": "MP",
    "http://iptc.org/std/Iptc4xmpExt/2008-02-29/": "Iptc4xmpExt",
    "http://developer.sonyericsson.com/cell/1.0/": "cell",
    "http://www.georss.org/georss": "georss",
    "http://www.opengis.net/gml": "gml",
}
# Writers are careless with the punctuation of these, and readers are lenient.
_PUNCTUATION = re.compile(r"\W")
_MISSPELT = {_PUNCTUATION.sub("", uri): uri for uri in USUAL_PREFIXES}
_MOST_BYTES = 1 << 26
_MOST_TAGS = 1_000_000
_MOST_NAMESPACES = 1000
_MOST_DEPTH = 100
_LONGEST_PREFIX = 40
_CONTROL_CHARACTERS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f]")


class _RootClosed(Exception):
    """Stops the parser at the end of the outermost element."""


def parsed(packet: bytes, prefixes: dict[str, str]) -> Element:
    """Return the tree of a packet, or raise ValueError. New namespaces are added to `prefixes`.

    What follows the outermost element is not read: an editor that writes a shorter packet in
    place may leave the end of the old one there.
    """
    if len(packet) > _MOST_BYTES or packet.count(b"<") + packet.count(b"=") > _MOST_TAGS:
        raise ValueError("it is too large")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    scope: ChainMap[str, str] = ChainMap()  # From the file's prefixes to ours, innermost first.

    def renamed(name: str) -> str:
        prefix, _, local = name.rpartition(":")
        return f"{scope[prefix]}:{local}" if scope.get(prefix) else name

    def start(tag: str, attributes: dict[str, str]) -> None:
        declarations = [name for name in attributes if name.partition(":")[0] == "xmlns"]
        declared = {name[len("xmlns:") :]: attributes.pop(name) for name in declarations}
        scope.maps.insert(0, {own: _prefix(uri, own, prefixes) for own, uri in declared.items()})
        if len(scope.maps) > _MOST_DEPTH or len(prefixes) > _MOST_NAMESPACES:
            raise ValueError("it is too complex")
        named = {renamed(name) if ":" in name else name: text for name, text in attributes.items()}
        builder.start(renamed(tag), named)

    def end(tag: str) -> None:
        builder.end(renamed(tag))
        del scope.maps[0]
        if len(scope.maps) == 1:
            raise _RootClosed

    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares a document type")

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse_entities
    try:
        with suppress(_RootClosed):
            parser.Parse(_text(packet), True)
    except expat.ExpatError:
        raise ValueError("it is not well-formed XML") from None
    return builder.close()


def serialized(root: Element, prefixes: dict[str, str]) -> bytes:
    """Return the XML of a tree, with the namespaces that it uses declared at its root."""
    used = {name.partition(":")[0] for each in root.iter() for name in (each.tag, *each.attrib)}
    declarations = {f"xmlns:{prefix}": uri for uri, prefix in prefixes.items() if prefix in used}
    declaring = Element(root.tag, declarations | root.attrib)
    declaring.extend(root)
    return tostring(declaring, "unicode").replace("\r", "&#13;").encode()


def _prefix(uri: str, wanted: str, prefixes: dict[str, str]) -> str:
    """Return our prefix for a namespace. A new one keeps the file's, unless that is taken."""
    uri = _MISSPELT.get(_PUNCTUATION.sub("", uri), uri)
    if uri and uri not in prefixes:
        prefix = wanted[:_LONGEST_PREFIX] or "ns"
        while prefix in prefixes.values():
            prefix += str(len(prefixes))
        prefixes[uri] = prefix
    return prefixes.get(uri, "")


def _text(packet: bytes) -> str:
    """Return a packet as text, mending the usual faults: Latin-1, nulls, and bytes before it."""
    if packet.startswith((b"\xff\xfe", b"\xfe\xff", b"<\0", b"\0<")):
        is_big_endian = packet.startswith((b"\0", b"\xfe"))
        packet = packet.decode("utf-16-be" if is_big_endian else "utf-16-le", "ignore").encode()
    packet = packet[packet.find(b"<") :]
    # A byte that is not UTF-8 is decoded as U+DC00 plus its value, and then taken for Latin-1.
    latin = {0xDC00 + byte: byte for byte in range(128, 256)}
    return _CONTROL_CHARACTERS.sub(" ", packet.decode(errors="surrogateescape").translate(latin))
