"""Finding the outline of a photographed print or screen, from which its perspective follows."""

from __future__ import annotations

import functools
import itertools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Homography, from_four_points
from hadawm._tile.read import thresholds
from hadawm._tile.tile import Plane

Floats: TypeAlias = NDArray[np.float64]

# The Hough transform has a bin for each degree. An edge pixel votes for the angles within `_SPREAD`
# degrees of its own.
_ANGLES, _SPREAD = 180, 4


def find(layers: Plane) -> Floats | None:
    """Return the corners (x, y) of the clearest quadrilateral of edges, if it is slanted."""
    points, angles = _edges(layers)
    lines = _lines(points, angles, float(np.hypot(*layers.shape[1:])))
    if len(lines) < 4:
        return None
    meets = np.cross(lines[:, None], lines)
    meets = meets[..., :2] / np.where(abs(meets[..., 2:]) < 1e-6, 1e-6, meets[..., 2:])
    # How far along each line the others cross it, and how much edge it has up to there.
    directions = lines[:, 1::-1] * (1, -1)
    along = np.einsum("ijk,ik->ij", meets, directions)
    covered = np.empty_like(along)
    for index, line in enumerate(lines):
        pairs = np.unique(points[_on(line, points, angles)] @ directions[index] // 2)
        covered[index] = 2 * np.searchsorted(pairs, along[index] / 2)
    sides, before, after = _cycles(len(lines))
    lengths = abs(along[sides, after] - along[sides, before])
    support = abs(covered[sides, after] - covered[sides, before])
    size = np.array(layers.shape[:0:-1])
    in_frame = (abs(meets / size - 0.5) < 0.5 + thresholds.CORNER_OVERHANG).all(axis=2)[
        sides, after
    ]
    likely = np.flatnonzero(
        (in_frame & (support > thresholds.LEAST_EDGE_SHARE * lengths)).all(axis=1)
    )
    # Rank the quadrilaterals by the length that lies on edges, minus the length that does not.
    for index in likely[np.argsort((lengths - 2 * support)[likely].sum(axis=1))]:
        corners: Floats = meets[sides[index], after[index]]
        x, y = (np.roll(corners, -1, axis=0) - corners).T
        areas = x * np.roll(y, -1) - y * np.roll(x, -1)
        areas *= np.sign(areas[0])
        # Each corner spans an area with its two sides. In a parallelogram the four are equal.
        is_convex = areas.min() > (1 - thresholds.MOST_SLANT) * areas.max()
        if is_convex and areas.mean() > thresholds.LEAST_OUTLINE * size.prod():
            is_slanted = areas.min() < (1 - thresholds.LEAST_SLANT) * areas.max()
            return corners if is_slanted else None
    return None


def straighten(
    whitened: NDArray[np.int16], corners: Floats, area: int
) -> tuple[NDArray[np.int16], Homography]:
    """Return what lies between `corners` as a rectangle of this area, and the map to it."""
    import PIL.Image

    lengths = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    aspect = (lengths[0] + lengths[2]) / (lengths[1] + lengths[3])
    aspect = np.clip(aspect, 1 / thresholds.MOST_ASPECT, thresholds.MOST_ASPECT)
    width, height = round((area * aspect) ** 0.5), round((area / aspect) ** 0.5)
    rectangle = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float64)
    to_plane = from_four_points(rectangle, corners)
    straight = np.empty((len(whitened), height, width), np.int16)
    how = PIL.Image.Transform.PERSPECTIVE, to_plane.flat[:8].tolist(), PIL.Image.Resampling.BILINEAR
    for layer, target in zip(whitened, straight, strict=True):
        target[:] = PIL.Image.fromarray(layer).convert("F").transform((width, height), *how)
    back = np.linalg.inv(to_plane)
    return straight, back / (back[2] @ (*corners.mean(axis=0), 1))


