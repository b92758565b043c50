"""What a cover must be to take a message, and what to tell the user when it cannot."""

from __future__ import annotations

import math
from collections.abc import Sequence

from hadawm._base.caller import warn
from hadawm._base.checks import Argument, Phrase, Size
from hadawm._base.images import Image
from hadawm._message.frame import Payload
from hadawm._message.keys import FORMATS, key_for
from hadawm._message.small_copies import QUALITY, Outcome, write_for_copy, zoom_for_copy
from hadawm._message.writing import write
from hadawm._tile.keys import TileKey
from hadawm._tile.write import earlier
from hadawm._tile.write.marking import Canvas
from hadawm._tile.write.strength import LEAST_PSNR, ROUNDING_PSNR
from hadawm._tile.zooming import zooms_for

_LEAST_SIDE = 88


def embed(
    image: Image,
    white: float,
    data: bytes,
    is_text: bool,
    secret: bytes,
    psnr: float,
    smallest: int | None,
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

    usual, *coarser = zooms_for(height, width)
    canvas, payload = Canvas(image, white, usual), Payload(data, is_text, usual)
    has_other_tile = _check_for_earlier(canvas, keys, payload, coarser)
    marked, shortfall = None, None
    if smallest is not None:
        zoom, chosen = zoom_for_copy(image.shape, smallest), canvas
        if zoom != usual:
            # Only another secret's tile of the same period would be weakened.
            chosen = Canvas(image, white, zoom)
            has_other_tile = _check_for_earlier(chosen, keys[:1], payload)
        outcome = write_for_copy(chosen, keys, payload._replace(zoom=zoom), psnr, smallest)
        marked = outcome.marked
        shortfall = None if outcome.is_enough else _too_faint(outcome, psnr, smallest)
    if marked is None and (marked := write(canvas, keys, payload, psnr)) is None:
        raise ValueError(_why_not(canvas, keys, payload, psnr))
    if shortfall:
        warn(shortfall)
    if has_other_tile:
        warn(
            "cover already carries a message, under another secret or cropped; the two weaken "
            "each other, and the earlier one may be lost, above all if either is over 32 bytes "
            "long or the cover is small; check that it still reads, or mark the original"
        )
    return marked


def _check_for_earlier(
    canvas: Canvas, keys: Sequence[TileKey], payload: Payload, coarser: Sequence[int] = ()
) -> bool:
    """Refuse a cover with another message under this secret, and say if it has any other tile."""
    found = earlier.find(canvas, keys, coarser)
    # Two messages in one place would each erase half of the other, and either might be read.
    if found.payload is not None and found.payload._replace(zoom=payload.zoom) != payload:
        raise ValueError(
            "cover already carries another message under this secret; "
            "mark the original, or use another secret"
        )
    return found.has_other_tile


def _too_faint(outcome: Outcome, psnr: float, smallest: int) -> Phrase:
    """Say that the small copy is at risk, and name a PSNR that would keep it if there is one."""
    remedy = Phrase("ask for a larger copy, or use a shorter message")
    if outcome.needed_psnr is not None:
        stronger = Argument("psnr", math.floor(outcome.needed_psnr))
        remedy = Phrase("allow a more visible mark with ", stronger, ", ", remedy)
    return Phrase(
        "at ",
        Argument("psnr", f"{psnr:g}"),
        f", the message may not survive in a copy of {smallest} pixels at JPEG {QUALITY}; ",
        remedy,
    )


def _why_not(canvas: Canvas, keys: Sequence[TileKey], payload: Payload, psnr: float) -> Phrase:
    """Say why a cover does not hold a message, and name a lower PSNR at which it does."""
    cause, remedy = "is too small or too noisy", "a larger cover"
    if canvas.cover.dtype == "uint8" and psnr > ROUNDING_PSNR:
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
