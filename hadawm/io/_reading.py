"""From an image file to an array."""

from __future__ import annotations

from collections.abc import Iterator

from hadawm._base.images import Image
from hadawm.io._source import MAX_PIXELS, File, as_frame, opened


def read_image(
    path: File, *, frame: int | None = None, max_pixels: int | None = MAX_PIXELS
) -> Image:
    """Read a PNG, JPEG, TIFF, WebP, BMP, GIF, PNM, AVIF or HEIC file, upright and at its depth.

    The content decides the format, not the extension. :doc:`/guide/files` says what each kind of
    pixel becomes.

    Parameters
    ----------
    path : str, os.PathLike or binary file object
        A path is a local file, never a URL. A file object is read from its start if it can seek.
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
        If it is not an image, is found damaged, is above `max_pixels`, has several frames and
        none was picked, or has a feature that is not read or needs an extra.

    Examples
    --------
    >>> hadawm.io.write_image("deep.png", np.full((2, 3, 3), 1000, np.uint16))
    >>> image = hadawm.io.read_image("deep.png")
    >>> image.shape, int(image.max())
    ((2, 3, 3), 1000)
    """
    frame = as_frame(frame)
    with opened("path", path, max_pixels) as source:
        return next(source.frames(source.index(frame)))


def read_frames(path: File, *, max_pixels: int | None = MAX_PIXELS) -> Iterator[Image]:
    """Read every page of a TIFF, or every frame of an animation, one at a time.

    Parameters
    ----------
    path : str, os.PathLike or binary file object
        Any file that :func:`read_image` reads. It is opened when the first frame is asked for.
    max_pixels : int or None, default 500,000,000
        The largest width × height of a frame. None lifts the limit.

    Yields
    ------
    numpy.ndarray
        What :func:`read_image` returns for ``frame=0``, ``1`` and so on.

    Examples
    --------
    >>> hadawm.io.write_frames("pages.tif", [np.zeros((4, 6), np.uint8), np.ones((2, 2, 3))])
    >>> [page.shape for page in hadawm.io.read_frames("pages.tif")]
    [(4, 6), (2, 2, 3)]
    """
    with opened("path", path, max_pixels) as source:
        yield from source.frames(0)
