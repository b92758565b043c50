"""Non-local means (Buades, Coll and Morel, 2005), compiled."""

import numpy as np

from hadawm._base.images import Image
from hadawm._base.jit import kernel

_PATCH, _REACH = 3, 10
_SIDE = 2 * _PATCH + 1
_MARGIN = _PATCH + _REACH
_BAND = 64


def non_local_means(planes: Image, strength: float) -> Image:
    """Return floats of shape (H, W, C) denoised, with the picture mirrored at its border."""
    margins = (0, 0), (_MARGIN, _MARGIN), (_MARGIN, _MARGIN)
    scaled = np.moveaxis(planes / strength, 2, 0).astype(np.float32)
    padded = np.pad(scaled, margins, "reflect")
    bands = [
        _band(np.ascontiguousarray(padded[:, top : top + _BAND + 2 * _MARGIN]))
        for top in range(0, len(planes), _BAND)
    ]
    sums = np.concatenate(bands, 1)
    return np.asarray(np.moveaxis(sums[:-1] / sums[-1], 0, 2) * strength)


@kernel
def _band(padded: Image) -> Image:
    """Return each plane's weighted sums at strength 1, and last the sums of the weights.

    A band of rows is small enough to stay in the cache.
    """
    count = padded.shape[0]
    height, width = padded.shape[1] - 2 * _MARGIN, padded.shape[2] - 2 * _MARGIN
    sums = np.zeros((count + 1, height, width), np.float32)
    squares = np.empty((height + 2 * _PATCH, width + 2 * _PATCH), np.float32)
    weights, ones = np.empty(width, np.float32), np.ones(width, np.float32)
    for down in range(2 * _REACH + 1):
        for across in range(2 * _REACH + 1):
            squares[:] = 0
            for c in range(count):
                for y in range(len(squares)):
                    _add_squares(
                        squares[y], padded[c, y + _REACH, _REACH:], padded[c, y + down, across:]
                    )
            for y in range(height):
                _weigh(weights, squares[y : y + _SIDE], count)
                _add_products(sums[count, y], weights, ones)
                for c in range(count):
                    others = padded[c, y + down + _PATCH, across + _PATCH :]
                    _add_products(sums[c, y], weights, others)
    return sums


@kernel
def _add_squares(row: Image, first: Image, second: Image) -> None:
    for x in range(len(row)):
        row[x] += (first[x] - second[x]) * (first[x] - second[x])


@kernel
def _add_products(row: Image, first: Image, second: Image) -> None:
    for x in range(len(row)):
        row[x] += first[x] * second[x]


@kernel
def _weigh(weights: Image, squares: Image, count: int) -> None:
    """Set each weight to exp(−d), for the mean squared difference d of its two patches.

    That is computed as exp(−d/64)⁶⁴ from a short series, which vectorises, unlike a call of exp.
    """
    columns = np.empty(squares.shape[1], np.float32)
    for x in range(len(columns)):
        total = np.float32(0)
        for y in range(_SIDE):
            total += squares[y, x]
        columns[x] = total
    scale = np.float32(1 / (64 * count * _SIDE**2))
    for x in range(len(weights)):
        total = np.float32(0)
        for i in range(_SIDE):
            total += columns[x + i]
        # The cap keeps the weight, 10⁻¹⁰ at least, clear of the slow subnormal floats.
        part = min(total * scale, np.float32(0.36))
        weight = np.float32(1) - part + part * part / np.float32(2)
        for _ in range(6):
            weight *= weight
        weights[x] = weight
