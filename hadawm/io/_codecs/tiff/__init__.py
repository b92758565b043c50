"""TIFF: which pages are pictures, whether they are whole, and what they say beside their pixels."""

import io
import math
import re
from collections.abc import Iterable
from itertools import chain, islice
from typing import Any, BinaryIO

from PIL.ExifTags import Base
from tifffile import PHOTOMETRIC, TiffFile

from hadawm._base.images import Image, channels, colour_channels
from hadawm.io._codecs import Reader, RefusalError
from hadawm.io._codecs.tiff import colours, samples
from hadawm.io._metadata import ifd
from hadawm.io._metadata.exif import Exif
from hadawm.io._metadata.iptc import Iptc
from hadawm.io._metadata.losses import packing, unused
from hadawm.io._metadata.record import Metadata

# These tags must be whole: if a value lies past the file's end, tifffile silently uses a default.
_VITAL = frozenset([258, 273, 279, 320, 324, 325, 338, 339, 347, 529, 532, Base.InterColorProfile])
# GeoTIFF's tags, then GDAL's metadata and a sensor's RPC model.
_GEO = {33550, 33920, 33922, 34264, 34735, 34736, 34737, 42112, 50844}
_NO_DATA = 42113
_NUMBER = re.compile(rb"(?i)\s*[-+]?(\d+\.?\d*(e[-+]?\d+)?|\.\d+|nan|inf)\s*\0*")
_BLOCKS = (Base.InterColorProfile, Base.XMLPacket, Base.IPTCNAA, Base.ImageResources, _NO_DATA)
_CARRIED = {*_GEO, *_BLOCKS}
_RAW = "it is a camera's raw file; develop it first"
_MASK = "left out the transparency mask, which is a page of its own"
_REDUCED = "left out the thumbnail or overviews"
_THUMBNAIL_SIDE = 320
_MOST_BYTES = 2**32 - 2**25


class File(Reader):
    def open(self, file: BinaryIO) -> None:
        self._file = file
        if file.read(11)[8:] == b"CR\2":
            raise RefusalError(_RAW)
        parser = ifd.Parser(file)
        directories = len(list(parser.pages(_VITAL)))
        self._file_size = parser.size
        file.seek(0)
        tiff: Any = TiffFile(file, is_ome=False)  # It would look for the rest of an OME set.
        pages = [page.aspage() for page in islice(tiff.pages, directories)]  # They may loop.
        if len(pages) < max(directories, 1):
            raise EOFError("a page is missing")
        if tiff.is_dng or any(page.is_reduced and page.subifds for page in pages):
            raise RefusalError(_RAW)
        self._pages = _pictures(pages)
        kept = {page.offset for page in self._pages}
        others = {page.is_mask for page in pages if page.offset not in kept}
        self._notes = [_MASK if is_mask else _REDUCED for is_mask in sorted(others)]
        self.count = len(self._pages) if len(pages) > 1 else _slices(tiff, parser.size)
        slices = self.count if len(pages) == 1 else 1
        self._notes += unused(_other_bytes(file, pages, slices), len(pages))

    def decode(self, index: int) -> Image:
        """Return a page, or a slice of those that follow the only one."""
        page = self._page(index)
        self.check_size(page.tilewidth, page.tilelength)
        colours.check(page)
        shift = index * page.nbytes if len(self._pages) == 1 else 0
        self._check_whole(page, shift)
        pixels = colours.interpreted(samples.read(self._file, page, shift), page)
        return pixels[..., 0] if pixels.ndim == 3 and channels(pixels) == 1 else pixels

    def size(self, index: int) -> tuple[int, int]:
        return self._page(index).imagewidth, self._page(index).imagelength

    def metadata(self, index: int) -> Metadata:
        page = self._page(index)
        tags = ifd.Parser(self._file).directory(page.offset, lambda _, tag: tag in _CARRIED)
        profile, xmp, fields, resources, no_data = (
            entry.data if isinstance(entry := tags.get(tag), ifd.Entry) else b"" for tag in _BLOCKS
        )
        if not (_NUMBER.fullmatch(no_data) and colours.keeps_values(page)):
            no_data = b""
            tags.pop(_NO_DATA, None)
        exif = Exif.from_directory(ifd.Parser(self._file), page.offset, {*tags, Base.JpegIFOffset})
        notes = [*colours.losses(page), *self._notes]
        if page.is_shaped or page.is_imagej or page.is_ome:
            exif = exif.without(Base.ImageDescription)  # It describes the old file's layout.
            if not re.fullmatch(r'\{"shape": [\[\]\d, ]+\}', page.description):
                program = "OME" if page.is_ome else "ImageJ" if page.is_imagej else "tifffile"
                notes.append(f"left out the {program} metadata")
        bits = page.bitspersample if isinstance(page.bitspersample, int) else 8
        converted = page.photometric in (PHOTOMETRIC.SEPARATED, PHOTOMETRIC.CIELAB)
        return Metadata(
            b"" if converted else profile,
            exif,
            xmp,
            Iptc.from_blocks(fields, resources),
            {tag: entry for tag, entry in tags.items() if tag in _GEO},
            no_data.rstrip(b"\0").decode(),
            band=colours.has_band(page),
            packing=packing(bits, has_palette=page.photometric == PHOTOMETRIC.PALETTE),
            notes=tuple(notes),
        )

    def _page(self, index: int) -> Any:
        return self._pages[min(index, len(self._pages) - 1)]

    def _check_whole(self, page: Any, shift: int) -> None:
        """Refuse what the decoders would fill in with black, or with the bytes that follow."""
        spans = list(zip(page.dataoffsets, page.databytecounts, strict=True))
        needed = math.prod(page.chunked)
        if not 0 < needed <= len(spans) or max(map(sum, spans)) + shift > self._file_size:
            raise EOFError("it ends early")
        is_gdal = any(tag in page.tags for tag in (*_GEO, _NO_DATA))  # It leaves out blank tiles.
        if any(0 in span and not (is_gdal and span == (0, 0)) for span in spans[:needed]):
            raise ValueError("a strip or tile is empty")
        if page.is_final and page.is_contiguous and sum(page.databytecounts) < page.nbytes:
            raise ValueError("a strip is too short")


