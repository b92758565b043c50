"""The autocorrelation of a whitened plane, in which a mark's repeats are a lattice of peaks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel, kernel_input
from hadawm._tile.read import thresholds
from hadawm._tile.read.thresholds import SPIKE
from hadawm._tile.tile import Plane

GRAIN = 8
"""The side, in samples, of the squares of lags that share one variance."""

# Bounds on memory, in pixels: of a padded plane, and of one block of its spectrum.
_FFT_PIXELS, _BLOCK_PIXELS = 800_000, 60_000
# The spectrum is whitened in square patches of this side, each by its own mean power.
_PATCH = 12
# Frequencies above these multiples of the band's upper edge are dropped: the first applies along a
# row, and the second in any direction.
_ROW_CUTOFF, _CUTOFF = 1.5, 1.6


class Correlation(NamedTuple):
    """An autocorrelation, and its variance where there is no mark."""

    values: Plane
    """At lags (y, x) from (−1, −reach) to (reach, reach)."""
    variances: Plane
    """One for each square of `GRAIN` × `GRAIN` lags, from (0, −reach) on."""

    @property
    def reach(self) -> float:
        """The radius of a circle with the area of all the lags."""
        return math.sqrt((len(self.values) - 3) * (self.values.shape[1] - 3) / 2)


def autocorrelate(
    plane: NDArray[np.int16],
    band: tuple[float, float],
    density: int,
    reach: int = thresholds.LONGEST_LAG,
    *,
    pads: bool = True,
) -> Correlation:
    """Return the autocorrelation of `plane`, with `density` samples to a pixel.

    `band` holds the frequencies at which a mark is expected, in cycles a sample. `reach` is the
    longest lag, in samples. Unless it `pads` the plane, far lags wrap onto near ones as noise.
    """
    from scipy import fft

    lags = [min(int(side * thresholds.LAG_SHARE), reach // density) for side in plane.shape]
    # Padding keeps far lags from wrapping onto near ones. Large planes have signal to spare.
    spare = min(max((_FFT_PIXELS / density**2 / plane.size) ** 0.5 - 1, 0), 1) if pads else 0
    height, width = (
        2 * fft.next_fast_len(-(-(side + min(lag, int(side * spare))) // 2), real=True)
        for side, lag in zip(plane.shape, lags, strict=True)
    )
    down, across = density * min(lags[0], height // 2), density * min(lags[1], width // 2)
    step = _PATCH * max(_BLOCK_PIXELS // (_PATCH * max(height, width) * density), 4)
    blocks, least = _row_spectra(plane, width, step, min(_ROW_CUTOFF * band[1] * density, 0.5))

    # The complex spectrum is the reader's largest array. To save memory it is kept in blocks of
    # columns. One block at a time is padded, whitened, and cut down to the lags that are needed.
    limits = np.array([least, *band], np.float32) * np.array([1, density, density], np.float32)
    for index, block in enumerate(blocks):
        spectrum = fft.fft(block, height, axis=0)
        power = np.zeros((density * height, spectrum.shape[1]), np.float32)
        _level(spectrum, np.float32(index * step), np.float32(width), limits, power)
        blocks[index] = fft.ihfft(power, axis=0)[: down + 1].copy()
    del block, spectrum, power

    values = np.empty((down + 2, 2 * across + 1), np.float32)
    for top in range(0, down + 1, step):
        strip = np.hstack([block[top : top + step] for block in blocks])
        rows, target = fft.irfft(strip, density * width), values[top + 1 :][:step]
        target[:, :across], target[:, across:] = rows[:, -across:], rows[:, : across + 1]
    values[0] = values[2, ::-1]
    variances = _variances(plane, height, width, density)
    y, x = np.arange(down // GRAIN + 1), np.arange(-across, across + 1, GRAIN) // GRAIN
    variances = variances[y[:, None], x % variances.shape[1]]
    # Scale the values to their variances. A mark's few peaks add little to the power of all lags.
    values *= np.sqrt(variances.mean() * values.size / (np.vdot(values, values) + 1e-12))
    return Correlation(values, variances)


def _variances(plane: NDArray[np.int16], height: int, width: int, density: int) -> Plane:
    """Return the variance of the autocorrelation at each lag, if there is no mark.

    That is the autocorrelation of the squared plane. It varies widely if part of the plane is
    blank.
    """
    from scipy import fft

    side = GRAIN // density
    power = np.zeros((height // side, width // side), np.float32)
    _sum_squares(kernel_input(plane), side, power)
    spectrum = fft.rfft2(power / (power.max() + 1))
    variances = fft.irfft2(spectrum * spectrum.conj(), power.shape)
    return np.asarray(variances / (variances[0, 0] + 1e-20) + thresholds.LEAST_VARIANCE, np.float32)


@kernel
def _sum_squares(plane: NDArray[np.int16], side: int, sums: Plane) -> None:
    for y in range(len(plane) // side * side):
        for column in range(plane.shape[1] // side):
            total = np.int64(0)
            for x in range(column * side, column * side + side):
                total += np.int64(plane[y, np.uint64(x)]) ** 2
            sums[y // side, column] += total


def _row_spectra(
    plane: NDArray[np.int16], width: int, step: int, highest: float
) -> tuple[list[NDArray[np.complex64]], float]:
    """Return the rows' spectra in blocks of columns, and the power below which a band is empty."""
    from scipy import fft

    columns, energy = int(highest * width) + 1, 0.0
    lefts = range(0, columns, step)
    blocks = [np.empty((len(plane), min(step, columns - at)), np.complex64) for at in lefts]
    for top in range(0, len(plane), step):
        strip = plane[top : top + step].astype(np.float32)
        energy += float(np.vdot(strip, strip))
        spectrum = fft.rfft(strip, width)
        for left, block in zip(lefts, blocks, strict=True):
            block[top : top + step] = spectrum[:, left : left + block.shape[1]]
    return blocks, thresholds.EMPTY_BAND * energy + 1


@kernel
def _level(
    spectrum: NDArray[np.complex64],
    left: np.float32,
    width: np.float32,
    limits: Plane,
    power: Plane,
) -> None:
    """Write the power spectrum, whitened in patches, clipped, and weighted to the mark's band.

    Periodic content, such as a fence or text, has a few spectral lines that are far stronger than
    the mark's many. Clipping keeps them from dominating. Negative frequencies go to the last rows
    of `power`, which may have more rows than `spectrum`.
    """
    least, low, high = limits[0], limits[1], limits[2]
    height, columns = spectrum.shape
    half, spike, one = height // 2, np.float32(SPIKE), np.float32(1)
    for top in range(-half, half, _PATCH):
        bottom = min(top + _PATCH, half)
        for start in range(0, columns, _PATCH):
            stop, total = min(start + _PATCH, columns), np.float32(0)
            radius = math.hypot((top + bottom) / (2 * height), (left + (start + stop) / 2) / width)
            if radius > _CUTOFF * high:
                continue
            for y in range(top, bottom):
                for x in range(start, stop):
                    value = spectrum[y, np.uint64(x)]
                    square = value.real * value.real + value.imag * value.imag
                    power[y, np.uint64(x)] = square
                    total += square
            mean = total / np.float32((bottom - top) * (stop - start))
            scale = one / (mean + least)
            weight = np.float32(min(radius / low, 1) / (1 + (radius / high) ** 6))
            for y in range(top, bottom):
                for x in range(start, stop):
                    level = min((power[y, np.uint64(x)] - mean) * scale, spike - one)
                    power[y, np.uint64(x)] = weight * level
