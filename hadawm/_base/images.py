"""What counts as an image, checked once at the public edge."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from PIL import Image as Pillow

Image: TypeAlias = NDArray[Any]
ImageLike: TypeAlias = "ArrayLike | Pillow.Image"

LUMA = (0.299, 0.587, 0.114)
"""The BT.601 weights of red, green and blue."""

_PEAKS = {"B": 255.0, "H": 65535.0, "e": 1.0, "f": 1.0, "d": 1.0}
_PILLOW_MODES_TO_CONVERT = {
    "1": "L",
    "La": "LA",
    "RGBa": "RGBA",
    **dict.fromkeys(["P", "PA", "RGBX", "CMYK", "YCbCr", "HSV", "LAB"], "RGB"),
}


def as_image(name: str, value: ImageLike) -> Image:
    """Return `value` as a valid image array, without a copy if it is one already.

    The result keeps its shape, strides and byte order.
    """
    image = as_array(name, value)
    if image.dtype.char not in _PEAKS:
        raise TypeError(
            f"{name} must be uint8, uint16 or float in [0, 1], got {image.dtype}; "
            "convert it with astype"
        )
    if not (image.ndim == 2 or (image.ndim == 3 and 1 <= image.shape[2] <= 4)):
        raise ValueError(
            f"{name} must have shape (H, W) or (H, W, C) with 1 to 4 channels, got {image.shape}"
        )
    if image.size == 0:
        raise ValueError(f"{name} must not be empty, got shape {image.shape}")
    if image.dtype.kind == "f":
        _check_unit_range(name, image)
    return image


def as_array(name: str, value: ImageLike) -> NDArray[Any]:
    """Return `value` as a plain array. A Pillow image gives its colours, never palette indices."""
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    if isinstance(value, str | bytes) or hasattr(value, "__fspath__"):
        raise TypeError(f"{name} must be an array, got a path; read the file with hadawm.io first")
    if hasattr(value, "getbands"):
        return _from_pillow(value)
    try:
        return np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be a rectangular array: {error}") from None


def peak(dtype: np.dtype[Any]) -> float:
    """Return the value of white in an image of this dtype."""
    return _PEAKS[dtype.char]


def channels(image: Image) -> int:
    """Return the number of channels, alpha included."""
    return 1 if image.ndim == 2 else int(image.shape[2])


def colour_channels(image: Image) -> int:
    """Return the number of channels before alpha: 1 or 3."""
    return 3 if channels(image) >= 3 else 1


def _from_pillow(picture: Any) -> NDArray[Any]:
    mode = _PILLOW_MODES_TO_CONVERT.get(picture.mode, picture.mode)
    if mode in ("L", "RGB") and picture.has_transparency_data:
        mode += "A"
    return np.asarray(picture if mode == picture.mode else picture.convert(mode))


def _check_unit_range(name: str, image: Image) -> None:
    # Floats in [0, 1] order like their bit patterns, and every other pattern (negatives, NaN)
    # is larger than that of 1.0. So one integer pass clears nearly every image.
    unsigned = image.dtype.str.replace("f", "u")
    if image.view(unsigned).max() <= np.ones(1, image.dtype).view(unsigned)[0]:
        return
    if np.isnan(image).any():
        raise ValueError(f"{name} must hold floats in [0, 1], got NaN")
    low, high = image.min(), image.max()
    if low < 0 or high > 1:
        raise ValueError(
            f"{name} must hold floats in [0, 1], got values from {low} to {high}; "
            "scale or clip it first"
        )
