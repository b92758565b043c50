"""Moving a picture's pixels back to where they were marked.

The filter is Lanczos with eight taps. Shorter filters attenuate the high frequencies that carry a
logo, and a rule that quantises coefficients misreads them as soon as their amplitude changes.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Homography, apply, corners, scaling, translation
from hadawm._base.images import Image, channels, colour_channels, peak
from hadawm._base.jit import kernel, kernel_input
from hadawm._base.vectors import load, store
from hadawm._tile.tile import Plane

_TAPS = 8
_BEFORE = _TAPS // 2 - 1  # taps before the pixel at or before a place
_PHASES = 256  # places between two pixels that have weights of their own
_DISTANCES = np.arange(_PHASES + 1)[:, None] / _PHASES - np.arange(-_BEFORE, _TAPS - _BEFORE)
_LANCZOS = np.sinc(_DISTANCES) * np.sinc(_DISTANCES / (_TAPS / 2))
_WEIGHTS = (_LANCZOS / _LANCZOS.sum(axis=1, keepdims=True)).astype(np.float32)

# The result is made in squares of this side, so that scratch memory does not grow with it.
_SQUARE = 256
# If the picture is larger than the result by more than this factor along a side, it is shrunk
# first. Otherwise its finest noise would alias.
_DENSEST = 1.3


def resample(
    image: Image, white: float, matrix: Homography, shape: tuple[int, int]
) -> tuple[Image, NDArray[np.bool_]]:
    """Return `image` moved by `matrix` into a frame of this shape, and the mask of where it lies.

    The rest of the frame is zero. A move that takes whole pixels to whole pixels changes no value.
    """
    result, mask = np.zeros(shape + image.shape[2:], image.dtype), np.zeros(shape, np.bool_)
    if _moves_whole_pixels(matrix):
        _copy(image, matrix.astype(np.int64), result, mask)
        return result, mask
    to_image = np.linalg.inv(matrix)
    for top, left in itertools.product(*(range(0, side, _SQUARE) for side in shape)):
        area = np.s_[top : top + _SQUARE, left : left + _SQUARE]
        target = np.atleast_3d(result)[area]
        _interpolate(image, white, to_image @ translation(left, top), target, mask[area])
    return result, mask


def _moves_whole_pixels(matrix: Homography) -> bool:
    is_whole = np.array_equal(matrix, matrix.round()) and matrix[2].tolist() == [0, 0, 1]
    return is_whole and np.array_equal(matrix[:2, :2] @ matrix[:2, :2].T, np.eye(2))


def _copy(image: Image, matrix: NDArray[np.int64], result: Image, mask: NDArray[np.bool_]) -> None:
    """Carry out a mirror or quarter turn, and a shift."""
    (a, b, left), (c, d, top) = matrix[:2].tolist()
    turned = (image if a else image.swapaxes(0, 1))[:: c + d, :: a + b]
    height, width = turned.shape[:2]
    top, left = top - (height - 1) * (c + d < 0), left - (width - 1) * (a + b < 0)
    area = np.s_[max(top, 0) : max(top + height, 0), max(left, 0) : max(left + width, 0)]
    rows, columns = mask[area].shape
    result[area], mask[area] = turned[max(-top, 0) :, max(-left, 0) :][:rows, :columns], True


def _interpolate(
    image: Image, white: float, to_image: Homography, target: Image, mask: NDArray[np.bool_]
) -> None:
    """Fill one square of the result and of its mask. `to_image` starts from the square's pixels."""
    outline = corners(mask.shape)
    # What lies beyond the horizon of a steep perspective was not in view.
    if (outline @ to_image[2, :2] + to_image[2, 2]).min() <= 0:
        return
    places = apply(to_image, outline)
    # The image's pixels to one of the result's, along the image's x and y.
    sides = (places[1:3] - places[0]) / np.array(mask.shape[::-1])[:, None]
    density = 1 / np.linalg.norm(np.linalg.inv(sides), axis=1)
    shrink = np.where(density > _DENSEST, density, 1)
    size = image.shape[1::-1]
    left, top = np.floor(places.min(axis=0) - _TAPS * shrink).clip(0, size).astype(int).tolist()
    right, bottom = np.ceil(places.max(axis=0) + _TAPS * shrink).clip(0, size).astype(int).tolist()
    if left == right or top == bottom:
        return
    part = np.atleast_3d(image)[top:bottom, left:right]
    height, width = math.ceil((bottom - top) / shrink[1]), math.ceil((right - left) / shrink[0])
    to_planes = scaling(width / (right - left), height / (bottom - top)) @ translation(-left, -top)
    values = np.zeros(target.shape, np.float32)
    in_view = np.zeros(mask.shape, np.bool_)
    planes = kernel_input(_padded_planes(part, height, width))
    _sample(planes, to_planes @ to_image, _WEIGHTS, np.empty(_TAPS, np.float32), values, in_view)
    colours = colour_channels(image)
    tops = [white] * colours + [max(white, peak(image.dtype))] * (channels(image) - colours)
    # In whole rows, NumPy's loops are long enough to be fast.
    rows = values.reshape(len(values), -1)
    if image.dtype.kind == "u":
        np.rint(rows, out=rows)
    np.maximum(rows, 0, out=rows)
    clipped = np.minimum(rows, np.tile(np.array(tops, image.dtype), mask.shape[1]))
    target[...], mask[...] = clipped.reshape(target.shape), in_view


