"""Finding the lattice on which the tile repeats, from a whitened plane's autocorrelation.

A basis is a 2×2 array whose rows are the tile's two sides in the plane, each as (x, y).
"""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input
from hadawm._message.pixels import Plane

Bases: TypeAlias = NDArray[np.float64]

_REACH = 440
_FFT_PIXELS = 1_100_000
_NEAREST = 24
_PATCH = 12

# The directions in which a basis may move while it stays upright, square, or merely a basis.
_UPRIGHT = np.eye(2)[None]
_TURNED = np.array([[[1.0, 0], [0, 1]], [[0, 1], [-1, 0]]])
_AFFINE = np.eye(4).reshape(4, 2, 2)


class Correlation:
    """A plane's autocorrelation, with unit variance where there is no mark."""

    def __init__(self, plane: Plane) -> None:
        self._size = np.array(plane.shape[::-1], np.float32)
        self._values = kernel_input(_autocorrelate(plane))
        self.reach = math.sqrt((len(self._values) - 3) * (self._values.shape[1] - 3) / 2)

    def score(self, bases: Bases, points: NDArray[np.floating]) -> NDArray[np.float32]:
        """Return the evidence, in standard deviations, for repeats at `points` of each lattice."""
        scores = np.empty(len(bases), np.float32)
        bases, points = kernel_input(bases, np.float32), kernel_input(points, np.float32)
        _score(self._values, self._size, bases, points, scores)
        return scores


def find(plane: Plane, shortest: float, longest: float) -> list[tuple[float, Bases]]:
    """Return the likeliest bases with sides in about this range, each with its merit, best first.

    Upright, turned and general lattices compete. A family with more members has higher scores
    by chance, so each score is lowered by what chance gives its family.
    """
    correlation = Correlation(plane)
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


def _autocorrelate(plane: Plane) -> Plane:
    """Return the autocorrelation at lags (y, x) from (−1, −reach) to (reach, reach)."""
    from scipy import fft

    reach = [min(side * 7 // 8, _REACH) for side in plane.shape]
    # Padding keeps far lags from wrapping onto near ones. Large planes have signal to spare.
    spare = np.clip((_FFT_PIXELS / plane.size) ** 0.5 - 1, 0.125, 1)
    height, width = (
        -(-fft.next_fast_len(side + min(lag, int(side * spare)), real=True) // 2) * 2
        for side, lag in zip(plane.shape, reach, strict=True)
    )
    spectrum = fft.fft(fft.rfft(plane, width), height, axis=0, overwrite_x=True)
    power = np.abs(spectrum)
    del spectrum
    _flatten(np.square(power, out=power), width)
    # The power is real, so half of the rows give all lags.
    rows = fft.ihfft(power, axis=0)[: reach[0] + 1]
    del power
    lags = fft.irfft(rows, width, overwrite_x=True)
    columns = min(reach[1], width // 2)
    lags = np.hstack([lags[:, -columns:], lags[:, : columns + 1]])
    lags = np.vstack([lags[1, ::-1], lags])
    ring = lags[_NEAREST : 3 * _NEAREST : 2, max(columns - 100, 0) : columns + 100 : 2]
    lags /= np.float32(1.4826 * np.median(np.abs(ring)) + 1e-20)
    return np.asarray(lags)


def _flatten(power: Plane, width: int) -> None:
    """Level a power spectrum, clip its spikes, and keep the band where a mark can be."""
    starts = [np.arange(0, side, _PATCH) for side in power.shape]
    counts = [np.diff(start, append=side) for start, side in zip(starts, power.shape, strict=True)]

    def level() -> None:
        sums = np.add.reduceat(np.add.reduceat(power, starts[1], axis=1), starts[0])
        means = sums / np.outer(*counts)
        factors = (1 / (means + 1e-3 * means.mean() + 1e-20)).astype(np.float32)
        np.multiply(power, factors.repeat(counts[1], axis=1).repeat(counts[0], axis=0), out=power)

    level()
    # A fence or a page of text has a few lines far above the mark's many.
    np.minimum(power, 6, out=power)
    power -= power.mean()
    rows, columns = np.fft.fftfreq(len(power))[starts[0]], starts[1] / width
    radius = np.hypot(rows[:, None] + _PATCH / 2 / len(power), columns + _PATCH / 2 / width)
    band = (np.minimum(radius / 0.08, 1) / (1 + (radius / 0.27) ** 6)).astype(np.float32)
    power *= band.repeat(counts[1], axis=1).repeat(counts[0], axis=0)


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
    length = np.hypot(xs, ys[:, None])
    rows, columns = np.nonzero((length >= lengths[0]) & (length <= lengths[1]))
    x, y = xs[columns], ys[rows]
    scores = np.full(length.shape, -np.inf, np.float32)
    scores[rows, columns] = correlation.score(_squares(x, y), points)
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


@kernel
def _score(values: Plane, size: Plane, bases: Plane, points: Plane, scores: Plane) -> None:
    """Sum `values` at each lattice's points, by cubic interpolation, over the sum's deviation."""
    zero, half, one = np.float32(0), np.float32(0.5), np.float32(1)
    centre = np.float32(values.shape[1] // 2)
    bottom, right = np.float32(len(values) - 3), centre - np.float32(2)
    for n in range(len(bases)):
        total, variance = zero, np.float32(1e-3)
        for k in range(len(points)):
            x = points[k, 0] * bases[n, 0, 0] + points[k, 1] * bases[n, 1, 0]
            y = points[k, 0] * bases[n, 0, 1] + points[k, 1] * bases[n, 1, 1]
            if y < 0:
                x, y = -x, -y
            if not (y < bottom and abs(x) < right):
                continue
            # Noise at a lag grows with the area that overlaps there.
            variance += (one - abs(x) / size[0]) * (one - y / size[1])
            x += centre - one
            column, row = np.uint32(x), np.uint32(y)
            s, t = x - np.float32(column), y - np.float32(row)
            bend = half * s * (s - one)
            a, d = bend * (one - s), bend * s
            b, c = one - s - a - a + d, s + a - d - d
            bend = half * t * (t - one)
            e, h = bend * (one - t), bend * t
            for weight in (e, one - t - e - e + h, t + e - h - h, h):
                total += weight * (
                    a * values[row, column]
                    + b * values[row, column + np.uint32(1)]
                    + c * values[row, column + np.uint32(2)]
                    + d * values[row, column + np.uint32(3)]
                )
                row += np.uint32(1)
        scores[n] = total / np.sqrt(variance)
