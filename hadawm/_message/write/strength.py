"""How strong the mark may be, from place to place and as a whole."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hadawm._message.format.tile import Plane

CELL = 4

TINT = -0.9
"""Chroma's deviation over luma's. Brighter pixels turn yellower, so the errors partly cancel."""

# SSIM's constant for contrast, and the SSIM that the mark may cost at 42 dB.
_CONTRAST, _LOSS = (0.03 * 255) ** 2, 0.018
# In a colour cover of this exposure, luma gets this share of the squared error that is allowed.
_USUAL_EXPOSURE, _COLOUR_SHARE = 0.003, 0.645
# A cover is flat if so much of it strays less than so many gray levels from a plane.
_FLAT_AREA, _FLAT_LEVELS = 0.9, 0.6
_FLAT_SHARE = 0.4


class Strength(NamedTuple):
    """The deviation of the change to luma in each cell of 4×4 pixels, in 8-bit gray levels."""

    weights: Plane
    is_flat: bool
    """Whether the cover lacks the texture that carries a fine mark past a codec's rounding."""


def squared_error(psnr: float) -> float:
    """Return the mean squared error that `psnr` decibels allow, in 8-bit gray levels."""
    return 255**2 / 10 ** (psnr / 10)


def choose(luma: Plane, psnr: float, has_colour: bool, clipped: float) -> Strength:
    """Return the strength that a cover hides, if a share `clipped` of its values is at a limit.

    The weight rises with the local deviation, then falls again: at a sharp edge a strong mark
    shows as a halo, and the reader learns little there.
    """
    mean, variance = _moments(luma)
    weights = (np.sqrt(variance) + 3) / (1 + variance / np.float32(26**2))
    # Next to black, the least change of brightness costs much SSIM.
    weights *= np.minimum(np.float32(0.6) + np.float32(0.04) * mean, 1)
    weights /= np.sqrt(np.mean(weights**2))
    # The SSIM that each unit of the mark's power costs.
    exposure = float(np.mean(weights**2 / (2 * variance + np.float32(_CONTRAST))))
    share = _LOSS / exposure / squared_error(42)
    if has_colour:
        # A mark that is faint anyway need not hold back.
        faint = 10 ** (0.04 * min(max(psnr - 44, 0), 5))
        share = min(share, faint * _COLOUR_SHARE * (_USUAL_EXPOSURE / exposure) ** 0.35)
    if is_flat := _is_flat(luma):
        # A codec's output is clipped too, which halves what is left of the mark.
        share = max(share, _FLAT_SHARE * (1 + 3 * clipped))
    return Strength(weights * np.float32(share * squared_error(psnr)) ** 0.5, is_flat)


def _is_flat(luma: Plane) -> bool:
    step = max(round(luma.size**0.5 / 64), 1)
    twist = luma[:-3:step, :-3:step] + luma[3::step, 3::step]
    twist -= luma[3::step, :-3:step] + luma[:-3:step, 3::step]
    return bool(np.mean(abs(twist) < 2 * _FLAT_LEVELS) > _FLAT_AREA)


def _moments(plane: Plane) -> tuple[Plane, Plane]:
    """Return the mean and the variance in and around each cell."""
    rows, columns = plane.shape[0] // CELL, plane.shape[1] // CELL
    strips = plane[: rows * CELL, : columns * CELL].reshape(rows, CELL, -1)
    moments = np.zeros((2, rows, columns), np.float32)
    for moment, sums in zip(
        moments, (strips.sum(axis=1), np.einsum("ijk,ijk->ik", strips, strips)), strict=True
    ):
        for column in range(CELL):
            moment += sums[:, column::CELL]
    moments /= np.float32(CELL**2)
    for view in (moments, moments.swapaxes(1, 2)):
        step = np.diff(view, axis=1) / np.float32(6)
        view[:, :-1] += step
        view[:, 1:] -= step
    return moments[0], np.maximum(moments[1] - moments[0] ** 2, 0)
