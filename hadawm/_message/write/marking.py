"""Laying the tile over a cover: strong where texture hides it, and weak where it would show."""

from __future__ import annotations

import functools
import math

import numpy as np

from hadawm._base.bands import over_bands
from hadawm._base.images import Image, colour_channels
from hadawm._base.jit import kernel
from hadawm._message.format import pixels
from hadawm._message.format.tile import Plane
from hadawm._message.format.zooming import enlarge, enlarged_power
from hadawm._message.write import strength

# The mean squared error of rounding to whole numbers.
_ROUNDING = 1 / 12
# The most times that the pattern is added in the search for its gain.
_PASSES = 12
# Half of a mark on white paper would clip, so there it is lowered by so many of its deviations.
_PAPER_DROP = 1.2
# Luma counts as paper from this level on, and wholly so at 255.
_PAPER_LUMA = 252
# A large cover with so much paper is a page. A drop that follows the weights would outline its
# text, so all luma above this level is lowered instead, evenly, and white by so many deviations.
_PAGE_PAPER, _PAGE_LUMA, _PAGE_DROP = 0.1, 200, 1.5


class Canvas:
    """A cover, measured once, on which tiles are laid `zoom` times enlarged."""

    def __init__(self, cover: Image, white: float, zoom: int) -> None:
        # If there is no memory for a result, this says so before any pixel is read.
        np.empty(cover.shape, cover.dtype)
        self.cover, self.white, self.zoom = cover, white, zoom
        self._layer_count = 1 + pixels.has_colour(cover)
        self.most_spare = strength.most_spare(*cover.shape[:2])
        self.masking = strength.masking(self.layers[0], is_large=self.most_spare > 1)
        sample = np.atleast_3d(cover)[::16, ::16, : colour_channels(cover)]
        self._clipped = float(np.mean((sample == 0) | (sample == white)))

    @functools.cached_property
    def layers(self) -> Plane:
        """Luma, and chroma unless the cover is gray, at the tile's resolution."""
        return pixels.layers(self.cover, self.white, self.zoom)[: self._layer_count]

    def mark(self, tile: Plane, psnr: float, *, in_full: bool = False, spare: float = 1.0) -> Image:
        """Return the cover with the layers of `tile` repeated over it, at `psnr` decibels or more.

        The mark is as strong as the cover hides, with its power divided by `spare`. If `in_full`,
        it is as strong as the PSNR allows.
        """
        cover, white, zoom = self.cover, self.white, self.zoom
        # The pattern takes over the layers' memory. Few covers need them again, for another tile.
        pattern = self.layers[: len(tile)]
        del self.layers
        self.replace_by_pattern(pattern, tile, psnr, spare)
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

    def replace_by_pattern(
        self, layers: Plane, tile: Plane, psnr: float, spare: float = 1.0
    ) -> None:
        """Replace the cover's layers, or its luma alone, by the change that the cover hides."""
        masking, (count, height, width) = self.masking, layers.shape
        has_colour = min(len(tile), self._layer_count) == 2
        power = strength.luma_power(masking, psnr, has_colour, self._clipped, spare)
        weights = masking.weights * np.float32(power) ** 0.5
        # Chroma's tile is the coarser, and a codec keeps more of that on blank ground.
        tile = tile[[-1 if masking.is_blank else 0, -1]]
        strips = np.tile(tile / tile.std(axis=(1, 2), keepdims=True), -(-width // tile.shape[2]))
        strips[1] *= strength.TINT
        # A blank cover cannot spare the power that lowering the mark costs.
        drop, slope = np.float32(0 if masking.is_blank else _PAPER_DROP), np.float32(0)
        if (
            drop
            and self.most_spare > 1
            and np.mean(layers[0, ::8, ::8] > _PAPER_LUMA) > _PAGE_PAPER
        ):
            drop, slope = np.float32(0), _PAGE_DROP * np.median(weights) / (255 - _PAGE_LUMA)

        def shape(start: int, stop: int) -> None:
            band = enlarge(weights, strength.CELL_SIDE, start, stop, width)
            luma, chroma = layers[0, start:stop], layers[-1, start:stop]
            _modulate(luma, chroma, start, strips, band, drop, np.float32(slope))
            if count == 2 and masking.tint is not None:
                chroma *= enlarge(masking.tint, strength.CELL_SIDE, start, stop, width)

        over_bands(shape, height, 32 * width)


def _power(pattern: Plane, zoom: int) -> float:
    """Return the mean square of the change that `pattern` makes to the colours."""
    power = enlarged_power(pattern[0], pattern[0], zoom)
    if len(pattern) == 2:
        power += float(2 * pixels.CHROMA.mean()) * enlarged_power(pattern[0], pattern[1], zoom)
        power += float(np.mean(pixels.CHROMA**2)) * enlarged_power(pattern[1], pattern[1], zoom)
    return power


@kernel
def _modulate(
    luma: Plane,
    chroma: Plane,
    start: int,
    strips: Plane,
    weights: Plane,
    drop: np.float32,
    slope: np.float32,
) -> None:
    """Replace a band of both layers by the weighted tile. In gray, the two are one array."""
    zero, one = np.float32(0), np.float32(1)
    for y in range(len(luma)):
        row = (start + y) % strips.shape[1]
        for x in range(luma.shape[1]):
            paper = (luma[y, x] - np.float32(_PAPER_LUMA)) * np.float32(1 / (255 - _PAPER_LUMA))
            paper = paper if paper > zero else zero
            bright = luma[y, x] - np.float32(_PAGE_LUMA)
            bright = bright if bright > zero else zero
            # White paper gets no colour.
            chroma[y, x] = weights[y, x] * strips[1, row, x] * (one - paper)
            luma[y, x] = weights[y, x] * (strips[0, row, x] - drop * paper) - slope * bright
