"""What a cover must be to take a message, and what to tell the user when it cannot."""

from __future__ import annotations

import math
from collections.abc import Sequence

from hadawm._base.checks import Argument, Phrase, Size
from hadawm._base.images import Image
from hadawm._base.warning import warn
from hadawm._message.frame import Payload
from hadawm._message.keys import FORMATS, key_for
from hadawm._message.writing import write
from hadawm._tile.keys import TileKey
from hadawm._tile.write import earlier
from hadawm._tile.write.marking import Canvas
from hadawm._tile.write.strength import LEAST_PSNR
from hadawm._tile.zooming import zoom_for

_LEAST_SIDE = 88
# Above this, three 8-bit pixels in four cannot change at all.
_ROUNDING_PSNR = 54


def embed(
    image: Image, white: float, data: bytes, is_text: bool, secret: bytes, psnr: float
) -> Image:
    """Return a marked copy of `image`, or raise a ValueError that says why there is none."""
    height, width = image.shape[:2]
    if min(height, width) < _LEAST_SIDE:
        least = f"cover must be at least {_LEAST_SIDE}×{_LEAST_SIDE} pixels, got "
        raise ValueError(Phrase(least, Size(height, width)))
    keys = [key_for(kind, secret) for kind in FORMATS]
    most = FORMATS[0].CAPACITIES[-1]
    if len(data) > most:
        unit = " in UTF-8" if is_text else ""
        raise ValueError(f"message must be at most {most} bytes{unit}, got {len(data)}")

    payload = Payload(data, is_text, zoom_for(height, width))
    canvas = Canvas(image, white, payload.zoom)
    found = earlier.find(canvas, keys)
    # Two messages in one place would each erase half of the other, and either might be read.
    if found.payload not in (None, payload):
        raise ValueError(
            "cover already carries another message under this secret; "
            "mark the original, or use another secret"
        )
    if (marked := write(canvas, keys, payload, psnr)) is None:
        raise ValueError(_why_not(canvas, keys, payload, psnr))
    if found.has_other_tile:
        warn(
            "cover already carries a message, under another secret or cropped; the two weaken "
            "each other, and the earlier one may be lost, above all if either is over 32 bytes "
            "long or the cover is small; check that it still reads, or mark the original"
        )
    return marked


def _why_not(canvas: Canvas, keys: Sequence[TileKey], payload: Payload, psnr: float) -> Phrase:
    """Say why a cover does not hold a message, and name a lower PSNR at which it does."""
    cause, remedy = "is too small or too noisy", "a larger cover"
    if canvas.cover.dtype == "uint8" and psnr > _ROUNDING_PSNR:
        cause, remedy = "has too few gray levels", "a 16-bit or float cover"
    reason = Phrase(
        "cover of ",
        Size(*canvas.cover.shape[:2]),
        f" {cause} to hold {len(payload.data)} bytes at ",
        Argument("psnr", f"{psnr:g}"),
        f"; use {remedy}",
    )
    for lower in range(math.ceil(psnr) - 3, LEAST_PSNR - 1, -3):
        if write(canvas, keys, payload, lower) is not None:
            return Phrase(reason, ", or ", Argument("psnr", lower))
    return reason
