"""Meshes, which say where in the tile each pixel lies, and folding a picture along one.

To fold is to add each pixel to its place in the tile. The mark's repeats add up, and the rest of
the picture averages out.
"""

from __future__ import annotations

import itertools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.geometry import Homography
from hadawm._base.jit import helper, kernel, kernel_input
from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import ACROSS, DOWN, GRID, Plane, Spectrum, harmonics, sample

CELL = 16
"""The side of a mesh's cells, in pixels."""

LEAST_DEPTH = 0.02
"""The least divisor in a homography, which keeps points near its horizon finite."""

Pose: TypeAlias = Homography
"""The map from a pixel (x, y, 1) to the tile's (u, v), in periods."""

Mesh: TypeAlias = NDArray[np.float64]
"""The tile's u and v at the corners of the cells: shape (2, rows + 1, columns + 1)."""

Cells: TypeAlias = NDArray[np.float32]
"""A number for each cell: shape (rows, columns)."""

Area: TypeAlias = tuple[slice, slice]

# A fold has two bins for each sample of the tile, so the nearest bin is accurate enough without
# interpolation. The kernels hold positions in fixed point, in units of 2⁻²⁸ periods.
_BINS = 2 * GRID
_FRACTION = 28


def from_basis(basis: NDArray[np.floating]) -> Pose:
    """Return a pose whose tile has the two rows of `basis` as its sides."""
    (a, b), (c, d) = basis.tolist()
    area = a * d - b * c
    return np.array([[d / area, -c / area, 0], [-b / area, a / area, 0], [0, 0, 1]])


def upright(period: float) -> Pose:
    """Return the pose of a tile that lies as it was written."""
    return from_basis(period * np.eye(2))


