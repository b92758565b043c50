"""Telling a picture from a plain margin around it, such as a blank page or the corners of a turn.

If a crop is given such a margin, the margin maps to where the rest of the cover was, and would
count as in view. The anchor makes neighbouring pixels differ all over the marked picture. So the
picture is taken to be the convex hull of the pixels that differ from a neighbour.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Homography, apply, corners, scaling
from hadawm._base.images import Image
from hadawm._tile import pixels
from hadawm.anchor import _thresholds

_MOST_PIXELS = 1_000_000  # a larger picture is shrunk for this
_TINY = 1e-12


def remove_margin(image: Image, white: float, matrix: Homography, mask: NDArray[np.bool_]) -> None:
    """Clear the part of `mask` to which `matrix` takes a plain margin of `image`."""
    outline = np.sort(apply(matrix, corners(image.shape)), axis=0)
    if np.allclose(outline, np.sort(corners(mask.shape), axis=0)):
        return  # The picture is the whole cover, even if compression has left its edges plain.
    a, b, c = (_hull(image, white) @ np.linalg.inv(matrix)).T
    height, width = mask.shape
    # The x at which each side of the hull crosses each row. Sides with a < 0 are left bounds.
    crossings = -(np.outer(np.arange(height), b) + c) / np.where(a == 0, _TINY, a)
    starts = np.ceil(crossings.max(axis=1, where=a < 0, initial=0)).clip(0, width)
    stops = np.ceil(crossings.min(axis=1, where=a >= 0, initial=width)).clip(0, width)
    rows = list(zip(mask, starts.astype(int), stops.astype(int), strict=True))
    inside = sum(np.count_nonzero(row[start:stop]) for row, start, stop in rows)
    if inside < (1 - _thresholds.LEAST_MARGIN) * np.count_nonzero(mask):
        for row, start, stop in rows:
            row[:start] = row[stop:] = False


def _hull(image: Image, white: float) -> NDArray[np.float64]:
    """Return a row (a, b, c) for each side of the hull. Within it, ax + by + c ≤ 0."""
    from scipy.spatial import ConvexHull

    factor = math.ceil(math.sqrt(image.shape[0] * image.shape[1] / _MOST_PIXELS))
    layers = pixels.layers(image, white, factor)
    varies = (layers[..., 1:] != layers[..., :-1]).any(axis=0)
    (rows,) = np.nonzero(varies.any(axis=1))
    first, last = varies[rows].argmax(axis=1), varies.shape[1] - varies[rows, ::-1].argmax(axis=1)
    points = np.column_stack([np.concatenate([first, last]), np.tile(rows, 2)])
    sides = ConvexHull(apply(scaling(factor, factor), points)).equations
    # The points are the centres of pixels, which reach half a pixel further.
    return np.asarray(sides - [0, 0, factor / 2])
