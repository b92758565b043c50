"""The autocorrelation of a whitened plane, in which a mark's repeats are a lattice of peaks."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input
from hadawm._message.tile import Plane

Bases: TypeAlias = NDArray[np.float64]
"""One or many 2×2 arrays, whose rows are the tile's two sides in the plane, each as (x, y)."""

# In pixels: the longest lag, and the shortest at which the picture no longer resembles itself.
_REACH = 440
_NEAREST = 24

_FFT_PIXELS = 1_100_000
_COLUMNS = 64
_PATCH = 12


class Correlation:
    """The autocorrelation of a plane given in strips, with unit variance where there is no mark."""

    def __init__(self, strips: Iterable[Plane], shape: tuple[int, ...]) -> None:
        self._size = np.array(shape[::-1], np.float32)
        self._values = kernel_input(_autocorrelate(strips, shape))
        self.reach = math.sqrt((len(self._values) - 3) * (self._values.shape[1] - 3) / 2)

    def score(self, bases: Bases, points: NDArray[np.floating]) -> NDArray[np.float32]:
        """Return the evidence, in standard deviations, for repeats at `points` of each lattice."""
        scores = np.empty(len(bases), np.float32)
        sides, steps = kernel_input(bases, np.float32), kernel_input(points, np.float32)
        _score(self._values, self._size, sides, steps, scores)
        return scores


def _autocorrelate(strips: Iterable[Plane], shape: tuple[int, ...]) -> Plane:
    """Return the autocorrelation at lags (y, x) from (−1, −reach) to (reach, reach)."""
    from scipy import fft

    reach = [min(side * 7 // 8, _REACH) for side in shape]
    # Padding keeps far lags from wrapping onto near ones. Large planes have signal to spare.
    spare = np.clip((_FFT_PIXELS / math.prod(shape)) ** 0.5 - 1, 0.125, 1)
    height, width = (
        -(-fft.next_fast_len(side + min(lag, int(side * spare)), real=True) // 2) * 2
        for side, lag in zip(shape, reach, strict=True)
    )
    power = _power(strips, shape[0], height, width)
    _flatten(power, width)
    # The power is real, so half of the rows give all lags.
    rows = fft.ihfft(power, axis=0)[: reach[0] + 1]
    del power
    lags = fft.irfft(rows, width, overwrite_x=True)
    del rows
    columns = min(reach[1], width // 2)
    lags = np.hstack([lags[:, -columns:], lags[:, : columns + 1]])
    lags = np.vstack([lags[1, ::-1], lags])
    # The median ignores the mark's few peaks. 1.4826 makes it a normal's standard deviation.
    ring = lags[_NEAREST : 3 * _NEAREST : 2, max(columns - 100, 0) : columns + 100 : 2]
    lags /= np.float32(1.4826 * np.median(np.abs(ring)) + 1e-20)
    return np.asarray(lags)


def _power(strips: Iterable[Plane], rows: int, height: int, width: int) -> Plane:
    """Return the power spectrum of a plane of so many rows, padded to `height` × `width`.

    The complex spectrum would be the reader's largest array. So it is kept in blocks of columns,
    each padded only when its turn comes and then let go.
    """
    from scipy import fft

    half, top = width // 2 + 1, 0
    lefts = range(0, half, _COLUMNS)
    blocks = [np.empty((rows, min(_COLUMNS, half - left)), np.complex64) for left in lefts]
    for strip in strips:
        spectrum = fft.rfft(strip, width)
        for index, left in enumerate(lefts):
            blocks[index][top : top + len(strip)] = spectrum[:, left : left + _COLUMNS]
        top += len(strip)
    return np.hstack([np.abs(fft.fft(blocks.pop(0), height, axis=0)) ** 2 for _ in lefts])


def _flatten(power: Plane, width: int) -> None:
    """Level a power spectrum, clip its spikes, and keep the band where a mark can be."""
    starts = [np.arange(0, side, _PATCH) for side in power.shape]
    counts = [np.diff(start, append=side) for start, side in zip(starts, power.shape, strict=True)]

    def scale(factors: NDArray[np.floating]) -> None:
        patches = factors.astype(np.float32).repeat(counts[1], axis=1).repeat(counts[0], axis=0)
        np.multiply(power, patches, out=power)

    sums = np.add.reduceat(np.add.reduceat(power, starts[1], axis=1), starts[0])
    means = sums / np.outer(*counts)
    scale(1 / (means + 1e-3 * means.mean() + 1e-20))
    # A fence or a page of text has a few lines far above the mark's many.
    np.minimum(power, 6, out=power)
    power -= power.mean()
    rows, columns = np.fft.fftfreq(len(power))[starts[0]], starts[1] / width
    radius = np.hypot(rows[:, None] + _PATCH / 2 / len(power), columns + _PATCH / 2 / width)
    scale(np.minimum(radius / 0.08, 1) / (1 + (radius / 0.27) ** 6))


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
