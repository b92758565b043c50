"""One picture of a HEIF file: which boxes and items belong to it, and which a copy leaves out."""

from collections import Counter
from collections.abc import Collection, Iterator

from hadawm.io._codecs.heif.container import Container, Item, boxes, within
from hadawm.io._metadata.losses import ASPECT_RATIO, TIMING, Parts, left_out, unused

_STRUCTURE = {"ftyp", "meta", "mdat", "free", "skip"}
_STRUCTURE |= {"hdlr", "dinf", "pitm", "iinf", "iloc", "iref", "iprp", "idat", "grpl"}
_DECODED = {"ispe", "pixi", "av1C", "hvcC", "colr", "clap", "irot", "imir", "pasp"}
_DECODED |= {"a1op", "a1lx", "lsel", "ccst", "btrt"}
_ALPHA = (b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", b"urn:mpeg:hevc:2015:auxid:1")
_EXIF, _XMP = "Exif", "application/rdf+xml"
_C2PA_UUID = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")
_XMP_UUID = bytes.fromhex("be7acfcb97a942e89c71999491e3afac")


class Picture:
    """The item `number`, or the track that is decoded in its place.

    `frames` are the items that are read as the file's frames, if it has several.
    """

    def __init__(self, container: Container, number: int, frames: Collection[int] = ()) -> None:
        self._file, self._number = container, number
        self._other_frames = set(frames) - {number}
        item = container.items[number]
        # A grid leaves it to its tiles to say how they are coded.
        tiles = [container.items[tile].properties for tile in item.links.get("dimg", [])[:1]]
        coding = [box for tile in tiles for box in tile if box[0] in ("av1C", "colr")]
        self._properties = container.track or item.properties + coding

    def own(self, name: str, prefix: bytes = b"") -> bytes:
        """Return the picture's property of this name, or nothing."""
        named = (body for each, body in self._properties if each == name)
        return next((body for body in named if body.startswith(prefix)), b"")

    def exif(self) -> bytes:
        """Return the picture's EXIF. Its item opens with the offset of the TIFF header."""
        block = next(iter(self._blocks(_EXIF)), b"")
        return block[4 + int.from_bytes(block[:4], "big") :]

    def xmp(self) -> bytes:
        """Return the picture's XMP, or else that of the whole file."""
        return next(iter(self._packets()), b"")

    def left_out(self, xmp: bytes) -> Iterator[str]:
        """Yield phrases on all but the picture, its EXIF, this XMP, and the other frames."""
        file = self._file
        named = [*file.top, *file.meta.items(), *self._properties]
        named = [
            ("C2PA" if body.startswith(_C2PA_UUID) else name, body)
            for name, body in named
            if not (name == "uuid" and body.startswith(_XMP_UUID))
        ]
        parts = Parts("HEIF box", (box for box in named if box[0] not in _STRUCTURE | _DECODED))
        if file.track and (movie := parts.take("moov")):
            yield TIMING
            tracks = [body for name, body in boxes(movie) if name == "trak"]
            if len(tracks) > 1 + any(_ALPHA[0] in track for track in tracks):
                yield "left out the sound or other tracks"
        yield from parts.left_out()
        if any(packet.rstrip(b"\0") != xmp.rstrip(b"\0") for packet in self._packets()):
            yield "left out a second XMP packet"
        if len(set(self._blocks(_EXIF))) > 1:
            yield "left out a second block of EXIF"
        if self.own("pasp")[:4] != self.own("pasp")[4:]:
            yield ASPECT_RATIO
        sizes = Counter({n: sum(map(len, item.extents)) for n, item in file.items.items()})
        yield from left_out(self._other_items(sizes))
        if "moov" not in dict(file.top):  # A track has pointers of its own.
            stored = sum(len(body) for name, body in named if name in ("mdat", "idat"))
            yield from unused(stored - sizes.total())
        if not self.own("colr"):  # The coded stream may name others, but no decoder passes that on.
            yield "took the colours for sRGB, as the container names no colour space"

    def _blocks(self, kind: str) -> list[bytes]:
        """Return the items of this kind that describe the picture, and then the whole file."""
        items = [item for item in self._file.items.values() if item.kind == kind]
        own = [item for item in items if self._number in item.links.get("cdsc", [])]
        shared = [item for item in items if not item.links.get("cdsc")]
        return [b"".join(item.extents) for item in own + shared]

    def _packets(self) -> list[bytes]:
        """Return the XMP in items, and in the two boxes in which video files keep it."""
        uuids = [body for name, body in self._file.top if name == "uuid"]
        boxed = [body[len(_XMP_UUID) :] for body in uuids if body.startswith(_XMP_UUID)]
        packets = [*self._blocks(_XMP), *boxed, within(self._file.movie, "udta", "XMP_")]
        return [packet for packet in packets if packet]

    def _other_items(self, sizes: Counter[int]) -> Iterator[tuple[str, int]]:
        """Yield the kind and size of each item that is left out, counting its tiles with it."""
        items = self._file.items
        tiles = {tile for item in items.values() for tile in item.links.get("dimg", [])}
        for number, item in items.items():
            size = sum(sizes[piece] for piece in (number, *item.links.get("dimg", [])))
            purpose = dict(item.properties).get("auxC", b"")[4:].partition(b"\0")[0]
            is_frame = number == self._number or number in self._other_frames
            # Tags are read with their picture, or left out with it.
            if is_frame or item.kind in (_EXIF, _XMP) or self._serves_other_frames(item):
                continue
            if purpose and purpose not in _ALPHA:
                yield f"the auxiliary picture {purpose.decode('latin-1')!a}", size
            elif "thmb" in item.links:
                yield "the picture's thumbnail", size
            elif item.kind and not (purpose or number in tiles):
                yield f"the HEIF item {item.kind!a}", size

    def _serves_other_frames(self, item: Item) -> bool:
        """Tell whether an item, such as a thumbnail, is left out with the frames that it is for."""
        targets = {target for linked in item.links.values() for target in linked}
        return self._number not in targets and bool(targets & self._other_frames)
