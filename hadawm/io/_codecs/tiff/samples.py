"""The samples of a TIFF page, as they are stored.

tifffile decodes them where it can. It cannot read subsampled chroma, nor most compressions without
imagecodecs. Pillow's libtiff is then used only to decompress. It gets each plane as a plain column
of strips, since it silently misreads many other layouts.
"""

import io
from typing import Any, BinaryIO

import numpy as np
from PIL import Image as Pillow
from PIL.ExifTags import Base
from PIL.TiffImagePlugin import TiffImageFile
from tifffile import COMPRESSION, PHOTOMETRIC, PREDICTOR, TIFF

from hadawm._base.images import Image
from hadawm.io import _formats
from hadawm.io._codecs import require_codecs
from hadawm.io._codecs.jpeg import segments
from hadawm.io._codecs.samples import unpack_bits
from hadawm.io._codecs.tiff.colours import decodes_to_rgb, kind, unreadable
from hadawm.io._metadata import ifd

_BUILT_IN = {
    *(COMPRESSION.NONE, COMPRESSION.PACKBITS, COMPRESSION.LZMA),
    *(COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE),
}
_FAX = {2, 3, 4, 32771}  # Their names differ between versions of tifffile.
_UNCHECKED = {COMPRESSION.NONE, COMPRESSION.PACKBITS, COMPRESSION.LZW}  # These decode when cut.
_IN_LIBTIFF = {*_BUILT_IN, COMPRESSION.LZW, COMPRESSION.ZSTD}
_PREDICTORS = (PREDICTOR.NONE, PREDICTOR.HORIZONTAL, PREDICTOR.FLOATINGPOINT)
_T4_OPTIONS, _T6_OPTIONS = 292, 293


def read(file: BinaryIO, page: Any, shift: int) -> Image:
    """Return the (H, W, C) samples, or those of a slice that lies `shift` bytes further on."""
    if shift:
        file.seek(page.dataoffsets[0] + shift)
        stored = np.frombuffer(file.read(page.nbytes), page.parent.byteorder + page.dtype.char)
        return _interleaved(stored.astype(page.dtype).reshape(page.shaped))
    if page.compression == COMPRESSION.OJPEG:
        return _old_jpeg(file, page)
    if _for_libtiff(page):
        return _assembled(file, page)
    if not _is_plain(page):
        _require_codec(page)
    samples = _interleaved(page.asarray(squeeze=False, maxworkers=1))
    return samples.view(np.uint8) if samples.dtype.kind == "b" else samples


def _interleaved(samples: Image) -> Image:
    """Return tifffile's planes × 1 × H × W × channels as (H, W, C)."""
    return np.moveaxis(samples[:, 0], 0, -1).reshape(*samples.shape[2:4], -1)


def _is_plain(page: Any) -> bool:
    """Return whether tifffile decodes a page without imagecodecs."""
    return bool(
        page.compression in _BUILT_IN
        and page.photometric != PHOTOMETRIC.YCBCR
        and page.predictor in (PREDICTOR.NONE, PREDICTOR.HORIZONTAL)
        and page.bitspersample == 8 * page.dtype.itemsize
        and page.fillorder == 1
    )


def _for_libtiff(page: Any) -> bool:
    compression, bits = page.compression, page.bitspersample
    if bits == 24 or page.predictor not in _PREDICTORS or 0 in page.databytecounts:
        return False
    if compression in _FAX or (compression == COMPRESSION.JPEG and bits == 8):
        return True  # With one decoder for these, pixels do not depend on what is installed.
    if compression in _UNCHECKED and not (page.is_tiled or page.is_contiguous):
        return True  # Newer versions of tifffile fill a short strip up with black.
    return compression in _IN_LIBTIFF and (
        page.photometric == PHOTOMETRIC.YCBCR
        or not (_is_plain(page) or _formats.installed("imagecodecs"))
    )


def _require_codec(page: Any) -> None:
    # What the other decoders make of YCbCr is not stated anywhere.
    known = page.photometric != PHOTOMETRIC.YCBCR or decodes_to_rgb(page)
    if known and isinstance(page.compression, COMPRESSION):
        require_codecs(f"this TIFF ({kind(page)})")
    if not (known and page.compression in TIFF.DECOMPRESSORS):
        raise unreadable(page)


