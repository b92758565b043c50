"""What counts as a watermark and as a permutation, checked once at the public edge."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.images import ImageLike, as_array


def as_watermark(name: str, value: ImageLike) -> NDArray[np.bool_]:
    """Return `value` as a contiguous 1-D or 2-D bool array whose bytes are all 0 or 1."""
    array = as_array(name, value)
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{name} must be 2-D, or a 1-D string of bits, got shape {array.shape}; "
            "hadawm.io.read_watermark makes one from any logo file"
        )
    return as_bits(name, array)


def as_bits(name: str, array: NDArray[Any]) -> NDArray[np.bool_]:
    """Return a two-valued array of any shape as contiguous bools."""
    if array.dtype.kind not in "buif":
        raise TypeError(f"{name} must be a bool or numeric array, got {array.dtype}")
    if array.size == 0:
        raise ValueError(f"{name} must not be empty, got shape {array.shape}")
    if array.dtype.kind == "b":
        # Pillow's 1-bit images arrive as bools whose bytes are 0 and 255.
        return array.view(np.uint8).astype(np.bool_, order="C")
    bits: NDArray[np.bool_] = np.not_equal(array, 0, order="C")
    white = array.max()
    if white not in (0, 1, 255) or not np.array_equal(bits, (array == white) & bool(white)):
        values = np.unique(array)
        raise ValueError(
            f"{name} must be two-valued (bool, 0/1 or 0/255), got {values.size} distinct values "
            f"from {values[0]} to {values[-1]}; threshold it, or use hadawm.io.read_watermark"
        )
    return bits


def as_permutation(name: str, value: ArrayLike, size: int | None = None) -> NDArray[np.int64]:
    """Return `value` as a new int64 array that holds each of 0 … size − 1 once."""
    array = as_array(name, value)
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must be a permutation given as integers, got {array.dtype}")
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a 1-D permutation, not empty, got shape {array.shape}")
    size = array.size if size is None else size
    needed = f"{name} must be a permutation of 0 to {size - 1}"
    if array.size != size:
        raise ValueError(f"{needed}, with {size} entries, got {array.size}")
    if array.min() < 0 or array.max() >= size:
        raise ValueError(f"{needed}, got entries from {array.min()} to {array.max()}")
    indices = array.astype(np.int64, order="C")
    seen = np.zeros(size, np.bool_)
    seen[indices] = True
    if not seen.all():
        raise ValueError(f"{needed}, got repeated entries and no {seen.argmin()}")
    return indices
