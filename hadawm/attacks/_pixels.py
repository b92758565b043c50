"""Moving between an image's own dtype and layout and those that an attack works in."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hadawm._base.images import Image, colour_channels, peak


def as_floats(image: Image) -> Image:
    """Return a copy in floats wide enough for the dtype, in the dtype's own units."""
    return image.astype(np.float64 if image.itemsize == 8 else np.float32)


def stored(values: Image, dtype: np.dtype[Any]) -> Image:
    """Return `values` clipped to the range of `dtype`, and rounded if it holds integers."""
    clipped: Image = np.clip(values, 0, peak(dtype))
    if dtype.kind == "u":
        np.rint(clipped, out=clipped)
    return clipped.astype(dtype, copy=False)


def on_colours(image: Image, change: Callable[[Image], Image]) -> Image:
    """Return `image` with its colours, given as (H, W, 1 or 3) floats, changed and alpha kept."""
    result = image.copy()
    colours = np.atleast_3d(result)[..., : colour_channels(image)]
    colours[...] = stored(change(as_floats(colours)), image.dtype)
    return result
