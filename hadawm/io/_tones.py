"""The colours of a logo as a few flat tones, with the blends along its edges removed."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from hadawm._base.images import LUMA, Image, channels, colour_channels, peak

Colours: TypeAlias = NDArray[np.float32]
"""Luma from 0 to 1, two colour differences and opacity, on the first axis.

They are scaled so that the distance between two colours is their contrast on a white page.
"""

SAME_TONE = 0.08
"""The contrast below which two colours count as one."""

_CHROMA_WEIGHT = 0.4
_OPACITY_WEIGHT = 0.2  # White on a clear ground is a tone of its own, but a faint one.
_MOST_TONES = 8
_MOST_DETOUR = 1.2  # A blend of two colours lies almost on the straight way between them.
_BLEND_REACHES = 2, 1  # how far from a blend, in pixels, its two colours are looked for in turn


def flat_colours(image: Image, most_pixels: int) -> Colours:
    """Return a logo, shrunk to at most this many pixels, with each edge made a single step."""
    height, width = image.shape[:2]
    scale = min(1, math.sqrt(most_pixels / (height * width)))
    shape = max(1, round(height * scale)), max(1, round(width * scale))
    planes, count = np.moveaxis(np.atleast_3d(image), 2, 0), colour_channels(image)
    white = np.float32(peak(image.dtype))
    alpha = planes[-1] / white if channels(image) > count else np.ones((height, width), np.float32)
    on_white = [resized(1 - alpha * (1 - plane / white), shape) for plane in planes[:count]]
    red, green, blue = on_white * (3 // count)
    luma = LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue
    chroma = _CHROMA_WEIGHT * (red - luma), _CHROMA_WEIGHT * (blue - luma)
    colours = np.stack([luma, *chroma, _OPACITY_WEIGHT * resized(alpha, shape)])
    for reach in _BLEND_REACHES:
        for view in (colours, colours.swapaxes(1, 2)):
            _unblend(view, reach)
    return colours


def main_tones(colours: Colours) -> Colours:
    """Return the commonest colours. The first is the ground: clear, or else that along the rim."""
    left = colours.reshape(len(colours), -1)
    clearest = left[:, left[-1].argmin()]
    tones = [clearest if clearest[-1] == 0 else _commonest(rim(colours))]
    while len(tones) < _MOST_TONES:
        left = left[:, contrast(left, tones[-1][:, None]) > SAME_TONE]
        if not left.size:
            break
        tones.append(_commonest(left))
    return np.stack(tones, axis=1)


def nearest_tones(colours: Colours, tones: Colours) -> NDArray[np.intp]:
    """Return for each pixel the number of the tone that is nearest to it."""
    return np.asarray(np.argmin([contrast(colours, tone[:, None, None]) for tone in tones.T], 0))


def contrast(first: Colours, second: Colours) -> NDArray[np.float32]:
    """Return the contrast between two arrays of colours."""
    return np.asarray(np.linalg.norm(first - second, axis=0))


def rim(array: NDArray[Any]) -> NDArray[Any]:
    """Return the pixels along the four sides of the last two axes."""
    return np.concatenate([array[..., 0, :], array[..., -1, :], array[..., 0], array[..., -1]], -1)


def resized(
    plane: NDArray[Any], shape: tuple[int, ...], method: Pillow.Resampling = Pillow.Resampling.BOX
) -> NDArray[np.float32]:
    """Return one plane at another size."""
    picture = Pillow.fromarray(plane.astype(np.float32, copy=False))
    return np.asarray(picture.resize((shape[1], shape[0]), method))


def _unblend(colours: Colours, reach: int) -> None:
    """Give each pixel that is a blend of those above and below it the colour of the nearer one."""
    above, middle, below = (
        colours[:, : -2 * reach],
        colours[:, reach:-reach],
        colours[:, 2 * reach :],
    )
    up, down, across = contrast(middle, above), contrast(middle, below), contrast(above, below)
    is_blend = (across > SAME_TONE) & (up + down < _MOST_DETOUR * across)
    middle[...] = np.where(is_blend, np.where(up < down, above, below), middle)


def _commonest(colours: Colours) -> Colours:
    """Return the median of the largest group of colours that are nearly the same."""
    steps = np.rint(colours / SAME_TONE).astype(np.int64)
    groups = 64 ** np.arange(len(steps)) @ steps  # One number names each; no step exceeds 13.
    values, counts = np.unique(groups, return_counts=True)
    return np.asarray(np.median(colours[:, groups == values[counts.argmax()]], axis=1))
