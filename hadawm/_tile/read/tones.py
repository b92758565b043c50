"""Pictures of few tones, in which the mark is simply each pixel's distance from its tone."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from hadawm._base.images import Image, colour_channels
from hadawm._tile import pixels
from hadawm._tile.read import thresholds
from hadawm._tile.read.regions import Region
from hadawm._tile.tile import Plane

_MID_GRAY = 128
_SAMPLED_SIDE = 400


@dataclass(frozen=True)
class _Ink:
    """Keeps the luma that is darker than `limit`, as its distance from the ink's `tone`."""

    limit: float
    tone: float

    def __call__(self, image: Image, white: float) -> Plane:
        luma = pixels.layers(image, white, 1)[0]
        return np.asarray((luma - np.float32(self.tone)) * (luma < self.limit))


@dataclass(frozen=True)
class _Halftone:
    """Subtracts from each colour of each pixel the nearer of two tones, which leaves the mark."""

    dark: float
    light: float

    def __call__(self, image: Image, white: float) -> Plane:
        levels = _in_gray_levels(image, white)
        return levels - np.where(levels < _MID_GRAY, np.float32(self.dark), np.float32(self.light))


def inks(picture: Region) -> list[Region]:
    """Return views of a page that keep only its darkest ink: one for each of `INK_LEVELS`.

    There are none unless the paper has clipped to white.
    """
    sample = _sample(picture)
    if np.mean(np.atleast_3d(sample)[::8, ::8, 0] == picture.white) < thresholds.LEAST_PAPER:
        return []
    luma = pixels.layers(sample, picture.white, 1)[0]
    dark = luma[luma < _MID_GRAY]
    if not dark.size:
        return []
    darkest = float(np.quantile(dark, thresholds.DARKEST_INK))
    limits = (darkest + levels for levels in thresholds.INK_LEVELS)
    return [
        replace(picture, residual=_Ink(limit, float(dark[dark < limit].mean()))) for limit in limits
    ]


def without_halftone(region: Region) -> Region:
    """Return a halftone with its dots taken out, and any other region as it is.

    The dots have so much power that whitening would suppress their cells, and the mark with them.
    """
    levels = _in_gray_levels(_sample(region), region.white)
    dark, light = levels[levels < _MID_GRAY], levels[levels >= _MID_GRAY]
    if min(dark.size, light.size) < thresholds.LEAST_TONE * levels.size:
        return region
    halftone = _Halftone(float(np.median(dark)), float(np.median(light)))
    if halftone.light - halftone.dark < thresholds.LEAST_TONE_GAP:
        return region
    on_a_tone = np.abs(halftone(levels, 255)) < thresholds.TONE_LEVELS
    return replace(region, residual=halftone) if on_a_tone.mean() > thresholds.ON_TONES else region


def _sample(region: Region) -> Image:
    """Return a grid of the region's pixels. Its step is odd, unlike a halftone's usual period."""
    rows, columns = region.rows, region.columns
    step = round(math.sqrt(len(rows) * len(columns)) / _SAMPLED_SIDE) | 1
    return region.image[rows.start : rows.stop : step, columns.start : columns.stop : step]


def _in_gray_levels(image: Image, white: float) -> Plane:
    colours = np.atleast_3d(image)[..., : colour_channels(image)]
    return colours.astype(np.float32) * np.float32(255 / white)
