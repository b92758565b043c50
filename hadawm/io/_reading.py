"""From an image file to an array."""

from __future__ import annotations

import numpy as np

from hadawm._base.checks import as_integer
from hadawm._base.files import PathLike, as_path
from hadawm._base.images import Image
from hadawm.io import _pillow, _png
from hadawm.io._formats import PNG, TIFF
from hadawm.io._source import MAX_PIXELS, Selection, opened


def read_image(
    path: PathLike, *, frame: int | None = None, max_pixels: int | None = MAX_PIXELS
) -> Image:
    """Read a PNG, JPEG, TIFF, WebP, BMP, GIF or PNM file, upright and with all its bits.

    The content decides the format, not the extension. Palettes and transparent colours are
    applied, 1-bit pixels become 0 and 255, and CMYK becomes sRGB through its profile. Gray and
    RGB values stay as stored, whatever their profile.

    Parameters
    ----------
    path : str or os.PathLike
        A local file, never a URL or a member of an archive.
    frame : int, optional
        The frame or page to read, from 0. A file that has several needs it.
    max_pixels : int or None, default 500,000,000
        The largest width × height to decode. None lifts the limit.

    Returns
    -------
    numpy.ndarray, shape (H, W) or (H, W, C)
        Gray, gray and alpha, RGB or RGBA: uint8, uint16, or the floats that the file holds.

    Raises
    ------
    OSError
        If the file is missing, unreadable or not a regular file.
    ValueError
        If it is empty, truncated, damaged, not an image, above `max_pixels`, has several frames
        and none was picked, or is a rare TIFF that needs the ``codecs`` extra.

    Examples
    --------
    >>> hadawm.io.write_image("deep.png", np.full((2, 3, 3), 1000, np.uint16))
    >>> image = hadawm.io.read_image("deep.png")
    >>> image.shape, int(image.max())
    ((2, 3, 3), 1000)
    """
    selection = Selection(
        None if frame is None else as_integer("frame", frame, least=0),
        None if max_pixels is None else as_integer("max_pixels", max_pixels, least=1),
    )
    with opened(as_path("path", path)) as (file, format_):
        if format_ is TIFF:
            from hadawm.io import _tiff

            pixels = _tiff.decode(file, selection)
        elif format_ is PNG:
            pixels = _png.decode(file, selection)
        else:
            pixels = _pillow.decode(file, format_, selection)
    return np.require(pixels, pixels.dtype.newbyteorder("="), ["C", "W"])
