"""How strong the mark may be, from place to place and as a whole.

The constants were tuned for reads against visibility, on photographs and screenshots.
``docs/method/strength.rst`` gives the method, and the message benchmarks measure it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hadawm._base.psnr import STANDARD_PSNR
from hadawm._tile.tile import Plane
from hadawm._tile.zooming import zoom_for

CELL_SIDE = 4
"""The side of a cell, in the tile's pixels. The mark's strength is set once for each cell."""

LEAST_PSNR, MOST_PSNR = 20, 70
"""The range of `psnr`. The limits here are for `STANDARD_PSNR`, and other values scale them."""

ROUNDING_PSNR = 54
"""Above this PSNR, three 8-bit pixels in four cannot change at all."""

TINT = -0.9
"""The mark's amplitude in chroma, relative to luma.

It is negative, so brighter pixels turn yellower, and the two changes partly cancel in blue.
"""

# A cell's weight is (σ + floor) / (1 + (σ / edge)²), for its deviation σ, all in gray levels.
_FLOOR_DEVIATION, _EDGE_DEVIATION = 3, 26
# A large cover's mark is spread more evenly, which reads better once the picture has been shrunk.
# It has a higher floor, and its σ is taken over a Gaussian window of this deviation, in cells.
_LARGE_FLOOR_DEVIATION, _LARGE_WINDOW = 5, 1.5
# SSIM's stabilising constant C₂, and the loss of SSIM that the mark may cause.
_SSIM_CONTRAST, _SSIM_LOSS = (0.03 * 255) ** 2, 0.018
# At `_USUAL_EXPOSURE` (see `Masking.exposure`), luma gets `_COLOUR_SHARE` of a colour cover's
# allowed squared error. That share is proportional to exposure ** -`_EXPOSURE_POWER`.
_USUAL_EXPOSURE, _COLOUR_SHARE, _EXPOSURE_POWER = 0.003, 0.645, 0.35
# As `psnr` rises through `_FAINT_PSNRS`, that share grows by `_FAINT_BOOST` decibels. Such a mark
# is too faint to be seen, and needs all the power that it can get.
_FAINT_PSNRS, _FAINT_BOOST = (44, 49), 2

# A patch is flat if it is within `_FLAT_LEVELS` gray levels of a linear gradient. A cover is blank
# if more than the share `_BLANK_AREA` of it is flat.
_FLAT_LEVELS, _BLANK_AREA = 0.6, 0.98
# The least share of the squared error that a blank cover gets.
_BLANK_SHARE = 0.4

# On a large cover, the mark in chroma fades in dark areas: from full strength at the luma
# `_FULL_TINT_LUMA` to the share `_BLACK_TINT` at black.
_FULL_TINT_LUMA, _BLACK_TINT = 128, 0.2

# A cover is large if it has more pixels than this, which is about 887×591.
_LARGE_PIXELS = 2**19
# A piece of any cover must still be readable, so the power is never cut by more than this factor.
_MOST_SPARE = 6
# At this setting, in decibels, the user wants robustness above all, and the power is not cut.
_STRONG_PSNR = 30


class Masking(NamedTuple):
    """How well a cover hides a mark."""

    weights: Plane
    """The mark's relative amplitude in each cell. The mean square of the weights is 1."""
    tint: Plane | None
    """The factor on the mark's chroma in each cell, or None if it is 1 everywhere."""
    exposure: float
    """The loss of SSIM for each unit of the mark's power. It is high for a smooth cover."""
    flat_area: float
    """The share of the cover that has no detail."""

    @property
    def is_blank(self) -> bool:
        """Whether the cover is nearly all flat, so that a codec would round a faint mark away."""
        return self.flat_area > _BLANK_AREA


def squared_error(psnr: float) -> float:
    """Return the mean squared error that `psnr` decibels allow, in 8-bit gray levels."""
    return 255**2 / 10 ** (psnr / 10)


def most_spare(height: int, width: int) -> float:
    """Return the largest factor by which the power may be cut on a cover of this size.

    The reader sums over all pixels, so twice as many need about half of the power. An enlarged
    tile needs less again, since codecs keep more of coarse detail.
    """
    spare = height * width / _LARGE_PIXELS * math.sqrt(zoom_for(height, width))
    return min(max(spare, 1), _MOST_SPARE)