def encode(image: Image, metadata: Metadata, quality: None) -> bytes:
    return encode_pages([(image, metadata)])


def encode_pages(pages: Iterable[tuple[Image, Metadata]]) -> bytes:
    """Return the TIFF file. The metadata of all pages has one byte order."""
    import imageio.v3 as iio
    from imageio.plugins.tifffile_v3 import TifffilePlugin

    rest = iter(pages)
    if (first := next(rest, None)) is None:
        raise ValueError("frames must hold at least one image")
    order, file, extras = first[1].exif.order, io.BytesIO(), []
    tiff = iio.imopen(file, "w", plugin=TifffilePlugin, extension=".tif", byteorder=order)
    with tiff:
        for image, metadata in chain([first], rest):
            if file.tell() + image.nbytes > _MOST_BYTES:
                raise ValueError("a TIFF file of more than 4 GB cannot be written")
            extra = "unspecified" if metadata.band else "unassalpha"
            tiff.write(
                image,
                photometric="rgb" if colour_channels(image) == 3 else "minisblack",
                planarconfig="contig" if image.ndim == 3 else None,
                extrasamples=[extra] * (channels(image) - colour_channels(image)) or None,
                compression="zlib",
                predictor=image.dtype.kind == "u",
                metadata=None,
                software=False,
                maxworkers=1,
            )
            extras.append(_entries(metadata))
    if not any(extras):
        return file.getvalue()
    parser = ifd.Parser(file)
    own = [parser.directory(start, lambda *_: True) for start in list(ifd.Parser(file).pages())]
    for tags, extra_tags in zip(own, extras, strict=True):
        if Base.XResolution in extra_tags:
            del tags[Base.ResolutionUnit]
        tags |= extra_tags
    return ifd.with_directories(order, file.getvalue(), own)


def _entries(metadata: Metadata) -> ifd.Directory:
    blocks = {
        Base.InterColorProfile: (ifd.UNDEFINED, metadata.profile),
        Base.XMLPacket: (ifd.BYTE, metadata.xmp),
        Base.IPTCNAA: (ifd.UNDEFINED, metadata.iptc.fields),
        Base.ImageResources: (ifd.BYTE, b"".join(metadata.iptc.resources.values())),
        _NO_DATA: (ifd.ASCII, metadata.no_data.encode() + b"\0" if metadata.no_data else b""),
    }
    tags = metadata.exif.tags | metadata.geo
    return tags | {tag: ifd.blob(type_, data) for tag, (type_, data) in blocks.items() if data}


def _other_bytes(file: BinaryIO, pages: list[Any], slices: int) -> int:
    """Return how many bytes of a file belong neither to the tags nor to the pixels of a page."""
    parser = ifd.Parser(file)
    for page in pages:  # The parser counts the values that it skips, and need not read them.
        parser.directory(page.offset, lambda parent, tag: tag in ifd.CHILDREN.get(parent, ()))
    return parser.unread() - slices * sum(int(sum(page.databytecounts)) for page in pages)


def _pictures(pages: list[Any]) -> list[Any]:
    """Return the pages that are pictures in their own right, not previews or masks."""
    if len(pages) == 2 and _is_thumbnail(pages[1], pages[0]):
        return pages[:1]
    return [page for page in pages if not (page.is_reduced or page.is_mask)] or pages


def _is_thumbnail(page: Any, main: Any) -> bool:
    """EXIF puts a camera's thumbnail in the second directory, and does not flag it as one."""
    side = max(page.imagewidth, page.imagelength)
    small = side <= _THUMBNAIL_SIDE and 2 * side <= max(main.imagewidth, main.imagelength)
    bare = any(tag in main.tags and tag not in page.tags for tag in (Base.ExifOffset, Base.Make))
    return bool(small and bare and not page.subfiletype)


def _slices(tiff: Any, file_size: int) -> int:
    """Return the number of images of a stack that has a directory for its first one only."""
    page, count = tiff.pages.first, 1
    if not page.is_final:
        return 1
    if tiff.is_stk:
        count = tiff.stk_metadata["NumberPlanes"]
    elif page.is_shaped and '"truncated": true' in page.description:
        count = math.prod(tiff.shaped_metadata[0]["shape"]) // page.size
    # A program that saves one slice may copy ImageJ's description, but puts nothing after it.
    elif page.is_imagej and page.offset < page.dataoffsets[0] < file_size - page.nbytes - 16:
        count = tiff.imagej_metadata.get("images", 1)
    return max(int(count), 1)
