"""Banded matrices that filter the lines of a plane, such as the Lanczos reduction.

With ``A`` for the matrix that a `Taps` holds, `apply` gives ``A @ plane.T`` and `apply_transposed`
gives ``plane @ A``. Since `apply` transposes, two calls filter both axes.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base import vectors
from hadawm._base.jit import kernel
from hadawm._base.vectors import cast, load, store

Plane: TypeAlias = NDArray[np.float32]

LANES = 8  # the length of a vector; so many lines are filtered at once
LOBES = 3  # of the Lanczos filter. It is part of the format.
_GAUSSIAN_REACH = 3.0  # in standard deviations


class Taps(NamedTuple):
    """A banded matrix. Row i is zero but for `weights[i]`, which begins at column `first[i]`.

    Rows begin and end at multiples of `LANES`, so a line needs room for `padded` values.
    """

    first: NDArray[np.int64]
    weights: Plane
    length: int
    padded: int


@functools.lru_cache(maxsize=16)
def lanczos(length: int, reduced: int) -> Taps:
    """Return the matrix that resizes a line, as Pillow's Lanczos filter does."""
    width = max(length / reduced, 1.0)

    def window(distance: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.sinc(distance / width) * np.sinc(distance / (LOBES * width))

    return _taps(length, reduced, window, LOBES * width)


@functools.lru_cache(maxsize=16)
def gaussian(length: int, sigma: float) -> Taps:
    """Return the matrix that blurs a line."""
    return _taps(length, length, lambda d: np.exp(-((d / sigma) ** 2) / 2), _GAUSSIAN_REACH * sigma)


def _taps(
    length: int,
    count: int,
    window: Callable[[NDArray[np.float64]], NDArray[np.float64]],
    reach: float,
) -> Taps:
    """Return `count` evenly spaced copies of a window, each cut to the line and scaled to sum 1."""
    centres = (np.arange(count) + 0.5) * (length / count) - 0.5
    first = np.ceil(centres - reach).clip(0).astype(np.int64) // LANES * LANES
    last = np.floor(centres + reach).clip(0, length - 1).astype(np.int64)
    width = (int((last - first).max()) // LANES + 1) * LANES
    places = first[:, None] + np.arange(width)
    distances = places - centres[:, None]
    weights = window(distances) * ((abs(distances) < reach) & (places < length))
    weights /= weights.sum(axis=1, keepdims=True)
    return Taps(first, weights.astype(np.float32), length, int(first[-1]) + width)


def whole_vectors(count: int) -> int:
    """Return the least multiple of `LANES` that is at least `count`."""
    return -(-count // LANES) * LANES


def apply(taps: Taps, plane: Plane) -> Plane:
    """Return each line of `plane` filtered, as a column. Values past a line's end are ignored."""
    result = np.empty((len(taps.first), whole_vectors(len(plane))), np.float32)
    _apply(taps, np.ascontiguousarray(plane), result)
    return result[:, : len(plane)]


def apply_transposed(taps: Taps, plane: Plane) -> Plane:
    """Return each line of `plane` spread over `taps.padded` values."""
    result = np.zeros((len(plane), taps.padded), np.float32)
    _apply_transposed(taps, np.ascontiguousarray(plane), result)
    return result


@kernel
def _apply(taps: Taps, plane: Plane, result: Plane) -> None:
    lines = np.zeros((LANES, taps.padded), np.float32)
    for top in range(0, len(plane), LANES):
        for lane in range(min(LANES, len(plane) - top)):
            line, values = lines[lane], plane[top + lane]
            for x in range(taps.length):
                line[x] = values[x]
        filter_lines(taps, lines, 0, len(taps.first), result, top)


@kernel
def filter_lines(taps: Taps, lines: Plane, begin: int, end: int, result: Plane, left: int) -> None:
    """Put rows `begin` to `end` of ``A @ lines.T`` in eight columns of `result`, from `left` on."""
    width, pitch = taps.weights.shape[1], lines.shape[1]
    partial, ones = np.empty(LANES * LANES, np.float32), vectors.splat(np.float32(1))
    for row in range(begin, end):
        a = b = c = d = e = f = g = h = vectors.splat(np.float32(0))
        for tap in range(0, width, LANES):
            weights, at = load(taps.weights, row * width + tap), taps.first[row] + tap
            a = a + load(lines, at) * weights
            b = b + load(lines, at + pitch) * weights
            c = c + load(lines, at + 2 * pitch) * weights
            d = d + load(lines, at + 3 * pitch) * weights
            e = e + load(lines, at + 4 * pitch) * weights
            f = f + load(lines, at + 5 * pitch) * weights
            g = g + load(lines, at + 6 * pitch) * weights
            h = h + load(lines, at + 7 * pitch) * weights
        for lane, sums in enumerate((a, b, c, d, e, f, g, h)):
            store(partial, LANES * lane, sums)
        totals = vectors.dots(partial, 0, LANES, ones)
        store(result, row * result.shape[1] + left, cast(totals, np.float32))


@kernel
def _apply_transposed(taps: Taps, plane: Plane, result: Plane) -> None:
    rows, width = taps.weights.shape
    # Neighbouring rows add to the same values. Taking turns among lines gives each sum time to
    # land.
    for top in range(0, len(plane), LANES):
        for row in range(rows):
            for line in range(top, min(top + LANES, len(plane))):
                value, start = plane[line, row], line * taps.padded + taps.first[row]
                for tap in range(0, width, LANES):
                    weights = load(taps.weights, row * width + tap)
                    store(result, start + tap, load(result, start + tap) + weights * value)
