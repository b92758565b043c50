"""Enlarging the mark with its cover, so that a large picture can be shrunk and still be read."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm._tile.tile import Plane

MAX_ZOOM = 64

_TILED_SIDE = 800
_LEAST_SIDE = 264
# A coarser tile may have these multiples of the usual zoom, if the cover's shorter side still has
# so many of the tile's pixels. That is about two periods, so that half of it holds a whole tile.
_COARSENINGS, _LEAST_COARSE_SIDE = (2, 3, 4), 176


def zoom_for(height: int, width: int) -> int:
    """Return by how much the tile is enlarged, so that any large cover holds about 80 repeats."""
    zoom = int(math.sqrt(height * width) / _TILED_SIDE + 0.5)
    return max(1, min(zoom, min(height, width) // _LEAST_SIDE, MAX_ZOOM))


def zooms_for(height: int, width: int) -> list[int]:
    """Return the usual zoom, and then the multiples of it that a writer may use for small copies.

    They are few, since a cover is checked for an earlier mark at each of them.
    """
    usual = zoom_for(height, width)
    most = min(min(height, width) // _LEAST_COARSE_SIDE, MAX_ZOOM)
    return [usual, *(usual * times for times in _COARSENINGS if usual * times <= most)]


def enlarge(plane: Plane, zoom: int, start: int, stop: int, width: int) -> Plane:
    """Return rows `start` to `stop` of `plane`, enlarged linearly and extended to `width`."""
    if zoom == 1:
        return plane[start:stop]
    above, down = _neighbours(np.arange(start, stop), zoom, plane.shape[0])
    left, across = _columns(width, zoom, plane.shape[1])
    source = plane[above[0] : above[-1] + 2]
    wide = np.empty((len(source), width), np.float32)
    result = np.empty((stop - start, width), np.float32)
    _enlarge(source, above - above[0], down, left, across, wide, result)
    return result


def enlarged_power(first: Plane, second: Plane, zoom: int) -> float:
    """Return very nearly the mean product of two enlarged planes, without enlarging them."""
    # Linear interpolation with weights w and 1 − w lowers the weight of each neighbour's square by
    # w(1 − w), and adds as much of their product. `mixed` is the mean share that moves so.
    _, weights = _neighbours(np.arange(zoom, 2 * zoom), zoom, 4)
    mixed = float(2 * np.mean(weights * (1 - weights)))

    def product(one: Plane, other: Plane) -> float:
        return float(np.einsum("ij,ij->i", one, other).sum()) / one.size

    power = product(first, second)
    if zoom == 1:
        return power
    sides = product(first[1:], second[:-1]) + product(first[:, 1:], second[:, :-1])
    corners = product(first[1:, 1:], second[:-1, :-1]) + product(first[1:, :-1], second[:-1, 1:])
    return (1 - mixed) ** 2 * power + mixed * (1 - mixed) * sides + mixed**2 * corners / 2


@functools.lru_cache(4)
def _columns(width: int, zoom: int, size: int) -> tuple[NDArray[np.uint32], Plane]:
    """Return the `_neighbours` of a whole row, which all bands of a picture share."""
    left, across = _neighbours(np.arange(width), zoom, size)
    return left.astype(np.uint32), across


def _neighbours(
    pixels: NDArray[np.intp], zoom: int, size: int
) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Return the sample before each enlarged pixel, and the weight of the one after it."""
    place = np.clip((pixels + 0.5) / zoom - 0.5, 0, size - 1)
    before = np.minimum(place.astype(np.intp), size - 2)
    return before, (place - before).astype(np.float32)


@kernel
def _enlarge(
    source: Plane,
    above: NDArray[np.intp],
    down: Plane,
    left: NDArray[np.uint32],
    across: Plane,
    wide: Plane,
    result: Plane,
) -> None:
    for y in range(len(source)):
        for x in range(len(left)):
            first = source[y, left[x]]
            wide[y, x] = first + across[x] * (source[y, left[x] + np.uint32(1)] - first)
    for y in range(len(result)):
        row, weight = above[y], down[y]
        for x in range(len(left)):
            result[y, x] = wide[row, x] + weight * (wide[row + 1, x] - wide[row, x])
