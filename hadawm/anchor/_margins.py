"""Telling a picture from a plain margin around it, such as a blank page or the corners of a turn.

Where a crop has been given such a margin, that lies where the rest of the cover would have been.
But a marked picture is nowhere plain, so the picture is the convex hull of all that varies.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from hadawm._base.bands import over_bands
from hadawm._base.images import Image
from hadawm._message.format import pixels
from hadawm.anchor import _thresholds
from hadawm.anchor._geometry import Matrix, apply, corners, scaling

_MOST_PIXELS = 1_000_000  # a larger picture is shrunk for this


def remove_margin(image: Image, white: float, matrix: Matrix, mask: NDArray[np.bool_]) -> None:
    """Clear the part of `mask` to which `matrix` takes a plain margin of `image`."""
    outline = np.sort(apply(matrix, corners(image.shape)), axis=0)
    if np.allclose(outline, np.sort(corners(mask.shape), axis=0)):
        return  # The picture is the whole cover, even if compression has left its edges plain.
    sides = _hull(image, white) @ np.linalg.inv(matrix)
    height, width = mask.shape
    # In each row, a side with a negative x is a least x, and one with a positive x a greatest.
    slopes = np.where(sides[:, 0] == 0, 1e-12, sides[:, 0])
    limits = -(np.outer(np.arange(height), sides[:, 1]) + sides[:, 2]) / slopes
    first = limits.max(axis=1, where=slopes < 0, initial=-np.inf)[:, None]
    last = limits.min(axis=1, where=slopes > 0, initial=np.inf)[:, None]
    x = np.arange(width)

    def trimmed(start: int, stop: int) -> NDArray[np.bool_]:
        return np.asarray(mask[start:stop] & (first[start:stop] <= x) & (x <= last[start:stop]))

    kept = sum(over_bands(lambda *rows: np.count_nonzero(trimmed(*rows)), height, width))
    if kept < (1 - _thresholds.LEAST_MARGIN) * np.count_nonzero(mask):
        over_bands(
            lambda start, stop: np.copyto(mask[start:stop], trimmed(start, stop)), height, width
        )


def _hull(image: Image, white: float) -> NDArray[np.float64]:
    """Return a row (a, b, c) for each side of the hull. Within it, ax + by + c ≤ 0."""
    from scipy.spatial import ConvexHull

    factor = math.ceil(math.sqrt(image.shape[0] * image.shape[1] / _MOST_PIXELS))
    layers = pixels.layers(image, white, factor)
    varies = (layers[..., 1:] != layers[..., :-1]).any(axis=0)
    (rows,) = np.nonzero(varies.any(axis=1))
    first, last = varies[rows].argmax(axis=1), varies.shape[1] - varies[rows, ::-1].argmax(axis=1)
    points = np.column_stack([np.concatenate([first, last]), np.tile(rows, 2)])
    return np.asarray(
        ConvexHull(apply(scaling(factor, factor), points)).equations - [0, 0, factor / 2]
    )