def cells(shape: tuple[int, ...]) -> tuple[int, int]:
    """Return the rows and columns of cells that cover a plane."""
    return -(-shape[-2] // CELL), -(-shape[-1] // CELL)


def windows(shape: tuple[int, ...], side: int | tuple[int, int], most: int) -> list[Area]:
    """Return up to `most` overlapping windows of cells, or none if one would be nearly all."""
    height, width = sides = np.broadcast_to(side, 2).clip(2)
    room, stride = np.maximum(shape - sides, 0), sides / 2
    if (room < sides / 3).all():
        return []
    # Windows overlap by half, or by less where that would make too many.
    while (counts := np.ceil(room / stride - 0.25).astype(int) + 1).prod() > most:
        stride *= 1.1
    starts = (
        np.linspace(0, free, count).round().astype(int).tolist() if count > 1 else [free // 2]
        for free, count in zip(room.tolist(), counts, strict=True)
    )
    return [np.s_[y : y + height, x : x + width] for y, x in itertools.product(*starts)]


def only(area: Area, shape: tuple[int, ...]) -> Cells:
    """Return ones in `area`, and zeros in all other cells."""
    weights = np.zeros(shape, np.float32)
    weights[area] = 1
    return weights


def blank(whitened: Whitened, chosen: NDArray[np.bool_]) -> None:
    """Set the chosen cells of each layer to zero."""
    for row in np.flatnonzero(chosen.any(axis=1)):
        whitened[:, row * CELL : (row + 1) * CELL] *= ~chosen[row].repeat(CELL)[: whitened.shape[2]]


def lay(pose: Pose, rows: int, columns: int) -> Mesh:
    """Return the mesh of a pose. Past its horizon the mesh is finite, and means nothing."""
    x, y = CELL * np.arange(columns + 1), CELL * np.arange(rows + 1)[:, None]
    mapped = pose[:, 0, None, None] * x + (pose[:, 1, None, None] * y + pose[:, 2, None, None])
    return np.asarray(mapped[:2] / np.maximum(mapped[2], LEAST_DEPTH))


def sides(mesh: Mesh, weights: Cells) -> NDArray[np.float64]:
    """Return the matrix that takes a period of the tile to a step in the plane, on average."""
    steps = np.array([mesh[:, :-1, 1:], mesh[:, 1:, :-1]]) - mesh[:, :-1, :-1]
    shares = weights.ravel() / (CELL * weights.sum(dtype=float))
    (a, c), (b, d) = (steps.reshape(2, 2, -1) @ shares).tolist()
    return np.array([[d, -b], [-c, a]], np.float64) / float(a * d - b * c or 1e-12)


def fold(whitened: Whitened, mesh: Mesh, weights: Cells) -> Spectrum:
    """Return the spectrum of the weighted sum of the tile's repeats, for each layer."""
    bins, corners = np.zeros((len(whitened), _BINS**2), np.float32), _in_bins(mesh)
    _fold(kernel_input(whitened), corners, corners[:, 0].copy(), kernel_input(weights, "f4"), bins)
    return harmonics(bins.reshape(-1, _BINS, _BINS))


def compare(whitened: Whitened, mesh: Mesh, template: Spectrum) -> Plane:
    """Return each cell's product with the template, with its slopes in u and v, and with itself.

    The shape is (4, layers, rows, columns). The first axis holds the correlation with the template,
    with its derivative in u, with its derivative in v, and the cell's own energy.
    """
    slopes = 2j * np.pi * ACROSS, 2j * np.pi * DOWN
    sums, corners = np.zeros((len(whitened), *cells(whitened.shape), 4), np.float32), _in_bins(mesh)
    for layer, spectrum, result in zip(whitened, template, sums, strict=False):
        tiles = sample(np.array([spectrum, *(spectrum * slope for slope in slopes)]), _BINS)
        _compare(
            kernel_input(layer),
            corners,
            corners[:, 0].copy(),
            kernel_input(tiles.reshape(3, -1).T),
            result,
        )
    return np.moveaxis(sums, -1, 0)


def product(first: Plane, second: Plane) -> Plane:
    """Return the inner product of two real spectra, on the scale of the sums of `compare`."""
    return np.asarray(2 * (first * second).sum(axis=(-2, -1)) / _BINS**2)


def _in_bins(mesh: Mesh) -> NDArray[np.int64]:
    """Return the mesh in fixed point, divided by `CELL`, which `_trace` multiplies back in.

    Half a bin is added, so that rounding down gives the nearest bin.
    """
    return kernel_input((mesh + 0.5 / _BINS) * ((1 << _FRACTION) // CELL), np.int64)


@helper
def _bin(u: int, v: int) -> np.uint64:
    """Return the bin of a place. Whatever the mesh, it lies within the fold."""
    mask = (1 << _FRACTION) - 1
    row, column = (v & mask) * _BINS >> _FRACTION, (u & mask) * _BINS >> _FRACTION
    return np.uint64(row * _BINS + column)


@kernel
def _trace(corners: NDArray[np.int64], y: int, starts: NDArray[np.int64]) -> None:
    """Write u and v where row `y` enters each cell."""
    row, down = y // CELL, y % CELL
    for axis in range(2):
        for column in range(starts.shape[1]):
            above, below = corners[axis, row, column], corners[axis, row + 1, column]
            starts[axis, column] = above * (CELL - down) + below * down


@kernel
def _fold(
    whitened: Whitened,
    corners: NDArray[np.int64],
    starts: NDArray[np.int64],
    weights: Cells,
    bins: Plane,
) -> None:
    """Add each pixel of one layer, or of two, to its bin."""
    for y in range(whitened.shape[1]):
        _trace(corners, y, starts)
        for column in range(weights.shape[1]):
            weight = weights[y // CELL, column]
            if weight == 0:
                continue
            u, v = starts[0, column], starts[1, column]
            across, down = (starts[0, column + 1] - u) // CELL, (starts[1, column + 1] - v) // CELL
            for x in range(column * CELL, min(column * CELL + CELL, whitened.shape[2])):
                place = _bin(u, v)
                bins[0, place] += weight * np.float32(whitened[0, y, np.uint64(x)])
                if len(whitened) == 2:
                    bins[1, place] += weight * np.float32(whitened[1, y, np.uint64(x)])
                u, v = u + across, v + down


@kernel
def _compare(
    layer: Whitened,
    corners: NDArray[np.int64],
    starts: NDArray[np.int64],
    tiles: Plane,
    sums: Plane,
) -> None:
    for y in range(len(layer)):
        _trace(corners, y, starts)
        for column in range(sums.shape[1]):
            u, v = starts[0, column], starts[1, column]
            across, down = (starts[0, column + 1] - u) // CELL, (starts[1, column + 1] - v) // CELL
            match = along_u = along_v = power = np.float32(0)
            for x in range(column * CELL, min(column * CELL + CELL, layer.shape[1])):
                value, place = np.float32(layer[y, np.uint64(x)]), _bin(u, v)
                match += value * tiles[place, 0]
                along_u += value * tiles[place, 1]
                along_v += value * tiles[place, 2]
                power += value * value
                u, v = u + across, v + down
            sums[y // CELL, column, 0] += match
            sums[y // CELL, column, 1] += along_u
            sums[y // CELL, column, 2] += along_v
            sums[y // CELL, column, 3] += power
