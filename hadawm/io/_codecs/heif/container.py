"""The boxes and items of a HEIF file: which belong to its primary picture, and which do not."""

import io
import struct
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from hadawm.io._metadata.losses import ASPECT_RATIO, TIMING, Parts, left_out, unused

Box = tuple[str, bytes]

_STRUCTURE = {"ftyp", "meta", "mdat", "free", "skip"}
_STRUCTURE |= {"hdlr", "dinf", "pitm", "iinf", "iloc", "iref", "iprp", "idat", "grpl"}
_DECODED = {"ispe", "pixi", "av1C", "hvcC", "colr", "clap", "irot", "imir", "pasp"}
_DECODED |= {"a1op", "a1lx", "lsel", "ccst", "btrt"}
_ALPHA = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1")
_TAGS = ("Exif", "application/rdf+xml")
_C2PA = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")
_SAMPLE_ENTRY_BYTES = 78


@dataclass
class Item:
    """A picture, a tile or a block of metadata. `links` lead to other items, by their kind."""

    kind: str = ""
    properties: list[Box] = field(default_factory=list)
    links: dict[str, list[int]] = field(default_factory=dict)
    extents: list[memoryview] = field(default_factory=list)


class Container:
    """A file that a decoder has accepted, with the properties of the picture that it decodes."""

    def __init__(self, data: bytes) -> None:
        self._top = list(boxes(data))
        self._meta = meta = dict(boxes(_within(data, "meta")[4:]))
        self._items: dict[int, Item] = defaultdict(Item)
        self._primary = int.from_bytes(meta.get("pitm", b"")[4:], "big")
        self._read_kinds_and_links(meta.get("iinf", b""), meta.get("iref", b""))
        self._read_properties(meta.get("iprp", b""))
        self._read_extents(meta.get("iloc", b""), data, meta.get("idat", b""))
        primary = self._items[self._primary]
        # libavif decodes a track, if there is one, unless the file's brand is that of a still.
        track = _track_properties(_within(data, "moov")) if data[8:12] != b"avif" else []
        self._is_sequence = bool(track)
        # A grid leaves it to its tiles to say how they are coded.
        tiles = [self._items[tile].properties for tile in primary.links.get("dimg", [])[:1]]
        coding = [box for tile in tiles for box in tile if box[0] in ("av1C", "colr")]
        self.properties = track or primary.properties + coding

    def own(self, name: str, prefix: bytes = b"") -> bytes:
        """Return the picture's property of this name, or nothing."""
        found = (body for each, body in self.properties if each == name and body.startswith(prefix))
        return next(found, b"")

    def exif(self) -> bytes:
        """Return the EXIF of the primary item. It opens with the offset of its TIFF header."""
        for item in self._items.values():
            if item.kind == "Exif" and self._primary in item.links.get("cdsc", []):
                block = b"".join(item.extents)
                return block[4 + int.from_bytes(block[:4], "big") :]
        return b""

    def left_out(self, *, has_frames: bool = False) -> Iterator[str]:
        """Yield phrases on all but the picture and its tags. Other pictures may be its frames."""
        named = [*self._top, *self._meta.items(), *self.properties]
        named = [("C2PA" if body.startswith(_C2PA) else name, body) for name, body in named]
        parts = Parts("HEIF box", (box for box in named if box[0] not in _STRUCTURE | _DECODED))
        if self._is_sequence and (movie := parts.take("moov")):
            yield TIMING
            tracks = [body for name, body in boxes(movie) if name == "trak"]
            if len(tracks) > 1 + any(_ALPHA[0] in track for track in tracks):
                yield "left out the sound or other tracks"
        yield from parts.left_out()
        if self.own("pasp")[:4] != self.own("pasp")[4:]:
            yield ASPECT_RATIO
        sizes = Counter({n: sum(map(len, item.extents)) for n, item in self._items.items()})
        yield from left_out(self._other_items(sizes, has_frames))
        if "moov" not in dict(self._top):  # A track has pointers of its own.
            stored = sum(len(body) for name, body in named if name in ("mdat", "idat"))
            yield from unused(stored - sizes.total())
        if not self.own("colr"):  # The coded stream may name others, but no decoder passes that on.
            yield "took the colours for sRGB, as the container names no colour space"

    def _other_items(self, sizes: Counter[int], has_frames: bool) -> Iterator[tuple[str, int]]:
        """Yield the kind and size of each item that is left out, counting its tiles with it."""
        tiles = {tile for item in self._items.values() for tile in item.links.get("dimg", [])}
        described = set()
        for number, item in self._items.items():
            size = sum(sizes[piece] for piece in (number, *item.links.get("dimg", [])))
            purpose = dict(item.properties).get("auxC", b"")[4:].partition(b"\0")[0]
            subject = (item.kind, *item.links.get("cdsc", []))
            is_frame = number == self._primary or (has_frames and item.kind in ("hvc1", "grid"))
            if item.kind in _TAGS and subject[1:] and subject not in described:
                described.add(subject)  # It is read with its picture, or left out with it.
            elif purpose and purpose not in _ALPHA:
                yield f"the auxiliary picture {purpose.decode('latin-1')!a}", size
            elif "thmb" in item.links:
                yield "the picture's thumbnail", size
            elif item.kind and not (is_frame or purpose or number in tiles):
                yield f"the HEIF item {item.kind!a}", size

    def _read_kinds_and_links(self, iinf: bytes, iref: bytes) -> None:
        for _, entry in boxes(iinf[8 if any(iinf[:1]) else 6 :]):
            fields = _Fields(entry)
            item = self._items[fields.number(4 if fields.version > 2 else 2)]
            item.kind = fields.read(6)[2:].decode("latin-1")
            if item.kind == "mime":  # Its name follows, and then its content type.
                item.kind = (fields.read() + b"\0").split(b"\0")[1].decode("latin-1")
        width = 4 if any(iref[:1]) else 2
        for kind, body in boxes(iref[4:]):
            fields = _Fields(iref[:4] + body)
            targets = self._items[fields.number(width)].links.setdefault(kind, [])
            targets += [fields.number(width) for _ in range(fields.number(2))]

    def _read_properties(self, iprp: bytes) -> None:
        shared = list(boxes(_within(iprp, "ipco")))
        for fields in (_Fields(body) for name, body in boxes(iprp) if name == "ipma"):
            width = 2 if fields.flags & 1 else 1
            for _ in range(fields.number(4)):
                item = self._items[fields.number(4 if fields.version else 2)]
                for _ in range(fields.number(1)):
                    # Places count from 1, and their top bit marks a property as essential.
                    place = fields.number(width) % (1 << 8 * width - 1)
                    item.properties += shared[place - 1 : place] if place else []

    def _read_extents(self, iloc: bytes, data: bytes, idat: bytes) -> None:
        fields = _Fields(iloc or bytes(8))
        offset_bytes, length_bytes = divmod(fields.number(1), 16)
        base_bytes, index_bytes = divmod(fields.number(1), 16)
        width = 4 if fields.version > 1 else 2
        for _ in range(fields.number(width)):
            item = self._items[fields.number(width)]
            store = memoryview(idat if fields.version and fields.number(2) & 15 else data)
            _, base, count = fields.number(2), fields.number(base_bytes), fields.number(2)
            for _ in range(count if length_bytes else min(count, 1)):
                fields.number(index_bytes if fields.version else 0)
                start = base + fields.number(offset_bytes)
                item.extents.append(store[start:][: fields.number(length_bytes) or None])


