"""Laying the tile over a cover: strong where texture hides it, and weak where it would show."""

from __future__ import annotations

import math

import numpy as np

from hadawm._base.bands import over_bands
from hadawm._base.images import Image, colour_channels
from hadawm._base.jit import kernel
from hadawm._message.format import pixels
from hadawm._message.format.tile import Plane
from hadawm._message.format.zooming import enlarge, enlarged_power
from hadawm._message.write import strength

_ROUNDING = 1 / 12
_PASSES = 12


def mark(
    cover: Image, white: float, tile: Plane, zoom: int, psnr: float, *, in_full: bool = False
) -> Image:
    """Return `cover` with the layers of `tile` repeated over it, at `psnr` decibels or more.

    It is as strong as the cover hides, or `in_full` as strong as the PSNR allows.
    """
    pattern = _pattern(cover, white, tile, zoom, psnr)
    rounding = _ROUNDING * (255 / white) ** 2 * (cover.dtype.kind == "u")
    power, allowed = _power(pattern, zoom), 0.9999 * strength.squared_error(psnr)
    aim = allowed if in_full else min(power + rounding, allowed)
    marked = np.empty(cover.shape, cover.dtype)
    # The error grows about as the gain's square, except where rounding or clipping takes over.
    low, high, gain = 0.0, math.inf, math.sqrt(max(0.98 * aim - rounding, aim / 2) / power)
    for _ in range(_PASSES):
        error = pixels.add(cover, white, pattern, zoom, gain, marked)
        if 0.9 * aim <= error <= min(allowed, 1.05 * aim):
            return marked
        low, high = (gain, high) if error <= aim else (low, gain)
        gain *= math.sqrt(0.98 * aim / max(error, aim / 4))
        if not low < gain < high:
            gain = (low + high) / 2
    pixels.add(cover, white, pattern, zoom, low, marked)
    return marked


def _pattern(cover: Image, white: float, tile: Plane, zoom: int, psnr: float) -> Plane:
    """Return the change to each layer that the cover would hide, at the tile's resolution."""
    has_colour = len(tile) == 2 and pixels.has_colour(cover)
    layers = pixels.layers(cover, white, zoom)[: 1 + has_colour]
    _, height, width = layers.shape
    sample = np.atleast_3d(cover)[::16, ::16, : colour_channels(cover)]
    clipped = float(np.mean((sample == 0) | (sample == white)))
    weights, is_flat = strength.choose(layers[0], psnr, has_colour, clipped)
    # Chroma's tile is the coarser, and a codec keeps more of that on flat ground.
    tile = tile[[-1 if is_flat else 0, -1]]
    strips = np.tile(tile / tile.std(axis=(1, 2), keepdims=True), -(-width // len(tile[0])))
    strips[1] *= strength.TINT
    # Half of a mark on white would clip, so it steps down. A flat cover cannot spare the power.
    drop = np.float32(0 if is_flat else 1.2)

    def shape(start: int, stop: int) -> None:
        band = enlarge(weights, strength.CELL, start, stop, width)
        _modulate(layers[0, start:stop], layers[-1, start:stop], start, strips, band, drop)

    over_bands(shape, height, 32 * width)
    return layers


def _power(pattern: Plane, zoom: int) -> float:
    """Return the mean square of the change that `pattern` makes to the colours."""
    power = enlarged_power(pattern[0], pattern[0], zoom)
    if len(pattern) == 2:
        power += float(2 * pixels.CHROMA.mean()) * enlarged_power(pattern[0], pattern[1], zoom)
        power += float(np.mean(pixels.CHROMA**2)) * enlarged_power(pattern[1], pattern[1], zoom)
    return power


@kernel
def _modulate(
    luma: Plane, chroma: Plane, start: int, strips: Plane, weights: Plane, drop: np.float32
) -> None:
    """Replace a band of both layers by the weighted tile. In gray, the two are one array."""
    zero, one = np.float32(0), np.float32(1)
    for y in range(len(luma)):
        row = (start + y) % strips.shape[1]
        for x in range(luma.shape[1]):
            paper = (luma[y, x] - np.float32(252)) * np.float32(1 / 3)
            paper = paper if paper > zero else zero
            # White paper gets no colour.
            chroma[y, x] = weights[y, x] * strips[1, row, x] * (one - paper)
            luma[y, x] = weights[y, x] * (strips[0, row, x] - drop * paper)
