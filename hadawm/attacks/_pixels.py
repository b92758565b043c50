"""Moving between an image's own dtype and layout and those that an attack works in."""

from collections.abc import Callable
from typing import Any

import numpy as np
import PIL.Image

from hadawm._base.images import LUMA, Image, colour_channels, peak


def as_floats(image: Image) -> Image:
    """Return a copy in floats wide enough for the dtype, in the dtype's own units."""
    return image.astype(np.float64 if image.itemsize == 8 else np.float32)


def stored(values: Image, dtype: np.dtype[Any]) -> Image:
    """Return `values` clipped to the range of `dtype`, and rounded if it holds integers."""
    clipped: Image = np.clip(values, 0, peak(dtype))
    if dtype.kind == "u":
        np.rint(clipped, out=clipped)
    return clipped.astype(dtype, copy=False)


def rescaled(image: Image, old_white: float, new_white: float) -> Image:
    """Return `image` in the same dtype, with another value for white."""
    if old_white == new_white:
        return image
    result = image.copy()
    # Alpha keeps its own range, except in floats above 1, where it may be as large as white.
    with_alpha = max(old_white, new_white) > peak(image.dtype)
    part = result if with_alpha else np.atleast_3d(result)[..., : colour_channels(image)]
    values = part.astype(np.float64) / old_white * new_white
    part[...] = values if image.dtype.kind == "f" else values.round()
    return result


def on_colours(image: Image, change: Callable[[Image], Image]) -> Image:
    """Return `image` with its colours, given as (H, W, 1 or 3) floats, changed and alpha kept."""
    result = image.copy()
    colours = np.atleast_3d(result)[..., : colour_channels(image)]
    colours[...] = stored(change(as_floats(colours)), image.dtype)
    return result


def luma(colours: Image) -> Image:
    """Return the BT.601 luma, (H, W, 1), of floats that are (H, W, 1 or 3)."""
    if colours.shape[2] == 1:
        return colours
    return np.asarray(colours @ np.array(LUMA, colours.dtype))[..., None]


def luma_bins(colours: Image, level: float) -> Image:
    """Return the luma, (H, W), rounded to 8 bits. `level` is one 8-bit gray level in `colours`."""
    # Adding a little over ½ rounds a luma of exactly n + ½ up at every depth, despite float error.
    return np.asarray(luma(colours)[..., 0] / level + 0.5005).astype(np.uint8)


def to_picture(image: Image) -> PIL.Image.Image:
    """Return the colours of `image` in 8 bits, in mode L or RGB."""
    pixels = np.atleast_3d(image)[..., : colour_channels(image)]
    if image.dtype != np.uint8:
        pixels = stored(as_floats(pixels) / (peak(image.dtype) / 255), np.dtype(np.uint8))
    return PIL.Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def from_picture(picture: PIL.Image.Image, like: Image) -> Image:
    """Return an 8-bit picture in the dtype and with the channels of `like`, and opaque."""
    count, white = colour_channels(like), peak(like.dtype)
    pixels = np.atleast_3d(np.asarray(picture.convert("RGB" if count == 3 else "L")))
    if like.dtype != np.uint8:
        levels = as_floats(np.arange(256).astype(like.dtype)) * (white / 255)
        pixels = stored(levels, like.dtype)[pixels]
    image = np.full((picture.height, picture.width, *like.shape[2:]), white, like.dtype)
    np.atleast_3d(image)[..., :count] = pixels
    return image


def on_picture(image: Image, change: Callable[[PIL.Image.Image], PIL.Image.Image]) -> Image:
    """Return `image` with its colours changed in 8 bits, and alpha kept."""
    result, count = from_picture(change(to_picture(image)), image), colour_channels(image)
    np.atleast_3d(result)[..., count:] = np.atleast_3d(image)[..., count:]
    return result


def on_planes(image: Image, change: Callable[[PIL.Image.Image], PIL.Image.Image]) -> Image:
    """Return `image` with each channel, alpha too, resampled by Pillow."""
    # One float32 plane at a time is the only way that Pillow resamples every depth alike.
    planes = [
        stored(np.asarray(change(PIL.Image.fromarray(plane.astype(np.float32)))), image.dtype)
        for plane in np.moveaxis(np.atleast_3d(image), 2, 0)
    ]
    return planes[0] if image.ndim == 2 else np.dstack(planes)
