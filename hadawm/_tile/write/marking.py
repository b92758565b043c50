"""Laying the tile over a cover: strong where texture hides it, and weak where it would show."""

from __future__ import annotations

import functools
import math

import numpy as np

from hadawm._base.bands import over_bands
from hadawm._base.images import Image, colour_channels
from hadawm._base.jit import kernel, kernel_input
from hadawm._tile import pixels
from hadawm._tile.tile import Plane
from hadawm._tile.write import strength
from hadawm._tile.write.strength import TINT
from hadawm._tile.zooming import enlarge, enlarged_power

# The mean squared error of rounding to whole numbers.
_ROUNDING = 1 / 12
# The most times that the pattern is added in the search for its gain.
_PASSES = 12
# On white paper the positive half of the mark would clip. So there its mean is lowered by this many
# of its standard deviations.
_PAPER_DROP = 1.2
# The weight of a pixel as paper rises from 0 at this luma to 1 at 255.
_PAPER_LUMA = 252
# A large cover is a page if more than the share `_PAGE_PAPER` of it is paper. Lowering the mark in
# proportion to its local strength would draw a halo around the text. So on a page, luma above
# `_PAGE_LUMA` is lowered along one ramp, which reaches `_PAGE_DROP` standard deviations at white.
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

        The mark gets the power that the cover's texture masks, divided by `spare`. If `in_full`, it
        gets all the power that `psnr` allows.
        """
        cover, white, zoom = self.cover, self.white, self.zoom
        # The pattern overwrites the cached layers, to save memory. They are computed again if a
        # second tile is tried, which is rare.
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
        """Overwrite `layers` with the change to add to them: `tile`, repeated and locally weighted.

        `layers` holds the cover's luma and chroma, or its luma alone.
        """
        masking, (count, height, width) = self.masking, layers.shape
        has_colour = min(len(tile), self._layer_count) == 2
        power = strength.luma_power(masking, psnr, has_colour, self._clipped, spare)
        weights = masking.weights * np.float32(power) ** 0.5
        # A blank cover gets chroma's tile in luma too. That tile has lower frequencies, of which a
        # codec keeps more in flat areas.
        tiles = [tile[-1 if masking.is_blank else 0], tile[-1]]
        deviations = np.array([layer.std() for layer in tiles], np.float32)
        if tile.shape[2] < width:
            tiles = [np.tile(layer, -(-width // tile.shape[2])) for layer in tiles]
        inputs = kernel_input(tiles[0]), kernel_input(tiles[1])
        # Lowering the mark on paper uses up some of the allowed error. A blank cover needs it all.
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
            _modulate(luma, chroma, start, inputs, deviations, band, drop, np.float32(slope))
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
    tiles: tuple[Plane, Plane],
    deviations: Plane,
    weights: Plane,
    drop: np.float32,
    slope: np.float32,
) -> None:
    """Replace a band of both layers by the weighted tiles. In gray, the two are one array.

    Each tile is scaled to a deviation of 1 here, which spares a copy of an anchor's large pattern.
    """
    zero, one = np.float32(0), np.float32(1)
    luma_tile, chroma_tile = tiles
    luma_deviation, chroma_deviation = deviations[0], deviations[1]
    for y in range(len(luma)):
        row = (start + y) % len(luma_tile)
        for x in range(luma.shape[1]):
            paper = (luma[y, x] - np.float32(_PAPER_LUMA)) * np.float32(1 / (255 - _PAPER_LUMA))
            paper = paper if paper > zero else zero
            bright = luma[y, x] - np.float32(_PAGE_LUMA)
            bright = bright if bright > zero else zero
            light = luma_tile[row, x] / luma_deviation
            tint = chroma_tile[row, x] / chroma_deviation * np.float32(TINT)
            # White paper gets no colour.
            chroma[y, x] = weights[y, x] * tint * (one - paper)
            luma[y, x] = weights[y, x] * (light - drop * paper) - slope * bright