class _Fields(io.BytesIO):
    """The body of a box that opens with a version and flags, read number by number."""

    def __init__(self, body: bytes) -> None:
        super().__init__(body)
        self.version, self.flags = self.number(1), self.number(3)

    def number(self, size: int) -> int:
        if len(data := self.read(size)) < size:
            raise EOFError("a box ends early")
        return int.from_bytes(data, "big")


def boxes(data: bytes) -> Iterator[Box]:
    """Yield the name and body of each box."""
    position = 0
    while position + 8 <= len(data):
        size, name = struct.unpack_from(">I4s", data, position)
        start = position + (16 if size == 1 else 8)
        if size < 8:  # Its length follows, or else it runs to the end.
            size = int.from_bytes(data[position + 8 : start], "big") or len(data)
        position += size
        yield name.decode("latin-1"), data[start:position]


def _track_properties(movie: bytes) -> list[Box]:
    """Return the properties of the first AV1 track that is not auxiliary to another."""
    for name, track in boxes(movie):
        entry = _within(_within(track, "mdia", "minf", "stbl", "stsd")[8:], "av01")
        if name == "trak" and entry and not _within(track, "tref", "auxl"):
            return list(boxes(entry[_SAMPLE_ENTRY_BYTES:]))
    return []


def _within(data: bytes, *path: str) -> bytes:
    """Return the body at the end of this path, or nothing. The first box of each name counts."""
    for name in path:
        data = next((body for each, body in boxes(data) if each == name), b"")
    return data
