"""Finding the lattice on which the tile repeats, from a whitened plane's autocorrelation."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._message.correlation import Bases, Correlation

# The directions in which a basis may move while it stays upright, square, or merely a basis.
_UPRIGHT = np.eye(2)[None]
_TURNED = np.array([[[1.0, 0], [0, 1]], [[0, 1], [-1, 0]]])
_AFFINE = np.eye(4).reshape(4, 2, 2)


def find(correlation: Correlation, shortest: float, longest: float) -> list[tuple[float, Bases]]:
    """Return the likeliest bases with sides in about this range, each with its merit, best first.

    Upright, turned and general lattices compete. A family with more members has higher scores
    by chance, so each score is lowered by what chance gives its family.
    """
    extent = min(correlation.reach / shortest, 7.0)
    points = _points(extent)
    lengths = np.arange(shortest, longest, 0.1)
    upright = lengths[:, None, None] * _UPRIGHT
    upright = upright[_peaks(correlation.score(upright, points)[None], 4)]
    turned = _square_seeds(correlation, shortest, longest, min(extent / 2 + 0.3, 3.2))
    affine = _affine_seeds(correlation, 0.7 * shortest, 1.4 * longest)
    found = []
    for seeds, moves, chance in (
        (upright, _UPRIGHT, 3),
        (turned, _TURNED, 4.5),
        (affine, _AFFINE, 6),
    ):
        bases = _climb(correlation, seeds, moves, _points(min(extent, 3.2)), (0.5, 0.25))
        bases = bases[np.argsort(-correlation.score(bases, points))[:12]]
        bases = _climb(correlation, bases, moves, points, (0.16, 0.08, 0.04, 0.02))
        scores = correlation.score(bases, points).tolist()
        found += [(score - chance, basis) for score, basis in zip(scores, bases, strict=True)]
    distinct: list[tuple[float, Bases]] = []
    for merit, basis in sorted(found, key=lambda pair: -pair[0]):
        if len(distinct) < 8 and not any(_same(basis, other) for _, other in distinct):
            distinct.append((merit, basis))
    return distinct


def _points(extent: float) -> NDArray[np.floating]:
    """Return one of each opposite pair of whole-number points within `extent` of the origin."""
    span = range(-int(extent) - 1, int(extent) + 2)
    limit = max(extent**2, 2)
    return np.array(
        [(i, j) for i in span for j in span if (i, j) > (0, 0) and i * i + j * j <= limit], float
    )


def _peaks(scores: NDArray[np.float32], count: int) -> NDArray[np.intp]:
    """Return the flat indices of the `count` highest local maxima of a 2-D array."""
    padded = np.pad(scores, 1, constant_values=-np.inf)
    rows = np.maximum(np.maximum(padded[:-2], padded[2:]), padded[1:-1])
    peaks = np.flatnonzero(
        (scores >= rows[:, :-2]) & (scores >= rows[:, 2:]) & (scores >= rows[:, 1:-1])
    )
    return peaks[np.argsort(-scores.ravel()[peaks])[:count]]


def _best_sides(
    correlation: Correlation,
    xs: NDArray[np.floating],
    ys: NDArray[np.floating],
    lengths: tuple[float, float],
    points: NDArray[np.floating],
    count: int,
) -> Bases:
    """Return the square bases that score best at `points`, of those with a side on this grid."""
    x, y = np.broadcast_arrays(xs.astype(np.float32), ys.astype(np.float32)[:, None])
    length = np.hypot(xs, ys[:, None])
    inside = (length >= lengths[0]) & (length <= lengths[1])
    scores = np.full(length.shape, -np.inf, np.float32)
    scores[inside] = correlation.score(_squares(x[inside], y[inside]), points)
    rows, columns = np.unravel_index(_peaks(scores, count), scores.shape)
    return _squares(xs[columns], ys[rows])


def _squares(x: NDArray[np.floating], y: NDArray[np.floating]) -> Bases:
    return np.stack([x, y, -y, x], axis=1).reshape(-1, 2, 2)


def _square_seeds(
    correlation: Correlation, shortest: float, longest: float, extent: float
) -> Bases:
    steps = np.arange(0, longest + 1, 1.6 / max(extent, 1.6))
    return _best_sides(correlation, steps, steps, (shortest, longest), _points(extent), 60)


def _affine_seeds(correlation: Correlation, shortest: float, longest: float) -> Bases:
    """Pair the vectors whose multiples score best, and keep the pairs that could be a tile."""
    steps = np.arange(-int(longest), longest)
    comb = np.array([[1.0, 0], [2, 0]])
    sides = _best_sides(correlation, steps, steps[steps >= 0], (shortest, longest), comb, 40)[:, 0]
    bases = sides[np.transpose(np.triu_indices(len(sides), 1))]
    lengths = np.linalg.norm(bases, axis=2)
    cosines = np.abs((bases[:, 0] * bases[:, 1]).sum(axis=1)) / lengths.prod(axis=1)
    bases = bases[(cosines < 0.5) & (lengths.max(axis=1) < 2.1 * lengths.min(axis=1))]
    return np.asarray(bases[np.argsort(-correlation.score(bases, _points(2.3)))[:30]])


def _climb(
    correlation: Correlation,
    bases: Bases,
    moves: Bases,
    points: NDArray[np.floating],
    steps: tuple[float, ...],
) -> Bases:
    """Move each basis to the best of its neighbours, once per direction at each size of step."""
    offsets = np.concatenate([0 * moves[:1], moves, -moves])
    for step in np.repeat(steps, len(moves)):
        trials = bases[:, None] + step * offsets
        scores = correlation.score(trials.reshape(-1, 2, 2), points).reshape(trials.shape[:2])
        bases = trials[np.arange(len(bases)), scores.argmax(axis=1)]
    return bases


def _same(first: Bases, second: Bases) -> bool:
    """Say whether two bases have the same sides, in any order and either direction."""
    gaps = np.abs(first[:, None] - np.concatenate([second, -second])).max(axis=2)
    return bool(gaps.min(axis=1).max() < 0.15)