def masking(luma: Plane, is_large: bool) -> Masking:
    """Return how well a cover hides a mark, from its luma at the tile's resolution.

    The weight rises with the local deviation, then falls again: at a sharp edge a strong mark
    shows as a halo, and the reader learns little there.
    """
    mean, variance = _moments(luma)
    floor, around = _FLOOR_DEVIATION, variance
    if is_large:
        from scipy import ndimage

        floor, around = _LARGE_FLOOR_DEVIATION, ndimage.gaussian_filter(variance, _LARGE_WINDOW)
    weights = (np.sqrt(around) + floor) / (1 + around / _EDGE_DEVIATION**2)
    # Next to black, the least change of brightness costs much SSIM.
    weights *= np.minimum(np.float32(0.6) + np.float32(0.04) * mean, 1)
    weights /= np.sqrt(np.mean(weights**2))
    exposure = float(np.mean(weights**2 / (2 * variance + np.float32(_SSIM_CONTRAST))))
    # A step of chroma changes the hue of a dark colour far more than that of a bright one.
    tint = np.minimum(_BLACK_TINT + (1 - _BLACK_TINT) / _FULL_TINT_LUMA * mean, 1)
    return Masking(weights, tint if is_large else None, exposure, _flat_area(luma))


def luma_power(
    cover: Masking, psnr: float, has_colour: bool, clipped: float, spare: float = 1.0
) -> float:
    """Return the mean square of the change to luma, in 8-bit gray levels.

    `clipped` is the share of the cover's values that are black or white. At `STANDARD_PSNR` the
    power is divided by `spare`. At any other `psnr` it is cut by less, in such a way that a lower
    `psnr` always gives more power.
    """

    def hidden(setting: float) -> float:
        share = _SSIM_LOSS / cover.exposure / squared_error(STANDARD_PSNR)
        if has_colour:
            boost = 10 ** (float(np.interp(setting, _FAINT_PSNRS, (0, _FAINT_BOOST))) / 10)
            exposed = (_USUAL_EXPOSURE / cover.exposure) ** _EXPOSURE_POWER
            share = min(share, boost * _COLOUR_SHARE * exposed)
        if cover.is_blank:
            # A codec's output is clipped too, which halves what is left of the mark.
            share = max(share, _BLANK_SHARE * (1 + 3 * clipped))
        return share * squared_error(setting)

    power = hidden(psnr)
    if psnr > STANDARD_PSNR:
        return power / (1 + (spare - 1) * power / hidden(STANDARD_PSNR))
    return float(power / spare ** np.interp(psnr, (_STRONG_PSNR, STANDARD_PSNR), (0, 1)))


def _flat_area(luma: Plane) -> float:
    """Return the share of the picture that is flat, judged at about 4,000 small squares.

    A square is flat if the values at its four corners fit a linear gradient.
    """
    step = max(round(luma.size**0.5 / 64), 1)
    twist = luma[:-3:step, :-3:step] + luma[3::step, 3::step]
    twist -= luma[3::step, :-3:step] + luma[:-3:step, 3::step]
    return float(np.mean(abs(twist) < 2 * _FLAT_LEVELS))


def _moments(plane: Plane) -> tuple[Plane, Plane]:
    """Return the mean and the variance in and around each cell."""
    rows, columns = plane.shape[0] // CELL_SIDE, plane.shape[1] // CELL_SIDE
    strips = plane[: rows * CELL_SIDE, : columns * CELL_SIDE].reshape(rows, CELL_SIDE, -1)
    moments = np.zeros((2, rows, columns), np.float32)
    for moment, sums in zip(
        moments, (strips.sum(axis=1), np.einsum("ijk,ijk->ik", strips, strips)), strict=True
    ):
        for column in range(CELL_SIDE):
            moment += sums[:, column::CELL_SIDE]
    moments /= np.float32(CELL_SIDE**2)
    for view in (moments, moments.swapaxes(1, 2)):
        step = np.diff(view, axis=1) / np.float32(6)
        view[:, :-1] += step
        view[:, 1:] -= step
    return moments[0], np.maximum(moments[1] - moments[0] ** 2, 0)
