"""Laying the tile over a cover: strong where texture hides it, and weak where it would show."""

from __future__ import annotations

import math

import numpy as np

from hadawm._base.bands import over_bands
from hadawm._base.images import Image
from hadawm._base.jit import kernel
from hadawm._message import pixels
from hadawm._message.strength import greatest_gain, squared_error
from hadawm._message.tile import PERIOD, Plane
from hadawm._message.zooming import enlarge

_CELL = 4


def mark(cover: Image, tile: Plane, zoom: int, psnr: float) -> Image:
    """Return `cover` with `tile` repeated over it, at `psnr` decibels or more."""
    pattern = _pattern(cover, tile, zoom)
    gain, allowed = greatest_gain(cover, pattern, zoom, psnr), squared_error(psnr)
    marked = np.empty(cover.shape, cover.dtype)
    # The gain comes from a sample, so now and then the whole picture needs a little less.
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
        _modulate(plane[start:stop], start, strip, enlarge(weights, _CELL, start, stop, width))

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
