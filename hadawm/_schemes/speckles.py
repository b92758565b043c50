"""Removing salt and pepper, one speck of which can throw a block off its lattice."""

import numpy as np

from hadawm._base.images import Image
from hadawm._base.jit import kernel

_MOST_ALIKE = 2  # neighbours that may share a speck's value


@kernel
def despeckle(pixels: Image, white: float) -> Image:
    """Return (H, W, C) `pixels` with each lone black or white value at its neighbours' median."""
    height, width, channels = pixels.shape
    lines = pixels.reshape(height, width * channels)
    result = lines.copy()
    neighbours = np.empty(8, np.float64)
    bright = pixels.dtype.type(white)
    for y in range(height):
        for x in range(width * channels):
            value = lines[y, x]
            if value != 0 and value != bright:
                continue
            count = alike = 0
            for row in range(max(y - 1, 0), min(y + 2, height)):
                for at in (x - channels, x, x + channels):
                    if 0 <= at < width * channels and (row != y or at != x):
                        neighbours[count] = lines[row, at]
                        alike += lines[row, at] == value
                        count += 1
                if alike > _MOST_ALIKE:
                    break
            if alike <= _MOST_ALIKE:
                for last in range(1, count):  # insertion sort
                    at = last
                    while at and neighbours[at - 1] > neighbours[at]:
                        neighbours[at - 1], neighbours[at] = neighbours[at], neighbours[at - 1]
                        at -= 1
                result[y, x] = (neighbours[(count - 1) // 2] + neighbours[count // 2]) / 2
    return result.reshape(pixels.shape)
