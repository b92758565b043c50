"""Removing salt and pepper, one speck of which can throw a block off its lattice."""

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import Image
from hadawm._base.jit import helper, kernel

_NEAR = 1 / 8  # of the range; a neighbour this close to a speck's value is like it
_MOST_ALIKE = 2  # of the 3×3 values around a speck, its own included


@kernel
def despeckle(pixels: Image, white: float) -> Image:
    """Return (H, W, C) `pixels` with each lone black or white value told from its neighbours.

    That is the median of the four nearest. Where another colour of the pixel is sound, it is
    that colour plus the median difference between the two, which keeps edges.
    """
    height, width, channels = pixels.shape
    colours = 3 if channels >= 3 else 1
    result, around = pixels.copy(), np.empty(4, np.float64)
    for y in range(height):
        for x in range(width):
            for colour in range(colours):
                value = np.float64(pixels[y, x, colour])
                if 0 < value < white:
                    continue
                guide, base = colour, 0.0
                for other in range(colours):
                    if guide == colour and 0 < pixels[y, x, other] < white:
                        guide, base = other, np.float64(pixels[y, x, other])
                count = alike = 0
                for row in range(y - (y > 0), y + 1 + (y + 1 < height)):
                    for column in range(x - (x > 0), x + 1 + (x + 1 < width)):
                        near = np.float64(pixels[row, column, colour])
                        alike += int(abs(near - value) <= _NEAR * white)
                        if (row == y) != (column == x):
                            shared = pixels[row, column, guide] if guide != colour else 0
                            around[count], count = near - shared, count + 1
                    if alike > _MOST_ALIKE:
                        break
                if alike <= _MOST_ALIKE:
                    guess = base + _median(around, count)
                    result[y, x, colour] = 0.0 if guess < 0 else white if guess > white else guess
    return result


@helper
def _median(values: NDArray[np.float64], count: int) -> float:
    """Return the median of the first `count` values, which it sorts by insertion."""
    for last in range(1, count):
        at = last
        while at and values[at - 1] > values[at]:
            values[at - 1], values[at] = values[at], values[at - 1]
            at -= 1
    middle: float = (values[(count - 1) // 2] + values[count // 2]) / 2
    return middle
