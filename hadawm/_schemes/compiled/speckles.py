"""Removing impulse (salt-and-pepper) noise, since one such pixel can make a block misread."""

import numpy as np

from hadawm._base.images import Image
from hadawm._base.jit import kernel
from hadawm._base.pixel_rows import pixel_rows

_NEAR = 1 / 8  # a neighbour within this share of the range counts as similar to a pixel
_MOST_ALIKE = 2  # the most similar values in the 3×3 window of an impulse, its own included
_SAMPLED_STRIPS, _STRIP_HEIGHT = 8, 6  # the lines in which `speck_share` looks
# Shares of an image's values that are specks. Above `FEW_SPECKS` they flip a bit here and there,
# and above `MANY_SPECKS` they weaken the evidence of a whole mark.
FEW_SPECKS, MANY_SPECKS = 1e-4, 3e-3


def without_specks(image: Image, white: float) -> Image:
    """Return an image, or some of its lines, despeckled and in the form of `pixel_rows`."""
    pixels = pixel_rows(image).reshape(*image.shape[:2], -1)
    return pixel_rows(despeckle(pixels, white))


def speck_share(image: Image, white: float) -> float:
    """Return the share of an image's values that are specks, as a few strips of it show."""
    tops = np.linspace(0, max(0, len(image) - _STRIP_HEIGHT), _SAMPLED_STRIPS).astype(int)
    strips = [image[top : top + _STRIP_HEIGHT] for top in tops]
    changes = [abs(without_specks(each, white) - 1.0 * pixel_rows(each)) for each in strips]
    return float(np.mean(np.array(changes) > _NEAR * white))


@kernel
def despeckle(pixels: Image, white: float) -> Image:
    """Return (H, W, C) `pixels` with each isolated black or white value interpolated."""
    height, width, channels = pixels.shape
    lines, length = pixels.reshape(height, width * channels), width * channels
    result, bright = np.empty_like(lines), pixels.dtype.type(white)
    for y in range(height):
        clipped = False
        for x in range(length):
            result[y, x] = lines[y, x]
            clipped |= (lines[y, x] == 0) | (lines[y, x] == bright)
        for x in range(length if clipped else 0):
            value = lines[y, x]
            if value != 0 and value != bright:
                continue
            inside = channels <= x < length - channels
            if inside and lines[y, np.uintp(x - channels)] == value == lines[y, x + channels]:
                continue
            if x % channels < (3 if channels >= 3 else 1):
                result[y, x] = _guess(pixels, y, x // channels, x % channels, white)
    return result.reshape(pixels.shape)


@kernel
def _guess(pixels: Image, y: int, x: int, colour: int, white: float) -> float:
    """Return the median of a speck's four nearest neighbours, or the value if it is no speck.

    If another colour of the pixel is not clipped, the estimate is that colour plus the neighbours'
    median difference between the two colours, which preserves edges.
    """
    height, width, channels = pixels.shape
    value, guide, base = float(pixels[y, x, colour]), colour, 0.0
    for other in range(3 if channels >= 3 else 1):
        if guide == colour and 0 < pixels[y, x, other] < white:
            guide, base = other, float(pixels[y, x, other])
    count = alike = 0
    total, least, most = 0.0, np.inf, -np.inf
    for row in range(y - (y > 0), y + 1 + (y + 1 < height)):
        for column in range(x - (x > 0), x + 1 + (x + 1 < width)):
            near = float(pixels[row, column, colour])
            alike += abs(near - value) <= _NEAR * white
            if (row == y) != (column == x):
                near -= float(pixels[row, column, guide]) if guide != colour else 0.0
                count, total = count + 1, total + near
                least, most = near if near < least else least, near if near > most else most
        if alike > _MOST_ALIKE:
            return value
    guess = base + (total / count if count < 3 else (total - least - most) / (count - 2))
    return 0.0 if guess < 0 else white if guess > white else guess
