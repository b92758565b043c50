"""The boxes of a HEIF file, and the items that they define."""

import io
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

Box = tuple[str, bytes]

_SAMPLE_ENTRY_BYTES = 78


@dataclass
class Item:
    """A picture, a tile or a block of metadata. `links` lead to other items, by their kind."""

    kind: str = ""
    is_hidden: bool = False
    properties: list[Box] = field(default_factory=list)
    links: dict[str, list[int]] = field(default_factory=dict)
    extents: list[memoryview] = field(default_factory=list)


class Container:
    """The boxes and items of a file that a decoder has accepted."""

    def __init__(self, data: bytes) -> None:
        self.top = list(boxes(data))
        self.meta = meta = dict(boxes(within(data, "meta")[4:]))
        self.items: dict[int, Item] = defaultdict(Item)
        self.primary = int.from_bytes(meta.get("pitm", b"")[4:], "big")
        self._read_kinds_and_links(meta.get("iinf", b""), meta.get("iref", b""))
        self._read_properties(meta.get("iprp", b""))
        self._read_extents(meta.get("iloc", b""), data, meta.get("idat", b""))
        # libavif decodes a track, if there is one, unless the file's brand is that of a still.
        self.movie = within(data, "moov")
        self.track = _track_properties(self.movie) if data[8:12] != b"avif" else []

    def pictures(self) -> list[int]:
        """Return the items that are pictures in their own right, in libheif's order."""
        return [
            number
            for number, item in sorted(self.items.items())
            if "ispe" in dict(item.properties)
            and not (item.is_hidden or item.kind == "tmap" or {"thmb", "auxl"} & item.links.keys())
        ]

    def _read_kinds_and_links(self, iinf: bytes, iref: bytes) -> None:
        for _, entry in boxes(iinf[8 if any(iinf[:1]) else 6 :]):
            fields = _Fields(entry)
            item = self.items[fields.number(4 if fields.version > 2 else 2)]
            item.is_hidden = bool(fields.flags & 1)
            item.kind = fields.read(6)[2:].decode("latin-1")
            if item.kind == "mime":  # Its name follows, and then its content type.
                item.kind = (fields.read() + b"\0").split(b"\0")[1].decode("latin-1")
        width = 4 if any(iref[:1]) else 2
        for kind, body in boxes(iref[4:]):
            fields = _Fields(iref[:4] + body)
            targets = self.items[fields.number(width)].links.setdefault(kind, [])
            targets += [fields.number(width) for _ in range(fields.number(2))]

    def _read_properties(self, iprp: bytes) -> None:
        shared = list(boxes(within(iprp, "ipco")))
        for fields in (_Fields(body) for name, body in boxes(iprp) if name == "ipma"):
            width = 2 if fields.flags & 1 else 1
            for _ in range(fields.number(4)):
                item = self.items[fields.number(4 if fields.version else 2)]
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
            item = self.items[fields.number(width)]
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
        entry = within(within(track, "mdia", "minf", "stbl", "stsd")[8:], "av01")
        if name == "trak" and entry and not within(track, "tref", "auxl"):
            return list(boxes(entry[_SAMPLE_ENTRY_BYTES:]))
    return []


def within(data: bytes, *path: str) -> bytes:
    """Return the body at the end of this path, or nothing. The first box of each name counts."""
    for name in path:
        data = next((body for each, body in boxes(data) if each == name), b"")
    return data
