"""Homographies: the maps that take one picture's pixels to their places in another."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Homography: TypeAlias = NDArray[np.float64]
"""A 3×3 matrix that acts on (x, y, 1). The centres of pixels lie at whole numbers."""

Points: TypeAlias = NDArray[np.float64]
"""Places in a picture, as rows of (x, y)."""


def translation(x: float, y: float) -> Homography:
    """Return the homography that adds (x, y)."""
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], np.float64)


def scaling(across: float, down: float) -> Homography:
    """Return the homography of a resize, which leaves the picture's top left corner in place.

    That corner is at (−½, −½), half a pixel from the first pixel's centre.
    """
    return np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])


def from_four_points(sources: Points, targets: Points) -> Homography:
    """Return the homography that takes four points to four others. Its last entry is 1."""
    equations = []
    for (x, y), (u, v) in zip(sources, targets, strict=True):
        equations += [[x, y, 1, 0, 0, 0, -u * x, -u * y], [0, 0, 0, x, y, 1, -v * x, -v * y]]
    return np.append(np.linalg.solve(equations, targets.ravel()), 1).reshape(3, 3)


def apply(matrix: NDArray[np.floating], points: Points) -> Points:
    """Return the places to which `matrix` takes `points`."""
    mapped = points @ matrix[:, :2].T + matrix[:, 2]
    return np.asarray(mapped[:, :2] / mapped[:, 2:], np.float64)


def corners(shape: tuple[int, ...]) -> Points:
    """Return a picture's outer corners: top left, top right, bottom left and bottom right."""
    height, width = shape[:2]
    return np.array([[0, 0], [width, 0], [0, height], [width, height]], np.float64) - 0.5
