"""The compiled parts of SSIM and MS-SSIM: local statistics under a window, and halving."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.bands import over_bands
from hadawm._base.images import Image
from hadawm._base.jit import kernel
from hadawm._base.pixel_rows import pixel_rows

Weights: TypeAlias = tuple[float, ...]

# Wang's constants, as shares of white. They keep dark and flat places from dividing by zero.
_K1, _K2 = 0.01, 0.03


class Window(NamedTuple):
    """A square window: the weights along one side, and the factor on its (co)variances."""

    weights: Weights
    correction: float


def _gaussian(side: int, sigma: float) -> Weights:
    bell = [math.exp(-((i - side // 2) ** 2) / (2 * sigma**2)) for i in range(side)]
    return tuple(height / math.fsum(bell) for height in bell)


UNIFORM = Window((1 / 7,) * 7, correction=49 / 48)
GAUSSIAN = Window(_gaussian(11, 1.5), correction=1.0)


def similarity(
    first: Image, second: Image, white: float, window: Window, *, luminance: bool = True
) -> NDArray[np.float64]:
    """Return each channel's mean SSIM, over every place where the window fits in (H, W, C).

    Without `luminance`, only the terms for contrast and structure count.
    """
    height, width, colours = first.shape
    overlap = len(window.weights) - 1
    constants = (_K1 * white) ** 2, (_K2 * white) ** 2 / window.correction

    def band_sums(start: int, stop: int) -> NDArray[np.float64]:
        x, y = (pixel_rows(image[start : stop + overlap]) for image in (first, second))
        sums = _column_sums(x, y, colours, window.weights, *constants, luminance)
        return np.asarray(sums.reshape(-1, colours).sum(axis=0))

    sums = over_bands(band_sums, height - overlap, first[0].nbytes)
    return np.asarray(np.sum(sums, axis=0) / ((height - overlap) * (width - overlap)))


def halved(image: Image) -> NDArray[np.float64]:
    """Return the means of 2×2 pixels of (H, W, C). An odd last row or column counts twice."""
    height, width, colours = image.shape
    result = np.empty((-(-height // 2), -(-width // 2), colours))

    def fill(start: int, stop: int) -> None:
        _halve(pixel_rows(image[2 * start : 2 * stop]), result[start:stop])

    over_bands(fill, len(result), 2 * image[0].nbytes)
    return result


@kernel
def _column_sums(
    x: NDArray[Any],
    y: NDArray[Any],
    colours: int,
    weights: Weights,
    c1: float,
    c2: float,
    luminance: bool,
) -> NDArray[np.float64]:
    """Return the map of SSIM, summed down each column. `x` and `y` are (H, W·C).

    In terms of s = x + y and d = x − y, four local means serve in place of five:
    4 μx μy = μs² − μd², 2 (μx² + μy²) = μs² + μd², and likewise for the (co)variances.
    """
    side, width = len(weights), x.shape[1]
    sums = np.zeros(width - (side - 1) * colours)
    down, means = np.empty((4, width)), np.empty((4, len(sums)))
    for top in range(len(x) - side + 1):
        down[:] = 0.0
        for k, weight in enumerate(weights):
            for i in range(width):
                a, b = np.float64(x[top + k, i]), np.float64(y[top + k, i])
                down[0, i] += weight * (a + b)
                down[1, i] += weight * (a - b)
                down[2, i] += weight * (a + b) * (a + b)
                down[3, i] += weight * (a - b) * (a - b)
        for moment in range(4):
            # This vectorises because a tuple's length is a constant, and the index is unsigned.
            for i in range(len(sums)):
                mean = 0.0
                for k in range(side):
                    mean += weights[k] * down[moment, np.uintp(i + k * colours)]
                means[moment, i] = mean
        for i in range(len(sums)):
            square_s, square_d = means[0, i] ** 2, means[1, i] ** 2
            variance_s, variance_d = means[2, i] - square_s, means[3, i] - square_d
            above, below = variance_s - variance_d + 2 * c2, variance_s + variance_d + 2 * c2
            if luminance:
                above *= square_s - square_d + 2 * c1
                below *= square_s + square_d + 2 * c1
            sums[i] += above / below
    return sums


@kernel
def _halve(rows: NDArray[Any], result: NDArray[np.float64]) -> None:
    height, width, colours = result.shape
    pairs = np.empty(2 * width * colours)
    size = rows.shape[1]
    for row in range(height):
        upper, lower = rows[2 * row], rows[min(2 * row + 1, len(rows) - 1)]
        for i in range(size):
            pairs[i] = np.float64(upper[i]) + np.float64(lower[i])
        for i in range(size, len(pairs)):
            pairs[i] = pairs[i - colours]
        for colour in range(colours):
            for column in range(width):
                left = 2 * column * colours + colour
                total = pairs[np.uintp(left)] + pairs[np.uintp(left + colours)]
                result[row, column, colour] = total / 4
