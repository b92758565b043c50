"""Poses: folding a plane into one tile, and fitting the fold to the pilots.

A pose is a 3×3 homography from a plane's pixel (x, y, 1) to the tile's, modulo the period.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input
from hadawm._message.tile import (
    COLUMN_FREQUENCY,
    PERIOD,
    ROW_FREQUENCY,
    Plane,
    Spectrum,
    local_power,
)

Pose: TypeAlias = NDArray[np.float64]

# Folds have two bins to a pixel, so that the nearest bin is near enough.
_BINS = 2 * PERIOD
_ROWS = np.r_[: PERIOD // 2, -PERIOD // 2 : 0]
_CELL = 16

_RADIUS = np.hypot(ROW_FREQUENCY, COLUMN_FREQUENCY)
# Above this band, little of the mark outlasts resampling or compression.
_DURABLE = 1 / (1 + (_RADIUS / 0.26) ** 6)

_SYMMETRIES = [np.diag([x, y])[::order] for order in (1, -1) for y in (1, -1) for x in (1, -1)]


def translation(x: float, y: float) -> Pose:
    """Return the homography that adds (x, y)."""
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]], np.float64)


def from_basis(basis: NDArray[np.floating]) -> Pose:
    """Return a pose whose tile has the two rows of `basis` as its sides."""
    pose = np.eye(3)
    pose[:2, :2] = PERIOD * _inverse(basis.T)
    return pose


def sides(pose: Pose, x: float, y: float) -> NDArray[np.float64]:
    """Return the matrix that takes a step in the tile to one in the plane, near (x, y)."""
    point = pose @ (x, y, 1)
    return _inverse((pose[:2, :2] - np.outer(point[:2] / point[2], pose[2, :2])) / point[2])


def fold(strips: Iterable[Plane], pose: Pose) -> Spectrum:
    """Return the spectrum of the sum of the tile's repeats in a plane, given in strips."""
    bins, to_bins, top = np.zeros(_BINS**2, np.float32), _in_bins(pose), 0
    for strip in strips:
        _fold(kernel_input(strip), top, to_bins, np.empty(strip.shape[1], np.uint32), bins)
        top += len(strip)
    half = np.fft.rfft(bins.reshape(_BINS, _BINS))[:, : PERIOD // 2 + 1]
    return np.asarray(np.fft.fft(half, axis=0)[_ROWS], np.complex128)


def fold_strip(strip: Plane, tile: NDArray[np.floating]) -> None:
    """Add to `tile` each repeat in an unmoved row of tiles, the last of which may be cut short."""
    whole, rest = divmod(strip.shape[1], PERIOD)
    tile[: len(strip)] += strip[:, : whole * PERIOD].reshape(len(strip), whole, PERIOD).sum(axis=1)
    tile[: len(strip), :rest] += strip[:, whole * PERIOD :]


def align(plane: Plane, pose: Pose, pilots: Spectrum) -> tuple[float, Pose]:
    """Shift, turn and mirror `pose` to where the pilots match best.

    Return the match, in standard deviations of its value without a mark, and the new pose.
    """
    folded = fold([plane], pose)
    flat = np.fft.irfft2(folded * (_DURABLE / np.sqrt(local_power(folded))))
    flips = [1, -1]
    views = [np.roll(flat[::y, ::x], (y < 0, x < 0), (0, 1)) for y in flips for x in flips]
    spectra = np.fft.rfft2(np.array([*views, *(view.T for view in views)], np.float32))
    matches = np.fft.irfft2(spectra * pilots.conj().astype(np.complex64))
    best, y, x = np.unravel_index(matches.argmax(), matches.shape)
    match = matches[best]
    symmetry = np.eye(3)
    symmetry[:2, :2] = _SYMMETRIES[best]
    shift = translation(-_summit(match[y], int(x)), -_summit(match[:, x], int(y)))
    return float(match[y, x] / (matches.std() + 1e-30)), shift @ symmetry @ pose


def track(plane: Plane, pose: Pose, pilots: Spectrum, x: float, y: float, radius: float) -> Pose:
    """Refine a `pose` that holds within `radius` of (x, y) into a homography for all `plane`.

    Gauss-Newton steps raise the match with the pilots, over a disc that grows at each step.
    """
    template, curvature = _template(pilots)
    height, width = plane.shape
    rows, columns = np.indices((-(-height // _CELL), -(-width // _CELL))).reshape(2, -1)
    centres = np.array([columns, rows]) * _CELL + (_CELL - 1) / 2
    distance = np.hypot(centres[0] - x, centres[1] - y)
    # Steps are taken in coordinates about the seed, of the size of one, to condition them.
    to_local = np.diag([1 / 256, 1 / 256, 1]) @ translation(-x, -y)
    from_local = translation(x, y) @ np.diag([256.0, 256.0, 1])
    points = to_local @ np.vstack([centres, np.ones(len(rows))])
    corners = np.array([[0, 0, width, width], [0, height, 0, height], [1, 1, 1, 1]])
    growth = int(np.ceil(np.log(max(distance.max() / radius, 1)) / np.log(1.15)))
    places = np.empty(width, np.uint32)
    for step in range(-2, growth + 3):
        sums = np.zeros((rows[-1] + 1, columns[-1] + 1, 4), np.float32)
        _compare(kernel_input(plane), _in_bins(pose), places, template, sums)
        inside = distance <= radius * 1.15 ** max(step, 0)
        cells = sums.reshape(-1, 4)[inside].T.astype(np.float64)
        if cells[0].sum() <= 0:
            break
        local = pose @ from_local
        moved = (local + _newton_step(local, points[:, inside], cells, curvature)) @ to_local
        depths = moved[2] @ corners
        if not depths.min() > 0.2 * depths.max():
            break
        pose = moved
    return pose


def _newton_step(
    pose: Pose, points: NDArray[np.float64], cells: NDArray[np.float64], curvature: float
) -> Pose:
    """Return the change to `pose`, given each cell's match, its two slopes and its power."""
    mapped = pose @ points
    scaled = points / mapped[2]
    slopes = np.zeros((2, 8, points.shape[1]))
    slopes[0, :3] = slopes[1, 3:6] = scaled
    slopes[:, 6:] = -(mapped[:2] / mapped[2])[:, None] * scaled[:2]
    # After whitening, the mark's strength in a cell follows the power there.
    weights = curvature * cells[0].sum() * cells[3] / cells[3].sum()
    hessian = np.einsum("aic,ajc->ij", slopes * weights, slopes)
    hessian += np.diag(1e-3 * hessian.diagonal() + 1e-12)
    step = np.linalg.solve(hessian, np.einsum("aic,ac->i", slopes, cells[1:3]))
    return np.append(step, 0).reshape(3, 3)


def _template(pilots: Spectrum) -> tuple[Plane, float]:
    """Return the pilots and their two slopes in each bin, and how sharply their match peaks."""
    spectra = np.zeros((3, _BINS, _BINS // 2 + 1), np.complex128)
    factors = (1, 2j * np.pi * COLUMN_FREQUENCY, 2j * np.pi * ROW_FREQUENCY)
    spectra[:, _ROWS, : PERIOD // 2 + 1] = [pilots * _DURABLE * factor for factor in factors]
    # Whitening leaves little of the mark's lowest frequencies.
    power = np.abs(pilots) ** 2 * _DURABLE * np.minimum(_RADIUS, 0.15)
    curvature = float(np.average((2 * np.pi * _RADIUS) ** 2 / 2, weights=power))
    return np.ascontiguousarray(np.fft.irfft2(spectra).reshape(3, -1).T, np.float32), curvature


def _summit(values: NDArray[np.floating], at: int) -> float:
    """Return where the parabola through a cyclic peak and its neighbours is highest."""
    before, peak, after = map(float, values.take([at - 1, at, at + 1], mode="wrap"))
    return at + (after - before) / (2 * (2 * peak - before - after) + 1e-30)


def _inverse(matrix: NDArray[np.floating]) -> NDArray[np.float64]:
    return np.asarray(np.linalg.inv(matrix), np.float64)


def _in_bins(pose: Pose) -> Plane:
    """Return the pose that maps to periods, half a bin on, so that flooring finds the nearest."""
    scale = np.diag([1 / PERIOD, 1 / PERIOD, 1])
    return (scale @ translation(0.25, 0.25) @ pose).astype(np.float32)


@kernel
def _locate(pose: Plane, y: int, places: NDArray[np.uint32]) -> None:
    """Find the bin of each pixel in row `y`."""
    row, bins = np.float32(y), np.float32(_BINS - 0.001)
    a, b, c = pose[0, 0], pose[1, 0], pose[2, 0]
    d, e = pose[0, 1] * row + pose[0, 2], pose[1, 1] * row + pose[1, 2]
    f = pose[2, 1] * row + pose[2, 2]
    for x in range(len(places)):
        column = np.float32(np.int32(x))
        depth = np.float32(1) / (c * column + f)
        u, v = (a * column + d) * depth, (b * column + e) * depth
        place = np.floor((v - np.floor(v)) * bins) * np.float32(_BINS) + (u - np.floor(u)) * bins
        # Written so that not even a NaN could point outside the bins.
        places[x] = np.int32(place if place < np.float32(_BINS**2) else np.float32(0))


@kernel
def _fold(strip: Plane, top: int, pose: Plane, places: NDArray[np.uint32], bins: Plane) -> None:
    for y in range(len(strip)):
        _locate(pose, top + y, places)
        for x in range(len(places)):
            bins[places[x]] += strip[y, x]


@kernel
def _compare(
    plane: Plane, pose: Plane, places: NDArray[np.uint32], template: Plane, sums: Plane
) -> None:
    """Sum, in each cell, the plane times the template, its two slopes, and itself."""
    for y in range(len(plane)):
        _locate(pose, y, places)
        for cell in range(sums.shape[1]):
            match = across = down = power = np.float32(0)
            for x in range(cell * _CELL, min(cell * _CELL + _CELL, len(places))):
                value, place = plane[y, x], places[x]
                match += value * template[place, 0]
                across += value * template[place, 1]
                down += value * template[place, 2]
                power += value * value
            sums[y // _CELL, cell, 0] += match
            sums[y // _CELL, cell, 1] += across
            sums[y // _CELL, cell, 2] += down
            sums[y // _CELL, cell, 3] += power
