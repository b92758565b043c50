"""Rows of an image, in the one form that kernels take for each depth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base import float16
from hadawm._base.images import Image, channels
from hadawm._base.jit import kernel_input

_PAGE = 4096
_LARGE = 1 << 20


def pixel_rows(band: Image) -> NDArray[Any]:
    """Return `band` as (H, W·C) in native byte order, with half floats widened to float32."""
    depth = band.dtype.char
    if depth == "B" and band.flags.c_contiguous:  # the usual case, in half the time
        rows = band.reshape(len(band), -1)
        rows.setflags(write=False)
        return rows
    count = channels(band)
    if count > 1 and band.strides[1:] != (count * band.itemsize, band.itemsize):
        # NumPy copies a reversed or planar image far faster by channels than by pixels.
        packed = np.empty(band.shape, depth)
        for channel in range(count):
            packed[..., channel] = band[..., channel]
        band = packed
    rows = kernel_input(float16.widen(band)) if depth == "e" else kernel_input(band, depth)
    return rows.reshape(len(band), -1)


def empty_beside(image: Image) -> Image:
    """Return a new contiguous array like `image`, for a kernel to fill as it reads `image`.

    Large arrays all start at the same offset in a memory page. The processor then wrongly assumes
    that loads from one depend on stores to the other (4K aliasing), which can halve the speed. So
    this array starts at another offset.
    """
    if image.nbytes < _LARGE:
        return np.empty(image.shape, image.dtype)
    room = np.empty(image.nbytes + _PAGE, np.uint8)
    start = (image.ctypes.data // 64 * 64 + _PAGE * 9 // 16 - room.ctypes.data) % _PAGE
    return room[start : start + image.nbytes].view(image.dtype).reshape(image.shape)
