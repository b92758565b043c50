"""Pillow's decoders and encoders, used so that its process-wide settings have no effect.

``PIL.Image.open`` warns from 89 megapixels on and refuses from 179, and ``load`` returns half a
picture once any code has set ``LOAD_TRUNCATED_IMAGES``. Neither setting is ours to change. So the
decoders are run by ``frombytes``, which ignores both.
"""

from typing import Any

import numpy as np
from PIL import Image as Pillow

from hadawm._base.images import Image, as_array
from hadawm.io._formats import Format

_BAND_PIXELS = 1 << 17


def decoded(picture: Any, data: bytes) -> Pillow.Image:
    """Return the pixels of a picture that was opened on `data`."""
    decoder, _, start, arguments = picture.tile[0]
    arguments = (arguments,) if isinstance(arguments, str) else arguments
    return unpacked(picture.mode, picture.size, data[start:], decoder, *arguments)


def unpacked(
    mode: str, size: tuple[int, int], data: bytes, decoder: str, *arguments: Any, fill: int = 0
) -> Pillow.Image:
    """Return what a decoder makes of `data`, or raise if that does not fill the picture."""
    if min(size) < 1:
        raise ValueError("it has no pixels")
    picture = Pillow.new(mode, size, (fill,) * Pillow.getmodebands(mode) if fill else 0)
    picture.frombytes(data, decoder, arguments)
    return picture


def as_pixels(picture: Pillow.Image) -> Image:
    """Return a picture as an array of gray or RGB, with alpha if it has any.

    Copying in bands avoids the two whole copies that converting the picture at once would make.
    """
    width, height = picture.size
    rows = max(1, _BAND_PIXELS // width)
    if rows >= height or (Pillow.MAX_IMAGE_PIXELS or np.inf) < rows * width:
        return as_array("image", picture)
    first = as_array("image", picture.crop((0, 0, width, 1)))
    pixels = np.empty((height, *first.shape[1:]), first.dtype)
    for top in range(0, height, rows):
        band = picture.crop((0, top, width, min(top + rows, height)))
        pixels[top : top + rows] = as_array("image", band)
    return pixels


def encoded(image: Image, format_: Format, **options: Any) -> bytes:
    """Return the file that Pillow writes with those of the options that are not None."""
    import imageio.v3 as iio

    given = {name: value for name, value in options.items() if value is not None}
    data: bytes = iio.imwrite(
        "<bytes>", image, plugin="pillow", extension=format_.suffixes[0], is_batch=False, **given
    )
    return data
