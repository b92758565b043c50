"""Laying the tile over a cover: strong where texture hides it, and within both quality limits."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hadawm._base.bands import over_bands
from hadawm._base.images import Image, colour_channels, peak
from hadawm._base.jit import kernel
from hadawm._message import pixels
from hadawm._message.frame import MAX_ZOOM
from hadawm._message.pixels import Plane
from hadawm._message.tile import PERIOD

_TILED_SIDE = 800
_CELL = 4

# At 42 dB the mark may cost this much SSIM. The rest of 0.02 covers the error of sampling.
_SSIM_LOSS = 0.0188
_WINDOW = 7
_WINDOWS = 1024


def zoom_for(height: int, width: int) -> int:
    """Return by how much the tile is enlarged, so that any large cover holds about 80 repeats."""
    zoom = int(math.sqrt(height * width) / _TILED_SIDE + 0.5)
    return max(1, min(zoom, min(height, width) // (3 * PERIOD), MAX_ZOOM))


def mark(cover: Image, tile: Plane, zoom: int, psnr: float) -> Image:
    """Return `cover` with `tile` repeated over it, at `psnr` decibels or more."""
    pattern = _pattern(cover, tile, zoom)
    allowed = 255**2 / 10 ** (psnr / 10)
    gain = _gain(cover, pattern, zoom, 0.99 * allowed, _SSIM_LOSS * 10 ** ((42 - psnr) / 10))
    marked = np.empty(cover.shape, cover.dtype)
    while (error := pixels.add(cover, pattern, zoom, gain, marked)) > 0.9999 * allowed:
        gain *= 0.995 * math.sqrt(allowed / error)
    return marked


def _pattern(cover: Image, tile: Plane, zoom: int) -> Plane:
    """Return the change to luma, up to a factor, at the tile's resolution."""
    plane = pixels.luma(cover, zoom)
    height, width = plane.shape
    weights = _masking(plane)
    strip = np.tile(tile, -(-width // PERIOD))

    def shape(start: int, stop: int) -> None:
        _modulate(
            plane[start:stop], start, strip, pixels.enlarge(weights, _CELL, start, stop, width)
        )

    over_bands(shape, height, 32 * width)
    return plane


def _masking(plane: Plane) -> Plane:
    """Return how much change each cell of 4×4 pixels hides.

    The weight rises with the local deviation, then falls again: at a sharp edge a strong mark
    shows as a halo, and the reader learns little there.
    """
    rows, columns = plane.shape[0] // _CELL, plane.shape[1] // _CELL
    strips = plane[: rows * _CELL, : columns * _CELL].reshape(rows, _CELL, -1)
    moments = np.zeros((2, rows, columns), np.float32)
    for moment, sums in zip(
        moments, (strips.sum(axis=1), np.einsum("ijk,ijk->ik", strips, strips)), strict=True
    ):
        for column in range(_CELL):
            moment += sums[:, column::_CELL]
    moments /= np.float32(_CELL**2)
    for view in (moments, moments.swapaxes(1, 2)):
        step = np.diff(view, axis=1) / np.float32(6)
        view[:, :-1] += step
        view[:, 1:] -= step
    variance = np.maximum(moments[1] - moments[0] ** 2, 0)
    return np.asarray((np.sqrt(variance) + 4) / (1 + variance / np.float32(24**2)))


def _gain(cover: Image, pattern: Plane, zoom: int, error: float, loss: float) -> float:
    """Return the greatest gain that keeps to a squared `error` and a `loss` of SSIM.

    Both are measured on a sample of windows, with rounding and clipping. An enlarged mark is
    judged twice: pixel for pixel, and as the picture looks when shrunk to the tile's resolution.
    """
    rounds = cover.dtype.char == "B"
    power = pixels.enlarged_power(pattern, zoom)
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
    """Return the greater of the two distortions, each as a share of its limit."""
    sums = np.zeros((len(colours), 5, _WINDOWS), np.float32)
    _sum_windows(colours, changes, np.float32(gain), rounds, sums)
    mean, square, shift, squared_shift, product = sums.swapaxes(0, 1) / np.float32(_WINDOW**2)
    sample = np.float32(_WINDOW**2 / (_WINDOW**2 - 1))
    added = sample * (squared_shift - shift**2)
    shared = sample * (square + product - mean * (mean + shift))
    luminance = 1 - shift**2 / (mean**2 + (mean + shift) ** 2 + 2.55**2)
    lost = 1 - luminance * (1 - added / (2 * shared + added + 7.65**2))
    return max(float(squared_shift.mean()) / error, float(lost.mean()) / loss)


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
        y, down = pixels.neighbours((tops + offsets)[:, None], zoom, pattern.shape[0])
        x, across = pixels.neighbours((lefts + offsets)[None], zoom, pattern.shape[1])
        upper, lower = (
            pattern[r, x] * (1 - across) + pattern[r, x + 1] * across for r in (y, y + 1)
        )
        changes = np.ascontiguousarray(upper * (1 - down) + lower * down)
    return colours.reshape(-1, _WINDOW**2, _WINDOWS), changes.reshape(_WINDOW**2, _WINDOWS)


@kernel
def _modulate(band: Plane, start: int, strip: Plane, weights: Plane) -> None:
    """Replace a band of luma by the weighted tile."""
    zero, one = np.float32(0), np.float32(1)
    for y in range(len(band)):
        row = (start + y) % PERIOD
        for x in range(band.shape[1]):
            level = band[y, x]
            # Next to white the mark steps down, or half of it would clip.
            offset = (level - np.float32(252)) * np.float32(0.4)
            offset = offset if offset > zero else zero
            # Next to black, the least change of brightness costs much SSIM.
            shade = np.float32(0.6) + level * np.float32(0.04)
            shade = shade if shade < one else one
            band[y, x] = weights[y, x] * shade * (strip[row, x] - offset)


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