def _assembled(file: BinaryIO, page: Any) -> Image:
    """Return the samples, put together from the strips or tiles of each plane."""
    width, height = page.imagewidth, page.imagelength
    columns = page.tilewidth or width
    rows = page.tilelength or min(page.rowsperstrip, height)
    across, down = -(-width // columns), -(-height // rows)
    total = across * down * rows if page.is_tiled else height
    planes = page.samplesperpixel if page.planarconfig == 2 else 1
    spans, found = iter(zip(page.dataoffsets, page.databytecounts, strict=True)), []
    for plane in range(planes):
        pieces = []
        for _ in range(across * down):
            start, size = next(spans)
            file.seek(start)
            pieces.append(file.read(size))
        stacked = _plane(page, pieces, plane, columns, rows, total)
        if page.is_tiled:
            tiles = stacked.reshape(down, across, rows, columns, -1)
            stacked = tiles.swapaxes(1, 2).reshape(down * rows, across * columns, -1)
        found.append(stacked[:height, :width])
    return found[0] if planes == 1 else np.dstack(found)


def _plane(
    page: Any, pieces: list[bytes], plane: int, columns: int, rows: int, total: int
) -> Image:
    """Return pieces of `rows` rows each, one below the other, as (total, columns, C) samples."""
    count = page.samplesperpixel if page.planarconfig == 1 else 1
    x = y = 1
    if page.photometric == PHOTOMETRIC.YCBCR and (plane in (1, 2) or count > 1):
        x, y = page.tags.valueof(Base.YCbCrSubSampling, (2, 2))
    if page.compression == COMPRESSION.JPEG and (count > 1 or (x, y) == (1, 1)):
        return _jpeg(page, pieces, count, columns, rows, total)
    if (x, y) == (1, 1):
        return _unpacked(page, pieces, count, columns, rows, total)
    predicted = count > 1 and page.predictor != PREDICTOR.NONE
    # Writers do not agree on what these mean for subsampled chroma.
    if predicted or page.compression == COMPRESSION.JPEG or page.samplesperpixel != 3:
        raise unreadable(page)
    # A block of y × x pixels has all its luma first, and then one Cb and one Cr.
    high, wide = -(-rows // y), -(-columns // x)
    last = total - (len(pieces) - 1) * rows
    items = x * y + 2 if count > 1 else 1
    blocks = _unpacked(page, pieces, items, wide, high, (len(pieces) - 1) * high + -(-last // y))
    full = blocks[..., -2:].repeat(y, axis=0).repeat(x, axis=1)
    if count > 1:
        luma = blocks[..., :-2].reshape(-1, wide, y, x).swapaxes(1, 2).reshape(full.shape[:2])
        full = np.dstack([luma, full])
    row = np.arange(total)
    return full[row // rows * high * y + row % rows, :columns]


def _unpacked(
    page: Any, pieces: list[bytes], count: int, columns: int, rows: int, total: int
) -> Image:
    """Return (total, columns, count) samples, with compression, packing and prediction undone."""
    bits, size = page.bitspersample, page.dtype.itemsize
    fax = page.compression in _FAX
    tags: dict[int, Any] = {Base.FillOrder: page.fillorder, Base.BitsPerSample: 1 if fax else 8}
    tags |= {tag: page.tags[tag].value for tag in (_T4_OPTIONS, _T6_OPTIONS) if tag in page.tags}
    width = columns * count if fax else -(-columns * count * bits // 8)
    try:
        picture = _decompressed(page.compression, pieces, width, rows, total, tags)
    except OSError:
        if page.compression == COMPRESSION.ZSTD:  # Not every build of Pillow has it.
            _require_codec(page)
        raise
    data: Image = np.frombuffer(picture.tobytes(), np.uint8).reshape(total, -1)
    if page.predictor == PREDICTOR.FLOATINGPOINT and not fax:
        # A row has all the high bytes first, each as its difference from the pixel before.
        data = data.reshape(total, -1, count).cumsum(axis=1, dtype=np.uint8)
        data = np.ascontiguousarray(data.reshape(total, size, -1).swapaxes(1, 2))
        return data.view(f">f{size}").astype(page.dtype).reshape(total, columns, count)
    if bits == 8 * size:
        values: Image = data.view(f"{page.parent.byteorder}u{size}").astype(f"u{size}", copy=False)
    else:
        values = unpack_bits(data, bits, columns * count)
    values = values.reshape(total, columns, count)
    if page.predictor == PREDICTOR.HORIZONTAL and not fax:
        values = values.cumsum(axis=1, dtype=values.dtype)
    return values.view(page.dtype) if page.dtype.kind == "f" else values


def _jpeg(page: Any, pieces: list[bytes], count: int, columns: int, rows: int, total: int) -> Image:
    """Return the samples of JPEG strips. Interleaved YCbCr comes out as RGB."""
    if count > 4:
        raise unreadable(page)
    for top, piece in zip(range(0, total, rows), pieces, strict=True):
        header, scan = segments.split(piece)
        height, width = segments.frame(header)[2:4]
        short = width < columns or height < min(rows, total - top)
        if (short and not page.is_tiled) or piece.find(segments.END, scan) < 0:
            raise EOFError("a strip ends early")  # libtiff would make up the rest.
    tags: dict[int, Any] = {Base.SamplesPerPixel: count, Base.BitsPerSample: 8}
    if decodes_to_rgb(page):
        tags[Base.PhotometricInterpretation] = PHOTOMETRIC.YCBCR
        tags[Base.YCbCrSubSampling] = page.tags.valueof(Base.YCbCrSubSampling, (2, 2))
    elif count >= 3:
        tags[Base.PhotometricInterpretation] = PHOTOMETRIC.RGB
    if count in (2, 4):
        tags[Base.ExtraSamples] = 2
    if page.jpegtables:
        tags[Base.JPEGTables] = page.jpegtables
    picture = _decompressed(page.compression, pieces, columns, rows, total, tags)
    return np.atleast_3d(np.asarray(picture))


def _decompressed(
    compression: int, pieces: list[bytes], width: int, rows: int, total: int, tags: dict[int, Any]
) -> Pillow.Image:
    """Return what libtiff makes of a file that has these pieces as its strips."""
    sizes = [len(piece) for piece in pieces]
    if compression == COMPRESSION.NONE:
        wanted = [width * min(rows, total - top) for top in range(0, total, rows)]
        data = b"".join(piece[:size] for piece, size in zip(pieces, wanted, strict=True))
        layout = "L;R" if tags[Base.FillOrder] == 2 else "L"
        return Pillow.frombytes("L", (width, total), data, "raw", layout)
    tags = {
        Base.ImageWidth: width,
        Base.ImageLength: total,
        Base.Compression: compression,
        Base.PhotometricInterpretation: PHOTOMETRIC.MINISBLACK,
        Base.RowsPerStrip: rows,
        Base.StripOffsets: np.cumsum([8, *sizes[:-1]]),
        Base.StripByteCounts: sizes,
        **tags,
    }
    directory: ifd.Directory = {
        tag: ifd.blob(ifd.UNDEFINED, value)
        if isinstance(value, bytes)
        else ifd.numbers("<", ifd.LONG, *np.ravel(value).tolist())
        for tag, value in tags.items()
    }
    data = ifd.with_directories("<", b"".join([bytes(8), *pieces]), [directory])
    return _loaded(data, (width, total))


def _old_jpeg(file: BinaryIO, page: Any) -> Image:
    """Return a page in TIFF's withdrawn kind of JPEG, whose tags point all over the file."""
    parser = ifd.Parser(file)
    # Pillow would turn the picture upright, by either of these.
    unwanted = (Base.Orientation, Base.XMLPacket, Base.ExifOffset, Base.GPSInfo)
    directory = parser.directory(page.offset, lambda _, tag: tag not in unwanted)
    file.seek(0)
    data = ifd.with_directories(parser.order, file.read(), [directory])
    return np.atleast_3d(np.asarray(_loaded(data, (page.imagewidth, page.imagelength))))


def _loaded(tiff: bytes, size: tuple[int, int]) -> Pillow.Image:
    picture = TiffImageFile(io.BytesIO(tiff))
    # Pillow applies its own pixel limit when it allocates, and ours has been checked.
    picture.im = Pillow.new(picture.mode, size).im
    picture.load()
    return picture
