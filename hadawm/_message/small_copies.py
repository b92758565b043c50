"""Marking a cover so that a small copy still reads: with a coarser tile, and the power it needs.

What shrinking and JPEG leave of a mark depends on the picture, and in a copy of a few repeats also
on the secret and the message. So the writer makes such copies of the very mark, and reads them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hadawm import attacks, metrics
from hadawm._base.images import Image, colour_channels
from hadawm._base.psnr import STANDARD_PSNR
from hadawm._message.format2 import Format2
from hadawm._message.frame import Payload
from hadawm._message.stages import FULL
from hadawm._message.writing import write
from hadawm._tile.keys import TileKey
from hadawm._tile.read.search import read
from hadawm._tile.tile import sample
from hadawm._tile.write.marking import Canvas
from hadawm._tile.write.rehearsal import JPEG_SIDE
from hadawm._tile.write.strength import LEAST_PSNR, ROUNDING_PSNR
from hadawm._tile.zooming import zoom_for, zooms_for

LEAST_SMALLEST = 64
"""The least `smallest`. A copy of this size is smaller than one tile."""
QUALITY = 85
"""The JPEG quality of the copy."""

# The tile's period in the copy, in pixels. A fine tile is lost to resampling and to the codec, and
# a coarse one is easier to see. The usual tile is kept down to the first period. Below that, the
# zoom that comes nearest to the second gives the least visible mark that reads.
_LEAST_USUAL_PERIOD, _BEST_PERIOD = 37, 60
# The mark is this many decibels stronger than the faintest that was read, to allow for other
# resampling filters and encoders. With less than `_LEAST_MARGIN`, it does not count as enough.
_MARGIN, _LEAST_MARGIN = 2.0, 1.0
# The faintest mark that reads is found to within this many decibels.
_TOLERANCE = 0.6


class Outcome(NamedTuple):
    """A marked cover, if its message reads at full size, and how its small copy fares."""

    marked: Image | None
    is_enough: bool
    needed_psnr: float | None = None
    """If it is not enough, the PSNR that would be. None if even the strongest mark is lost."""


def zoom_for_copy(shape: tuple[int, ...], smallest: int) -> int:
    """Return the zoom that suits a copy whose longer side has `smallest` pixels."""
    period = Format2.PERIOD * min(smallest / max(shape[:2]), 1)
    usual, *coarser = zooms_for(*shape[:2])
    if usual * period >= _LEAST_USUAL_PERIOD:
        return usual
    return min(coarser, key=lambda zoom: abs(math.log(zoom * period / _BEST_PERIOD)), default=usual)


def write_for_copy(
    canvas: Canvas, keys: Sequence[TileKey], payload: Payload, psnr: float, smallest: int
) -> Outcome:
    """Return the faintest mark, of `psnr` decibels or more, that a copy of this size keeps."""
    tile = sample(keys[0].tile(payload), Format2.PERIOD)

    def reads(image: Image, white: float) -> bool:
        reading = read(image, white, keys, FULL)
        return reading is not None and reading.payload == payload

    def survives(marked: Image) -> bool:
        return reads(_small_copy(marked, canvas.white, smallest), 255)

    def survives_at(level: float) -> bool:
        return survives(canvas.mark(tile, level, in_full=True))

    # A tile of the usual size is never fainter than usual, which keeps crops of it readable.
    faintest = float(ROUNDING_PSNR)
    if canvas.zoom == zoom_for(*canvas.cover.shape[:2]) and (
        (usual := write(canvas, keys, payload, max(psnr, STANDARD_PSNR))) is not None
    ):
        faintest = metrics.psnr(canvas.cover, usual, data_range=canvas.white)
        if survives_at(faintest + _MARGIN) and survives(usual):
            return Outcome(usual, is_enough=True)

    limit = _highest(survives_at, LEAST_PSNR, max(faintest, psnr) + _MARGIN)
    # Near the limit, a stronger mark is now and then lost where a fainter one was read.
    wanted = LEAST_PSNR if limit is None else limit - _MARGIN
    while True:
        marked = canvas.mark(tile, max(wanted, psnr), in_full=True)
        if (has_survived := survives(marked)) or wanted <= psnr:
            break
        wanted -= _LEAST_MARGIN
    if not reads(marked, canvas.white):
        return Outcome(None, is_enough=False)
    if has_survived and wanted >= psnr - (_MARGIN - _LEAST_MARGIN):
        return Outcome(marked, is_enough=True)
    needed = min(wanted, psnr - _LEAST_MARGIN)
    return Outcome(marked, False, None if limit is None or needed < LEAST_PSNR else needed)


def _highest(passes: Callable[[float], bool], low: float, high: float) -> float | None:
    """Return about the highest level that passes, by bisection, or None if every trial fails."""
    best = None
    while high - low > _TOLERANCE:
        middle = (low + high) / 2
        if passes(middle):
            best = low = middle
        else:
            high = middle
    return best


def _small_copy(image: Image, white: float, side: int) -> Image:
    """Return the colours in 8 bits, shrunk to this longer side and saved as JPEG."""
    from PIL import Image as Pillow

    colours = np.atleast_3d(image)[..., : colour_channels(image)]
    if image.dtype != np.uint8 or white != 255:
        levels = np.multiply(colours, 255 / white, dtype=np.float32)
        colours = np.rint(levels, out=levels).astype(np.uint8)
    picture = Pillow.fromarray(colours if colours.shape[2] == 3 else colours[..., 0])
    picture.thumbnail((min(side, JPEG_SIDE),) * 2, Pillow.Resampling.BICUBIC, reducing_gap=3)
    return attacks.JPEG(QUALITY)(np.asarray(picture))
