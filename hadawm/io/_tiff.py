"""TIFF: tifffile for gray and RGB of any depth, and Pillow for the rest.

Without imagecodecs, tifffile knows few compressions. Pillow's libtiff then stands in wherever it
keeps every bit, so that LZW needs no extra package.
"""

import io
import math
from importlib.util import find_spec
from typing import Any, BinaryIO

import numpy as np
from PIL import Image as Pillow
from PIL.TiffImagePlugin import TiffImageFile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PREDICTOR, TiffFile

from hadawm._base.images import Image, channels, colour_channels, peak
from hadawm.io._exif import Exif
from hadawm.io._pillow import colours, deep_colours, with_layout
from hadawm.io._source import RefusalError, Selection

_COLOURS = {PHOTOMETRIC.MINISWHITE: 1, PHOTOMETRIC.MINISBLACK: 1, PHOTOMETRIC.RGB: 3}
_BUILT_IN = {
    *(COMPRESSION.NONE, COMPRESSION.PACKBITS, COMPRESSION.LZMA),
    *(COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE),
}
_IN_PILLOW = {*_BUILT_IN, COMPRESSION.LZW, COMPRESSION.JPEG, COMPRESSION.OJPEG}


def decode(file: BinaryIO, selection: Selection) -> Image:
    """Return the upright pixels of a TIFF file."""
    with open_tiff(file) as tiff:
        pages = frames(tiff)
        page = pages[selection.index(len(pages))]
        selection.check_size(page.imagewidth, page.imagelength)
        selection.check_size(page.tilewidth, page.tilelength)
        _check(page, file.seek(0, io.SEEK_END))
        if page.photometric not in _COLOURS or page.bitspersample < 8:
            return colours(_picture(file, page))
        if _tifffile_decodes(page):
            samples = page.asarray(squeeze=False, maxworkers=1)[:, 0]
            pixels = np.moveaxis(samples, 0, -1).reshape(*samples.shape[1:3], -1)
            pixels = Exif.from_file(file, page.offset).upright(pixels)
        else:
            pixels = np.atleast_3d(_samples_from_pillow(file, page))
        pixels = _interpreted(pixels, page)
        return pixels[..., 0] if channels(pixels) == 1 else pixels


def open_tiff(file: BinaryIO) -> Any:
    """Open a file with tifffile, which is kept from looking for the rest of an OME set."""
    return TiffFile(file, is_ome=False)


def frames(tiff: Any) -> list[Any]:
    """Return the pages that are pictures in their own right, not previews or masks."""
    pages = [page.aspage() for page in tiff.pages]
    if not pages:
        raise EOFError("it has no page")
    if tiff.is_dng or any(page.is_reduced and page.subifds for page in pages):
        raise RefusalError("it is a camera's raw file; develop it first")
    return [page for page in pages if not (page.is_reduced or page.is_mask)] or pages


def _check(page: Any, file_size: int) -> None:
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))
    # tifffile would fill in absent strips with black.
    if max(ends) > file_size or not 0 < math.prod(page.chunked) <= len(page.dataoffsets):
        raise EOFError("it ends early")
    if page.dtype is None or page.dtype.char not in "?BHefd":
        raise RefusalError(
            f"its samples must be unsigned of up to 16 bits, or floats, got {page.dtype}"
        )
    if page.imagedepth > 1:
        raise RefusalError(f"it is a volume of {page.imagedepth} slices, not an image")
    if page.photometric in _COLOURS:
        if page.samplesperpixel - _COLOURS[page.photometric] not in (0, 1):
            raise RefusalError(f"its {page.samplesperpixel} channels are not gray or RGB and alpha")
    elif page.bitspersample > 8:
        raise RefusalError(
            f"its {_name(page.photometric)} colours would lose some of their "
            f"{page.bitspersample} bits; convert it to RGB first"
        )


def _tifffile_decodes(page: Any) -> bool:
    if page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG) and page.bitspersample == 8:
        return False  # One JPEG decoder, so that pixels do not depend on what is installed.
    return find_spec("imagecodecs") is not None or (
        page.compression in _BUILT_IN
        and page.predictor in (PREDICTOR.NONE, PREDICTOR.HORIZONTAL)
        and page.bitspersample == 8 * page.dtype.itemsize
    )


def _samples_from_pillow(file: BinaryIO, page: Any) -> Image:
    """Return the samples as stored, though upright, for the layouts that Pillow gets right."""
    samples, code = page.samplesperpixel, page.dtype.char
    interleaved = samples == 1 or page.planarconfig == 1
    exact = {
        "B": interleaved or samples == 3,
        "H": interleaved and samples != 2,
        "f": samples == 1 and page.parent.byteorder == "<",
    }
    if not (
        exact.get(code)
        and page.compression in _IN_PILLOW
        and page.bitspersample == 8 * page.dtype.itemsize
        and (code == "B" or page.photometric != PHOTOMETRIC.MINISWHITE)
        and EXTRASAMPLE.UNSPECIFIED not in page.extrasamples
        and (samples != 2 or EXTRASAMPLE.UNASSALPHA in page.extrasamples)
    ):
        raise RefusalError(
            f"this TIFF ({samples} × {page.bitspersample} bits, {_name(page.compression)}) needs "
            "the codecs extra: pip install 'hadawm[codecs]'"
        )

    def reopen() -> Any:
        stored = {"L;I": "L", "RGBa": "RGBA", "RGBa;16N": "RGBA;16N"}
        return with_layout(_picture(file, page), lambda layout: stored.get(layout, layout))

    return deep_colours(reopen) if code == "H" and samples > 1 else np.asarray(reopen())


def _picture(file: BinaryIO, page: Any) -> Any:
    """Return a page as a Pillow picture, which turns itself upright as it loads."""
    file.seek(0)
    try:
        picture = TiffImageFile(file)
    except (SyntaxError, KeyError):
        raise RefusalError(
            f"this kind of TIFF ({page.samplesperpixel} × {page.bitspersample} bits, "
            f"{_name(page.photometric)}, {_name(page.compression)}) cannot be read"
        ) from None
    picture.seek(page.index)
    # Pillow applies its own pixel limit when it allocates, and ours has been checked.
    picture.im = Pillow.new(picture.mode, (page.imagewidth, page.imagelength)).im
    return picture


def _interpreted(samples: Image, page: Any) -> Image:
    """Return (H, W, C) samples with the full range, black at 0, and alpha not multiplied in."""
    dtype, white = samples.dtype, peak(samples.dtype)
    if dtype.kind == "u" and page.bitspersample < 8 * dtype.itemsize:
        samples = np.rint(samples * (white / (2**page.bitspersample - 1))).astype(dtype)
    colour, alpha = np.split(samples, [colour_channels(samples)], axis=2)
    if alpha.size and EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
        straight = np.minimum(colour * (white / np.where(alpha > 0, alpha, np.inf)), white)
        colour = (np.rint(straight) if dtype.kind == "u" else straight).astype(dtype)
    elif page.photometric != PHOTOMETRIC.MINISWHITE:
        return samples
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        colour = dtype.type(white) - colour
    return np.dstack([colour, alpha])


def _name(code: int) -> str:
    return str(getattr(code, "name", code))