def _padded_planes(part: Image, height: int, width: int) -> Plane:
    """Return each channel as floats at this size, with its edges repeated for the outer taps."""
    import PIL.Image

    planes, pad = np.moveaxis(part, 2, 0), _TAPS // 2
    if planes.shape[1:] != (height, width):
        pictures = map(PIL.Image.fromarray, planes.astype(np.float32, order="C"))
        planes = np.array(
            [p.resize((width, height), PIL.Image.Resampling.LANCZOS) for p in pictures]
        )
    padded = np.empty((len(planes), height + 2 * pad, width + 2 * pad), np.float32)
    padded[:, pad:-pad, pad:-pad] = planes
    padded[:, pad:-pad, :pad], padded[:, pad:-pad, -pad:] = planes[..., :1], planes[..., -1:]
    padded[:, :pad], padded[:, -pad:] = padded[:, [pad]], padded[:, [-pad - 1]]
    return padded


@kernel
def _sample(
    planes: Plane,
    matrix: Homography,
    weights: Plane,
    scratch: Plane,
    values: Plane,
    in_view: NDArray[np.bool_],
) -> None:
    """Interpolate the padded planes at the place to which `matrix` takes each pixel of `values`."""
    count, height, width = planes.shape
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            depth = matrix[2, 0] * column + matrix[2, 1] * row + matrix[2, 2]
            x = (matrix[0, 0] * column + matrix[0, 1] * row + matrix[0, 2]) / depth
            y = (matrix[1, 0] * column + matrix[1, 1] * row + matrix[1, 2]) / depth
            if not (-0.5 <= x < width - _TAPS - 0.5 and -0.5 <= y < height - _TAPS - 0.5):
                continue
            in_view[row, column] = True
            # The first tap lies `_BEFORE` pixels before the place, and the padding is one more.
            left, top = int(x + 1), int(y + 1)
            across = load(weights, _TAPS * int((x + 1 - left) * _PHASES + 0.5))
            phase = np.uint64((y + 1 - top) * _PHASES + 0.5)
            for channel in range(count):
                start = (channel * height + top) * width + left
                # The sums are taken as trees, so that no addition waits long for another.
                upper = load(planes, start) * weights[phase, 0]
                lower = load(planes, start + 4 * width) * weights[phase, 4]
                for tap in range(1, 4):
                    upper = upper + load(planes, start + tap * width) * weights[phase, tap]
                    lower = (
                        lower + load(planes, start + (tap + 4) * width) * weights[phase, tap + 4]
                    )
                store(scratch, 0, (upper + lower) * across)
                values[row, column, channel] = (
                    (scratch[0] + scratch[1]) + (scratch[2] + scratch[3])
                ) + ((scratch[4] + scratch[5]) + (scratch[6] + scratch[7]))
