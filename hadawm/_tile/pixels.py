"""Between images of any dtype and layout, and layers of luma and chroma in 8-bit gray levels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base import float16
from hadawm._base.bands import over_bands
from hadawm._base.images import LUMA, Image, channels, colour_channels
from hadawm._base.jit import helper, kernel
from hadawm._base.pixel_rows import pixel_rows
from hadawm._tile.tile import Plane
from hadawm._tile.zooming import enlarge

_RED, _GREEN, _BLUE = map(np.float32, LUMA)

CHROMA = np.array([0, -_BLUE / _GREEN, 1], np.float32)
"""The change to red, green and blue that adds one to chroma and nothing to luma."""

_LESS_GREEN = CHROMA[1]


def layer_count(image: Image) -> int:
    """Return 1 for gray, and 2 for colour."""
    return 1 if colour_channels(image) == 1 else 2


def layers(image: Image, white: float, zoom: int) -> Plane:
    """Return luma and, for colour, chroma (blue minus luma), averaged over `zoom`² pixels."""
    height, width = image.shape[0] // zoom, image.shape[1] // zoom
    result = np.empty((layer_count(image), height, width), np.float32)
    count, scale = channels(image), np.float32(255 / white / zoom**2)
    sums = np.empty(image.shape[1] * count, np.float32)

    def reduce(start: int, stop: int) -> None:
        rows = pixel_rows(image[start * zoom : stop * zoom])
        _reduce(rows, count, zoom, scale, sums, result[0, start:stop], result[-1, start:stop])

    over_bands(reduce, height, 2 * zoom * image[0].nbytes)
    return result


def has_colour(image: Image) -> bool:
    """Say whether red, green and blue differ anywhere."""
    if colour_channels(image) == 1:
        return False
    strips = (image[top : top + 64] for top in range(0, len(image), 64))
    return any(
        (part[..., 0] != part[..., 1]).any() or (part[..., 0] != part[..., 2]).any()
        for parts in ([image[::16, ::16]], strips)
        for part in parts
    )


def add(cover: Image, white: float, pattern: Plane, zoom: int, gain: float, marked: Image) -> float:
    """Write `cover` + `gain` × the enlarged layers of `pattern` to `marked`, a contiguous array.

    Return the mean squared error of the stored colours, in 8-bit gray levels.
    """
    height, width = cover.shape[:2]
    count, colours = channels(cover), colour_channels(cover)
    steps = np.array([1, len(pattern) - 1], np.float32) * np.float32(gain * white / 255)
    changes = np.zeros(width * count, np.float32)
    tops = np.tile(np.array([white] * colours + [np.inf] * (count - colours), np.float32), width)

    def add_band(start: int, stop: int) -> float:
        rows = pixel_rows(cover[start:stop])
        target = marked[start:stop].reshape(rows.shape)
        result = target if target.dtype == rows.dtype else np.empty_like(rows)
        errors = np.zeros_like(changes)
        bands = [enlarge(layer, zoom, start, stop, width) for layer in pattern]
        rounds = cover.dtype.kind == "u"
        _add(rows, bands[0], bands[-1], count, steps, tops, rounds, changes, errors, result)
        if cover.dtype.char == "e":
            result = float16.narrow(result)
            errors = np.square(float16.widen(result) - rows)
        if result is not target:
            target[...] = result
        return float(errors.sum(dtype=np.float64))

    total = sum(over_bands(add_band, height, 2 * cover[0].nbytes + 8 * len(pattern) * width))
    return total * (255 / white) ** 2 / int(height * width * colours)


@helper
def _weigh(sums: Plane, count: int, luma: Plane, chroma: Plane) -> None:
    """Convert interleaved colours to luma and chroma. Gray pixels get a chroma of exactly zero."""
    for x in range(len(luma)):
        blue = sums[count * x + 2]
        excess = _RED * (blue - sums[count * x]) + _GREEN * (blue - sums[count * x + 1])
        luma[x], chroma[x] = blue - excess, excess


@helper
def _spread(luma: Plane, chroma: Plane, steps: Plane, count: int, changes: Plane) -> None:
    """Convert a row's changes of luma and chroma to red, green and blue. Alpha's stay zero."""
    luma_step, chroma_step = steps[0], steps[1]
    for x in range(len(luma)):
        light, tint = luma_step * luma[x], chroma_step * chroma[x]
        changes[count * x] = light
        changes[count * x + 1] = light + _LESS_GREEN * tint
        changes[count * x + 2] = light + tint


@kernel
def _reduce(
    rows: NDArray[Any],
    count: int,
    zoom: int,
    scale: np.float32,
    sums: Plane,
    luma: Plane,
    chroma: Plane,
) -> None:
    for y in range(len(luma)):
        for x in range(len(sums)):
            sums[x] = np.float32(rows[y * zoom, x]) * scale
        if zoom > 1:
            for row in range(y * zoom + 1, y * zoom + zoom):
                for x in range(len(sums)):
                    sums[x] += np.float32(rows[row, x]) * scale
            for x in range(luma.shape[1]):
                for channel in range(count):
                    total = np.float32(0)
                    for column in range(x * zoom, x * zoom + zoom):
                        total += sums[np.uint64(count * column + channel)]
                    sums[np.uint64(count * x + channel)] = total
        # A constant stride lets the common case vectorise.
        if count == 3:
            _weigh(sums, 3, luma[y], chroma[y])
        elif count == 4:
            _weigh(sums, 4, luma[y], chroma[y])
        else:
            for x in range(luma.shape[1]):
                luma[y, x] = sums[np.uint64(count * x)]


@kernel
def _add(
    rows: NDArray[Any],
    luma: Plane,
    chroma: Plane,
    count: int,
    steps: Plane,
    tops: Plane,
    rounds: bool,
    changes: Plane,
    errors: Plane,
    result: NDArray[Any],
) -> None:
    for y in range(len(rows)):
        if count == 3:
            _spread(luma[y], chroma[y], steps, 3, changes)
        elif count == 4:
            _spread(luma[y], chroma[y], steps, 4, changes)
        else:
            for x in range(luma.shape[1]):
                changes[np.uint64(count * x)] = steps[0] * luma[y, x]
        for x in range(len(changes)):
            value = rows[y, x] + (np.rint(changes[x]) if rounds else changes[x])
            value = value if value < tops[x] else tops[x]
            value = value if value > 0 else np.float32(0)
            result[y, x] = value
            error = np.float32(value - rows[y, x])
            errors[x] += error * error
