"""XMP: what its properties say, and which of them are still true of a copy."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from xml.etree.ElementTree import Element, SubElement, tostring

from hadawm.io._metadata import rdf
from hadawm.io._metadata.losses import Note, left_out
from hadawm.io._metadata.position import names_a_position
from hadawm.io._orientation import MOVED, View

JPEG_NAME = "http://ns.adobe.com/xap/1.0/"

# Embedded pictures, and pointers to those that follow the source's own.
_PICTURES = re.compile(
    r"xmp:(Thumbnails|PageInfo)|xmpGImg:image|(GImage|GDepth|hdrgm|Device):.*|Container:Directory"
    r"|GCamera:(MicroVideo|MotionPhoto|RelitInputImage).*|exif:MakerNote"
)
_REGIONS = re.compile(
    r"(mwg|acdsee)-rs:Regions|MP:RegionInfo|Iptc4xmpExt:ImageRegion|exif:Subject(Area|Location)"
)
_EXTENSION_DIGEST = "xmpNote:HasExtendedXMP"
_DIGEST_ROOM = 200
_WRAPPER = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>%b<?xpacket end="w"?>'.encode()


class Packet:
    """A parsed packet. Its own properties are the attributes and children of its descriptions."""

    def __init__(self, data: bytes) -> None:
        self._prefixes = dict(rdf.USUAL_PREFIXES)
        self._root, self._descriptions = self._parsed(data)
        self.is_followed_by_another = data.count(b"<rdf:RDF") > len(
            list(self._root.iter("rdf:RDF"))
        )

    def extend(self, data: bytes) -> None:
        """Add the properties of a JPEG's extended XMP."""
        self._descriptions.extend(self._parsed(data)[1])

    def get(self, name: str) -> str | None:
        """Return the text of one of the picture's own properties."""
        for description in self._descriptions:
            children = (child.text for child in description if child.tag == name)
            if text := description.get(name) or next(children, None):
                return text
        return None

    def update(self, values: dict[str, object]) -> None:
        """Give new values to those of the picture's own properties that the packet has."""
        for description in self._descriptions:
            for name in values.keys() & description.attrib.keys():
                description.set(name, str(values[name]))
            for child in description:
                if child.tag in values:
                    child.text = str(values[child.tag])

    def remove(self, wanted: Callable[[str], object]) -> list[tuple[str, int]]:
        """Remove properties, however deep they are nested, and return their kinds and sizes."""
        removed: list[tuple[str, int]] = []
        for element in self._root.iter():
            removed += _sizes(_extracted(element, wanted)).items()
        return [(f"the XMP property {name!a}", size) for name, size in removed]

    def to_bytes(self) -> bytes:
        """Return the packet in UTF-8."""
        return _WRAPPER % rdf.serialized(self._root, self._prefixes)

    def split(self, room: int) -> tuple[bytes, bytes, bytes]:
        """Return a packet for `room` bytes, the largest properties apart, and their digest."""
        for child in self._descriptions.iterfind("*/*"):
            child.tail = None  # Padding must not count towards the size of a property.
        excess, largest = len(self.to_bytes()) + _DIGEST_ROOM - room, set()
        sizes: Counter[str] = Counter()
        for description in self._descriptions:
            sizes.update(_sizes(description))
        for name, size in sizes.most_common():
            if excess > 0:
                largest.add(name)
                excess -= size
        root = Element("x:xmpmeta")
        moved = (_extracted(each, largest.__contains__) for each in self._descriptions)
        SubElement(root, "rdf:RDF").extend([each for each in moved if _sizes(each)])
        extension = rdf.serialized(root, self._prefixes)
        digest = hashlib.md5(extension, usedforsecurity=False).hexdigest().upper()
        self._descriptions[0].set(_EXTENSION_DIGEST, digest)
        return self.to_bytes(), extension, digest.encode()

    def _parsed(self, data: bytes) -> tuple[Element, Element]:
        root = rdf.parsed(data, self._prefixes)
        if (descriptions := next(root.iter("rdf:RDF"), None)) is None:
            raise ValueError("it holds no RDF")
        return root, descriptions


def orientation(data: bytes) -> int | None:
    """Return the orientation that a packet states for its own picture."""
    with suppress(ValueError):
        if data and (value := int(Packet(data).get("tiff:Orientation") or 0)) in range(1, 9):
            return value
    return None


def describing(data: bytes, extension: bytes, view: View, *, gps: bool, note: Note) -> bytes:
    """Return the packet for a copy. One that cannot be parsed cannot be checked, and is dropped."""
    packet = None
    try:
        packet = Packet(data) if data.strip(b"\0 \n") else None
        if packet and extension:
            packet.extend(extension)
    except ValueError as error:
        note(f"left out the {'extended ' if packet else ''}XMP, as {error}")
    if packet is None:
        return b""
    if packet.is_followed_by_another:
        note("left out a second XMP packet")
    values: dict[str, object] = {"tiff:Orientation": view.orientation}
    values |= dict.fromkeys(["tiff:ImageWidth", "exif:PixelXDimension"], view.width)
    values |= dict.fromkeys(["tiff:ImageLength", "exif:PixelYDimension"], view.height)
    across, down = packet.get("tiff:XResolution"), packet.get("tiff:YResolution")
    if view.swapped and across and down:
        values |= {"tiff:XResolution": down, "tiff:YResolution": across}
    packet.update(values)
    packet.remove(lambda name: name == _EXTENSION_DIGEST or (not gps and names_a_position(name)))
    if view.moved and packet.remove(_REGIONS.fullmatch):
        note(f"left out the regions of faces and subjects, {MOVED}")
    for phrase in left_out(packet.remove(_PICTURES.fullmatch)):
        note(phrase)
    return packet.to_bytes()


def _extracted(element: Element, wanted: Callable[[str], object]) -> Element:
    """Move the wanted attributes and children of an element to a new description."""
    attributes = {name: element.attrib.pop(name) for name in list(element.attrib) if wanted(name)}
    description = Element("rdf:Description", {"rdf:about": ""} | attributes)
    description.extend([child for child in element if wanted(child.tag)])
    element[:] = [child for child in element if not wanted(child.tag)]
    return description


def _sizes(description: Element) -> Counter[str]:
    """Return the least number of bytes that each property takes, by its name."""
    sizes = Counter({name: len(f'{name}="{text}"'.encode()) for name, text in description.items()})
    for child in description:
        sizes[child.tag] += len(tostring(child, "unicode").encode())
    del sizes["rdf:about"], sizes["about"]  # It is no property, but says whose they are.
    return sizes
