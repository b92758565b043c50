"""From an array to an image file."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from PIL import Image as Pillow

from hadawm._base.checks import as_integer
from hadawm._base.files import PathLike, as_path, write_atomically
from hadawm._base.images import (
    Image,
    ImageLike,
    as_array,
    as_image,
    channels,
    colour_channels,
    peak,
)
from hadawm.io._formats import FORMATS, GIF, JPEG, WEBP, Format, format_of_name
from hadawm.io._metadata import Metadata, read_metadata


def write_image(
    path: PathLike, image: ImageLike, *, like: PathLike | None = None, quality: int | None = None
) -> None:
    """Write an image in the format that the extension names, without loss unless it is JPEG.

    An existing file is replaced in one step, so a failure leaves it whole.

    Parameters
    ----------
    path : str or os.PathLike
        A local file: ``.png``, ``.jpg``, ``.tif``, ``.webp``, ``.bmp``, ``.gif``, ``.pnm`` or
        another spelling of these, in either case.
    image : array_like, shape (H, W) or (H, W, C)
        uint8, uint16 or float in [0, 1]. A bool watermark is written as black and white.
    like : str or os.PathLike, optional
        The file that the image came from. Its ICC profile, EXIF and resolution carry over, as
        far as the format holds them. The orientation is reset and thumbnails are dropped. From
        JPEG to JPEG, the quantization tables and chroma subsampling carry over too.
    quality : int, optional
        From 1 to 100, for JPEG and WebP only. Without it, WebP is lossless, and JPEG has the
        quality of `like` if that is a JPEG, or else 95.

    Raises
    ------
    ValueError
        If the extension is unknown, or the format cannot hold the image's depth, transparency,
        colours or size. The message names the formats that can.
    OSError
        If `path` cannot be written or `like` cannot be read.

    Examples
    --------
    >>> image = np.zeros((8, 8, 4), np.uint8)
    >>> hadawm.io.write_image("clear.png", image)
    >>> hadawm.io.write_image("clear.jpg", image)
    Traceback (most recent call last):
    ValueError: clear.jpg: transparency cannot be written as JPEG; use PNG or TIFF or WebP
    """
    from hadawm.io._encoders import encode, encode_bitmap

    target = as_path("path", path)
    format_ = format_of_name(target)
    if quality is not None:
        quality = as_integer("quality", quality, least=1, most=100)
        if format_ not in (JPEG, WEBP):
            raise ValueError(f"{target}: quality is for JPEG and WebP only, got {format_.name}")
    pixels = _fitted(_as_pixels(image), format_, target)
    metadata = Metadata() if like is None else read_metadata(as_path("like", like))
    if target.suffix.lower() == ".pbm":
        write_atomically(target, encode_bitmap(pixels > 0))
    else:
        write_atomically(target, encode(pixels, format_, metadata, quality))


def _as_pixels(image: ImageLike) -> Image:
    array = as_array("image", image)
    if array.dtype.kind == "b":
        array = np.where(array, np.uint8(255), np.uint8(0))
    array = as_image("image", array)
    return np.ascontiguousarray(array, array.dtype.newbyteorder("="))


def _fitted(image: Image, format_: Format, path: Path) -> Image:
    """Return the image as the format takes it, or refuse if that would lose anything."""
    colours = colour_channels(image)
    clear = channels(image) > colours and bool(image[..., -1].min() < peak(image.dtype))
    if channels(image) > colours and not format_.alpha:
        image = image[..., :colours]
    if image.ndim == 3 and channels(image) == 1:
        image = image[..., 0]
    if obstacle := _obstacle(image, clear, format_) or _obstacle_in_name(image, path):
        others = [other for other in FORMATS if not _obstacle(image, clear, other)]
        names = " or ".join(other.name for other in others if other.alpha)
        raise ValueError(f"{path}: {obstacle}; use {names}")
    return image


def _obstacle(image: Image, clear: bool, format_: Format) -> str | None:
    if image.dtype.char not in format_.depths:
        what = f"{image.dtype} pixels"
    elif clear and not format_.alpha:
        what = "transparency"
    elif max(image.shape[:2]) > format_.longest_side:
        what = f"a side of more than {format_.longest_side} pixels"
    elif format_ is GIF and Pillow.fromarray(image).getcolors(256) is None:
        what = "more than 256 colours"
    else:
        return None
    return f"{what} cannot be written as {format_.name}"


def _obstacle_in_name(image: Image, path: Path) -> str | None:
    """Two of PNM's extensions promise less than the format holds."""
    suffix = path.suffix.lower()
    if suffix in (".pgm", ".pbm") and image.ndim == 3:
        return f"colour cannot be written as {suffix}"
    if suffix == ".pbm" and not np.isin(image, (0, peak(image.dtype))).all():
        return "shades of gray cannot be written as .pbm"
    return None
