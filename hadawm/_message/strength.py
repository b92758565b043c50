"""How strong the mark may be: the gain at which it meets a limit on PSNR or on SSIM."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hadawm._base.images import Image, colour_channels, peak
from hadawm._base.jit import kernel
from hadawm._message.tile import Plane
from hadawm._message.zooming import enlarged_power, neighbours

# At 42 dB the mark may cost this much SSIM. It keeps above 0.98 despite the error of sampling.
_SSIM_LOSS = 0.018
# On flat gray, where a mark shows most, that loss allows this share of the squared error.
# No cover gets a mark of less variance: next to black, SSIM counts changes that nobody sees.
_LEAST_SHARE = 0.27
_WINDOW = 7
_WINDOWS = 2048


def squared_error(psnr: float) -> float:
    """Return the mean squared error that `psnr` decibels allow, in 8-bit gray levels."""
    return 255**2 / 10 ** (psnr / 10)


def greatest_gain(cover: Image, pattern: Plane, zoom: int, psnr: float) -> float:
    """Return the greatest gain of `pattern` that keeps to `psnr` and to the SSIM that goes with it.

    Both are measured on a sample of windows, with rounding and clipping. An enlarged mark is
    judged twice: pixel for pixel, and as the picture looks when shrunk to the tile's resolution.
    """
    error = 0.99 * squared_error(psnr)
    loss = _SSIM_LOSS * squared_error(psnr) / squared_error(42)
    rounds = cover.dtype.char == "B"
    power = enlarged_power(pattern, zoom)
    gain = 2 * math.sqrt(error / power)
    for spacing in sorted({1, zoom}):
        colours, changes = _windows(cover, pattern, zoom, spacing)
        # The sample's share of the pattern's power is known, so it need not blur the error.
        share = max(float(np.square(changes).mean()) / power, 1e-6)
        gain = _solve(partial(_excess, colours, changes, rounds, share * error, loss), gain)
    return gain


def _excess(
    colours: Plane, changes: Plane, rounds: bool, error: float, loss: float, gain: float
) -> float:
    """Return the distortion that binds, as a share of its limit."""
    sums = np.zeros((len(colours), 5, _WINDOWS), np.float32)
    _sum_windows(colours, changes, np.float32(gain), rounds, sums)
    mean, square, shift, squared_shift, product = sums.swapaxes(0, 1) / np.float32(_WINDOW**2)
    sample = np.float32(_WINDOW**2 / (_WINDOW**2 - 1))
    added = sample * (squared_shift - shift**2)
    shared = sample * (square + product - mean * (mean + shift))
    luminance = 1 - shift**2 / (mean**2 + (mean + shift) ** 2 + 2.55**2)
    lost = 1 - luminance * (1 - added / (2 * shared + added + 7.65**2))
    visible = min(float(lost.mean()) / loss, float(added.mean()) / (_LEAST_SHARE * error))
    return max(float(squared_shift.mean()) / error, visible)


def _solve(excess: Callable[[float], float], most: float) -> float:
    """Return nearly the greatest gain up to `most` whose excess is at most one."""
    low, high, gain = 0.0, most, most
    for _ in range(10):
        ratio = excess(gain)
        low, high = (gain, high) if ratio <= 1 else (low, gain)
        if low == most or 0.99 < ratio <= 1:
            break
        # Distortion grows about as the gain's square, except where rounding takes over.
        gain *= math.sqrt(0.995 / max(ratio, 1e-9))
        if not low < gain < high:
            gain = (low + high) / 2
    return low


def _windows(cover: Image, pattern: Plane, zoom: int, spacing: int) -> tuple[Plane, Plane]:
    """Return evenly scattered windows of the cover, (colours, 49, N), and the pattern, (49, N)."""
    span = (_WINDOW - 1) * spacing + 1
    # A Fibonacci lattice falls in step with no row of text, nor with the tile.
    count = np.arange(_WINDOWS) + 0.5
    tops = (count / _WINDOWS * (cover.shape[0] - span + 1)).astype(np.intp)
    lefts = (count * (5**0.5 - 1) / 2 % 1 * (cover.shape[1] - span + 1)).astype(np.intp)

    def gather(array: NDArray[np.generic]) -> Plane:
        every = sliding_window_view(array, (span, span), (0, 1))[..., ::spacing, ::spacing]
        return np.ascontiguousarray(np.moveaxis(every[tops, lefts], 0, -1), np.float32)

    colours = gather(np.atleast_3d(cover)[..., : colour_channels(cover)])
    colours *= np.float32(255 / peak(cover.dtype))
    if zoom == 1:
        changes = gather(pattern)
    else:
        offsets = spacing * np.arange(_WINDOW)[:, None]
        y, down = neighbours((tops + offsets)[:, None], zoom, pattern.shape[0])
        x, across = neighbours((lefts + offsets)[None], zoom, pattern.shape[1])
        upper, lower = (
            pattern[r, x] * (1 - across) + pattern[r, x + 1] * across for r in (y, y + 1)
        )
        changes = np.ascontiguousarray(upper * (1 - down) + lower * down)
    return colours.reshape(-1, _WINDOW**2, _WINDOWS), changes.reshape(_WINDOW**2, _WINDOWS)


@kernel
def _sum_windows(
    colours: Plane, changes: Plane, gain: np.float32, rounds: bool, sums: Plane
) -> None:
    """Sum over each window: the cover, its square, the stored change, its square, their product."""
    for colour in range(len(colours)):
        for pixel in range(len(changes)):
            for n in range(changes.shape[1]):
                old = colours[colour, pixel, n]
                change = gain * changes[pixel, n]
                change = np.rint(change) if rounds else change
                change = change if change > -old else -old
                room = np.float32(255) - old
                change = change if change < room else room
                sums[colour, 0, n] += old
                sums[colour, 1, n] += old * old
                sums[colour, 2, n] += change
                sums[colour, 3, n] += change * change
                sums[colour, 4, n] += old * change
