"""Finding the lattice on which the tile repeats, from an autocorrelation. It needs no secret."""

from __future__ import annotations

import functools
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel
from hadawm._tile.read import thresholds
from hadawm._tile.read.pose.correlation import GRAIN, Correlation
from hadawm._tile.read.thresholds import LEAST_PEAK, OFF_LINE_FACTOR
from hadawm._tile.tile import Plane

Bases: TypeAlias = NDArray[np.float32]
"""One or many 2×2 arrays, whose rows are the tile's two sides in the plane, each as (x, y)."""

# The directions in which hill climbing may change a basis: those that keep it square, and all.
_SQUARE = np.array([[1, 0, 0, 1], [0, 1, -1, 0]], np.float32)
_AFFINE = np.eye(4, dtype=np.float32)
# The points at which a single side is scored: itself, and twice itself.
_MULTIPLES = np.array([[1, 0], [2, 0]], np.float32)
# The steps of the hill climbs, in samples.
_NO_STEPS = np.array([], np.float32)
_ROUGH_STEPS = np.array([0.5, 0.5, 0.25], np.float32)
_FINE_STEPS = np.array([0.16, 0.16, 0.08, 0.04, 0.02], np.float32)


class Lattice(NamedTuple):
    """A basis, and by how many standard deviations its score exceeds the best of chance."""

    excess: float
    basis: Bases


def find(correlation: Correlation, shortest: float, longest: float, least: float) -> list[Lattice]:
    """Return the lattices with sides in this range whose excess is above `least`, best first.

    A scan over a grid gives starting points ("seeds") for square lattices, and for stretched or
    sheared ones. The best are refined by hill climbing. They are scored first at the lattice points
    near the origin, and in the last climb at all of them.
    """
    extent = min(correlation.reach / shortest, thresholds.FAR_PERIODS)
    near, points = _points(min(extent, thresholds.NEAR_PERIODS)), _points(extent)
    gain = thresholds.FAR_GAIN if extent > thresholds.NEAR_PERIODS else thresholds.POLISH_GAIN
    found: list[Lattice] = []
    for seeds, moves, chance in (
        (_square_seeds(correlation, shortest, longest, extent), _SQUARE, thresholds.SQUARE_CHANCE),
        (_affine_seeds(correlation, shortest, longest), _AFFINE, thresholds.AFFINE_CHANCE),
    ):
        bases, _ = _climb(correlation, seeds, moves, near, _NO_STEPS)
        bases = bases[: thresholds.ROUGH_CLIMBS]
        bases, scores = _climb(correlation, bases, moves, near, _ROUGH_STEPS)
        bases = bases[scores + gain > chance + least][: thresholds.FINE_CLIMBS]
        bases, scores = _climb(correlation, bases, moves, points, _FINE_STEPS)
        found += map(Lattice, (scores - chance).tolist(), bases)
    distinct: list[Lattice] = []
    for each in sorted(found, key=lambda each: -each.excess):
        if each.excess > least and not any(_same(each.basis, other.basis) for other in distinct):
            distinct.append(each)
    return distinct


def _points(extent: float) -> Plane:
    """Return one of each opposite pair of whole-number points within `extent` of the origin."""
    return _points_within(max(int(extent**2), 2))


@functools.cache
def _points_within(square: int) -> Plane:
    span = range(-square, square + 1)
    points = [(i, j) for i in span for j in span if (i, j) > (0, 0) and i * i + j * j <= square]
    return np.array(points, np.float32)


def _square_seeds(
    correlation: Correlation, shortest: float, longest: float, extent: float
) -> Bases:
    """Return the square bases that score best, at the points out to about half of `extent`."""
    least, most = thresholds.SEED_PERIODS
    extent = min(extent / 2 + 0.3, most)
    step = thresholds.SEED_TOLERANCE / max(extent, least)
    x, y = _best_sides(correlation, (0, step), (shortest, longest), _points(extent)).T
    return np.stack([x, y, -y, x], axis=1).reshape(-1, 2, 2)


def _affine_seeds(correlation: Correlation, shortest: float, longest: float) -> Bases:
    """Pair the vectors whose multiples score best, and keep the pairs that could be a tile."""
    shrink, grow = thresholds.AFFINE_SIDES
    shortest, longest = shrink * shortest, min(grow * longest, correlation.reach)
    sides = _best_sides(correlation, (-int(longest), 1), (shortest, longest), _MULTIPLES)
    lengths = np.hypot(*sides.T)
    is_square_enough = abs(sides @ sides.T) < thresholds.MOST_COSINE * np.outer(lengths, lengths)
    ratios = lengths / lengths[:, None]
    return sides[np.argwhere(is_square_enough & (ratios >= 1) & (ratios < thresholds.MOST_STRETCH))]


def _best_sides(
    correlation: Correlation,
    grid: tuple[float, float],
    lengths: tuple[float, float],
    points: Plane,
) -> Plane:
    """Return the vectors whose square lattices score best at `points`.

    `grid` holds the least x and the step of the scan, and `lengths` the range of the vectors.
    """
    left, step = grid
    scores = np.zeros((int(lengths[1] / step) + 3, int((lengths[1] - left) / step) + 3), np.float32)
    peaks = np.zeros(scores.shape, np.bool_)
    _scan(*correlation, np.array([left, step, *lengths], np.float32), points, scores, peaks)
    places = np.flatnonzero(peaks)
    rows, columns = divmod(
        places[np.argsort(-scores.flat[places])[: thresholds.SEEDS]], scores.shape[1]
    )
    return np.stack([left + (columns - 1) * step, (rows - 1) * step], axis=1).astype(np.float32)


