"""The eight ways in which stored pixels may be turned, and whether an image still is."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from hadawm._base.images import Image, colour_channels

MOVED = "as the picture was turned or has another size"

_SKETCH_SIDE = 48
_SAMPLED_SIDE = 1024
_HIGHEST_LEVEL = 65535  # The floats that stand for "no data" may lie far beyond it.


class View(NamedTuple):
    """How the pixels of a copy lie, compared with those that its source stores."""

    height: int
    width: int
    orientation: int
    """How a viewer must still turn them."""
    swapped: bool
    """Whether the rows are the source's columns."""
    moved: bool
    """Whether the copy was turned or resized, so that coordinates in the metadata are wrong."""


def upright(pixels: Image, orientation: int) -> Image:
    """Return the stored pixels as a viewer shows them."""
    if orientation != 1 and pixels.ndim == 3:  # A whole pixel at a time is twice as fast.
        whole = np.ascontiguousarray(pixels).view(f"V{pixels[0, 0].nbytes}")[..., 0]
        return upright(whole, orientation).copy()[..., None].view(pixels.dtype)
    if orientation >= 5:
        pixels = pixels.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    return pixels[::-1] if orientation in (3, 4, 7, 8) else pixels


def lies_as_stored(
    image: Image, stored: Image | None, size: tuple[int, int], orientation: int
) -> bool:
    """Return whether `image` is a copy of a file's stored pixels rather than the upright ones.

    `stored` may be a reduced copy of them, or missing; `size` is their true width and height.
    """
    as_stored = as_upright = 0.0
    if stored is not None:
        sketch, source = _sketch(image), _sketch(stored)
        as_stored = float((sketch * source).sum())
        as_upright = float((sketch * upright(source, orientation)).sum())
    if image.shape[1::-1] != size:  # Demand a high correlation: a crop may match by chance
        return as_stored > 0.9 and 1 - as_stored < (1 - as_upright) / 4
    if orientation >= 5 and size[0] != size[1]:  # The turn would have changed the shape
        return as_upright < max(as_stored + 0.05, 0.9)
    return as_stored > max(as_upright + 1e-6, 0.25)


def _sketch(image: Image) -> NDArray[np.float64]:
    """Return a small gray square of mean 0 and length 1, so that a product is a correlation."""
    step = -(-min(image.shape[:2]) // _SAMPLED_SIDE)
    colours = np.atleast_3d(image)[::step, ::step, : colour_channels(image)]
    levels = np.nan_to_num(colours.mean(axis=2, dtype=float)).clip(0, _HIGHEST_LEVEL)
    gray = Pillow.fromarray(levels.astype(np.float32))
    small = np.array(gray.resize((_SKETCH_SIDE,) * 2, Pillow.Resampling.BILINEAR), np.float64)
    small -= small.mean()
    return small / (np.linalg.norm(small) or 1)
