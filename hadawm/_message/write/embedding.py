"""What a cover must be to take a message, and what to tell the user when it cannot."""

from __future__ import annotations

import functools
import math

from hadawm._base.images import Image
from hadawm._message.format.frame import Payload
from hadawm._message.format.keys import FORMATS, TileKey
from hadawm._message.format.zooming import zoom_for
from hadawm._message.read import stages
from hadawm._message.read.regions import Region
from hadawm._message.read.search import Search
from hadawm._message.write.writing import write

_LEAST_SIDE = 88
LEAST_PSNR = 20
# Above this, three 8-bit pixels in four cannot change at all.
_ROUNDING_PSNR = 54


def embed(
    image: Image, white: float, data: bytes, is_text: bool, secret: bytes, psnr: float
) -> Image:
    """Return a marked copy of `image`, or raise a ValueError that says why there is none."""
    height, width = image.shape[:2]
    if min(height, width) < _LEAST_SIDE:
        least = f"{_LEAST_SIDE}×{_LEAST_SIDE}"
        raise ValueError(f"cover must be at least {least} pixels, got {height}×{width}")
    keys = [TileKey(secret, kind) for kind in FORMATS]
    most = FORMATS[0].CAPACITIES[-1]
    if len(data) > most:
        unit = " in UTF-8" if is_text else ""
        raise ValueError(f"message must be at most {most} bytes{unit}, got {len(data)}")

    payload = Payload(data, is_text, zoom_for(height, width))
    # Two messages in one place would each erase half of the other, and either might be read.
    earlier = Search(Region.whole(image, white), keys, stages.FULL.only("unmoved")).next_reading()
    if earlier is not None and earlier.payload != payload:
        raise ValueError(
            "cover already carries another message under this secret; "
            "mark the original, or use another secret"
        )
    attempt = functools.partial(write, image, white, keys, payload)
    if (marked := attempt(psnr)) is not None:
        return marked
    lower = range(math.ceil(psnr) - 3, LEAST_PSNR - 1, -3)
    enough = next((decibels for decibels in lower if attempt(decibels) is not None), None)
    cause, remedy = "is too small or too noisy", "a larger cover"
    if image.dtype == "uint8" and psnr > _ROUNDING_PSNR:
        cause, remedy = "has too few gray levels", "a 16-bit or float cover"
    raise ValueError(
        f"cover of {height}×{width} {cause} to hold {len(data)} bytes at psnr={psnr:g}; "
        f"use {remedy}" + ("" if enough is None else f", or psnr={enough}")
    )