def _climb(
    correlation: Correlation, bases: Bases, moves: Plane, points: Plane, steps: Plane
) -> tuple[Bases, Plane]:
    """Return the bases after a climb by these steps, and their scores, the best first."""
    flat, scores = bases.reshape(-1, 4).copy(), np.empty(len(bases), np.float32)
    _ascend(*correlation, moves, points, steps, flat, scores)
    order = np.argsort(-scores, kind="stable")
    return flat[order].reshape(-1, 2, 2), scores[order]


def _same(first: Bases, second: Bases) -> bool:
    """Say whether two bases have the same sides, in any order and either direction."""
    others = [sign * complex(*side) for side in second.tolist() for sign in (1, -1)]
    return all(
        min(abs(complex(*side) - other) for other in others) < thresholds.SAME_SIDE
        for side in first.tolist()
    )


@helper
def _cubic(t: np.float32) -> tuple[np.float32, np.float32, np.float32, np.float32]:
    """Return the Catmull-Rom weights of four samples, for a place `t` past the second."""
    one = np.float32(1)
    bend = np.float32(0.5) * t * (t - one)
    first, last = bend * (one - t), bend * t
    return first, one - t - first - first + last, t + first - last - last, last


@kernel
def _scan(
    values: Plane,
    variances: Plane,
    grid: Plane,
    points: Plane,
    scores: Plane,
    peaks: NDArray[np.bool_],
) -> None:
    """Score the square lattice of each vector of a grid, and mark the local maxima.

    The autocorrelation is read at the nearest samples, without interpolation.
    """
    left, step, shortest, longest = grid[0], grid[1], grid[2], grid[3]
    centre, bottom = values.shape[1] // 2, len(values) - 1
    for row in range(1, len(scores) - 1):
        for column in range(1, scores.shape[1] - 1):
            a, b = left + np.float32(column - 1) * step, np.float32(row - 1) * step
            if not shortest * shortest <= a * a + b * b <= longest * longest:
                continue
            total, variance = np.float32(0), np.float32(1e-3)
            for k in range(len(points)):
                x = int(np.int32(np.rint(points[k, 0] * a - points[k, 1] * b)))
                y = int(np.int32(np.rint(points[k, 0] * b + points[k, 1] * a)))
                x, y = -x if y < 0 else x, abs(y)
                if y < bottom and abs(x) <= centre:
                    total += values[np.uint64(y + 1), np.uint64(x + centre)]
                    variance += variances[np.uint64(y // GRAIN), np.uint64((x + centre) // GRAIN)]
            scores[row, column] = total / np.sqrt(variance)
    for row in range(1, len(scores) - 1):
        for column in range(1, scores.shape[1] - 1):
            if scores[row, column] > LEAST_PEAK:
                peak = True
                for y in range(row - 1, row + 2):
                    for x in range(column - 1, column + 2):
                        peak &= scores[row, column] >= scores[y, x]
                peaks[row, column] = peak


@kernel
def _score(
    values: Plane, variances: Plane, basis: tuple[np.float32, ...], points: Plane, terms: Plane
) -> np.float32:
    """Return the sum of `values` at a lattice's points, over that sum's deviation.

    A fence or a jagged edge repeats in one direction only, and a mark in two. So the score is
    capped at a multiple of the score without the points on one line: the line from the origin
    through the best point. `terms` is scratch for each value and its variance.
    """
    centre = np.float32(values.shape[1] // 2)
    bottom, right = np.float32(len(values) - 3), centre - np.float32(2)
    total, variance, best = np.float32(0), np.float32(1e-3), 0
    for k in range(len(points)):
        i, j = points[k, 0], points[k, 1]
        terms[k, 0] = terms[k, 1] = 0
        x, y = i * basis[0] + j * basis[2], i * basis[1] + j * basis[3]
        if y < 0:
            x, y = -x, -y
        if not (y < bottom and abs(x) < right):
            continue
        x += centre
        column, row = np.uint32(x), np.uint32(y)
        a, b, c, d = _cubic(x - np.float32(column))
        value, more = np.float32(0), variances[row // np.uint32(GRAIN), column // np.uint32(GRAIN)]
        for weight in _cubic(y - np.float32(row)):
            value += weight * (
                a * values[row, column - np.uint32(1)]
                + b * values[row, column]
                + c * values[row, column + np.uint32(1)]
                + d * values[row, column + np.uint32(2)]
            )
            row += np.uint32(1)
        terms[k, 0], terms[k, 1] = value, more
        total, variance = total + value, variance + more
        best = k if value > max(terms[best, 0], np.float32(0)) else best
    score = total / np.sqrt(variance)
    for k in range(len(points)):
        if points[k, 0] * points[best, 1] == points[k, 1] * points[best, 0]:
            total, variance = total - terms[k, 0], variance - terms[k, 1]
    score = min(score, np.float32(OFF_LINE_FACTOR) * total / np.sqrt(variance))
    return np.float32(score)


@kernel
def _ascend(
    values: Plane,
    variances: Plane,
    moves: Plane,
    points: Plane,
    steps: Plane,
    bases: Plane,
    best: Plane,
) -> None:
    """Try each move in both directions at each step, and keep those that raise the score."""
    turns, terms = 2 * len(moves), np.empty_like(points)
    for n in range(len(bases)):
        best[n] = -np.inf
        for attempt in range(-1, len(steps) * turns):
            step = np.float32(0) if attempt < 0 else steps[attempt // turns]
            step, move = -step if attempt & 1 else step, attempt % turns // 2
            trial = (
                bases[n, 0] + step * moves[move, 0],
                bases[n, 1] + step * moves[move, 1],
                bases[n, 2] + step * moves[move, 2],
                bases[n, 3] + step * moves[move, 3],
            )
            score = _score(values, variances, trial, points, terms)
            if score > best[n]:
                best[n] = score
                for index in range(4):
                    bases[n, index] = trial[index]