def _edges(layers: Plane) -> tuple[Floats, Floats]:
    """Return the edge pixels of all layers as (x, y), and the angles of their normals."""
    from scipy import ndimage

    # Sum the gradients in double-angle form, so that opposite gradients in two layers add up.
    cosine, sine = np.zeros((2, *layers.shape[1:]), np.float32)
    for layer in layers:
        down, across = np.gradient(ndimage.gaussian_filter(layer, thresholds.EDGE_BLUR))
        cosine += (across + down) * (across - down)
        sine += 2 * across * down
    del down, across
    power = np.sqrt(cosine**2 + sine**2)
    # Non-maximum suppression: keep a pixel that is stronger than both of its neighbours, along the
    # axis that is nearer to its normal.
    middle = power[1:-1, 1:-1]
    upright = (middle >= power[1:-1, 2:]) & (middle > power[1:-1, :-2])
    level = (middle >= power[2:, 1:-1]) & (middle > power[:-2, 1:-1])
    crest = np.where(cosine[1:-1, 1:-1] > 0, upright, level) & (
        middle > thresholds.FAINTEST_EDGE**2
    )
    y, x = np.argwhere(crest).T + 1
    angles = np.arctan2(sine[y, x], cosine[y, x]) / 2 % np.pi
    return np.column_stack([x, y]).astype(float), angles.astype(float)


def _lines(points: Floats, angles: Floats, diagonal: float) -> Floats:
    """Return the lines ax + by + c = 0 with the most edge on them, by Hough's transform."""
    count, normals = int(diagonal) + 2, np.exp(1j * np.pi / _ANGLES * np.arange(_ANGLES))
    places, nearest = (
        np.empty((2 * _SPREAD + 1, len(points)), np.int32),
        np.rint(angles * _ANGLES / np.pi),
    )
    for offset, row in enumerate(places, -_SPREAD):
        steps = (nearest.astype(int) + offset) % _ANGLES
        distances = points[:, 0] * normals.real[steps] + points[:, 1] * normals.imag[steps]
        row[:] = steps * count + (distances + diagonal) // 2
    votes = np.zeros(_ANGLES * count, np.int32)
    np.add.at(votes, places.ravel(), np.int32(1))
    lines: list[Floats] = []
    voting = np.ones(len(points), np.bool_)
    while len(lines) < thresholds.MOST_LINES:
        best = int(votes.argmax())
        if votes[best] <= thresholds.SHORTEST_LINE * diagonal:
            break
        step, distance = divmod(best, count)
        normal = normals[step]
        line = np.array([normal.real, normal.imag, diagonal - 2 * distance - 1])
        near = np.flatnonzero(
            voting & (abs(points @ line[:2] + line[2]) < 4 * thresholds.EDGE_DISTANCE)
        )
        on = (places[:, near] == best).any(axis=0)
        # Fit the line to its voters by least squares, and again with the pixels that then join.
        for _ in range(2):
            centre = (chosen := points[near[on]]).mean(axis=0)
            normal = np.linalg.eigh((chosen - centre).T @ (chosen - centre))[1][:, 0]
            line[:] = *normal, -normal @ centre
            on |= _on(line, points[near], angles[near])
        lines.append(line)
        np.subtract.at(votes, places[:, near[on]].ravel(), np.int32(1))
        voting[near[on]] = False
    return np.array(lines)


def _on(line: Floats, points: Floats, angles: Floats) -> NDArray[np.bool_]:
    """Say which edge pixels lie on a line and run along it."""
    near = np.asarray(abs(points @ line[:2] + line[2]) < thresholds.EDGE_DISTANCE)
    near[near] = abs(np.sin(angles[near] - np.arctan2(line[1], line[0]))) < thresholds.EDGE_ANGLE
    return near


@functools.cache
def _cycles(count: int) -> tuple[NDArray[np.uint8], ...]:
    """Return every cycle of four among `count` lines, and each line's two neighbours in it."""
    fours = np.array(list(itertools.combinations(range(count), 4)))
    sides = fours[:, [[0, 1, 2, 3], [0, 1, 3, 2], [0, 2, 1, 3]]].reshape(-1, 4)
    sides = sides.astype(np.uint8)
    return sides, np.roll(sides, 1, axis=1), np.roll(sides, -1, axis=1)
