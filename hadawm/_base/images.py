"""What counts as an image and as its white, checked once at the public edge."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.caller import warn
from hadawm._base.checks import Argument, Phrase, as_real

if TYPE_CHECKING:
    from PIL import Image as Pillow

Image: TypeAlias = NDArray[Any]
ImageLike: TypeAlias = "ArrayLike | Pillow.Image"

LUMA = (0.299, 0.587, 0.114)
"""The BT.601 weights of red, green and blue."""
LUMA_THOUSANDTHS = [round(1000 * weight) for weight in LUMA]

_PEAKS = {"B": 255.0, "H": 65535.0, "e": 1.0, "f": 1.0, "d": 1.0}
# Only an image with no value above this may hold data of fewer bits than its type has: 4 in uint8,
# 14 in uint16, and 12 in floats that were scaled as if they had 16.
_NARROW = {"B": 15, "H": 16383, "e": 1 / 16, "f": 1 / 16, "d": 1 / 16}
# The whites of the depths that cameras and scanners store in uint16: 8, 10, 12 and 14 bits.
_USUAL_WHITES = 255, 1023, 4095, 16383
# A dark 16-bit picture often stays under a quarter of white, as 14 bits do. So an image is taken
# for 14 bits only if its brightest value comes this near to their white.
_LEAST_TOP_OF_14_BITS = 16383 * 7 / 8
_SAMPLED_SIDE = 64
_LEVEL_TOLERANCE = 0.01  # what float32 may lose of a 16-bit level, with room to spare
# How far values may lie beyond black and white, as a share of white: in a cover, and in an image
# that is only read. A bicubic or Lanczos resize overshoots a photograph by under a tenth, and
# black-and-white print by nearly three tenths.
_OVERSHOOT, _READING_OVERSHOOT = 0.1, 0.3
_GIVE_WHITE = Phrase("scale it, or give its value of white as ", Argument("data_range", "N"))
_PILLOW_MODES_TO_CONVERT = {
    "1": "L",
    "La": "LA",
    "RGBa": "RGBA",
    **dict.fromkeys(["P", "PA", "RGBX", "CMYK", "YCbCr", "HSV", "LAB"], "RGB"),
}


class DataRangeWarning(UserWarning):
    """An image fills a small part of its type. The text names the cure as ``data_range=N``."""


def as_image(name: str, value: ImageLike) -> Image:
    """Return `value` as a valid image array, without a copy if it is one already.

    The result keeps its shape, strides and byte order. Floats just outside [0, 1] are clipped.
    """
    image, white = _as_pixels(name, value, None)
    return _clipped(name, image, 1, _OVERSHOOT, "scale or clip it first") if white == 1 else image


def as_cover(name: str, value: ImageLike, data_range: float | None) -> tuple[Image, float]:
    """Return an image that is to be marked, and its value of white, which no colour exceeds.

    Alpha is not bound by white. This calls `warn_of_fewer_bits` itself.
    """
    image, white = _as_pixels(name, value, data_range)
    if data_range is not None or white == 1:
        image = _clipped(name, image, white, _OVERSHOOT if image.dtype.kind == "f" else 0.0)
    warn_of_fewer_bits(name, image, data_range, is_cover=True)
    return image, white


def as_suspect(name: str, value: ImageLike, data_range: float | None) -> tuple[Image, float]:
    """Return an image that is only read, and its white. It may overshoot more than a cover."""
    image, white = _as_pixels(name, value, data_range)
    if data_range is not None or white == 1:
        image = _clipped(name, image, white, _READING_OVERSHOOT)
    return image, white


def warn_of_fewer_bits(
    name: str, image: Image, data_range: float | None, *, is_cover: bool = False
) -> None:
    """Warn if a valid image seems to hold fewer bits than its type, such as 12 in uint16.

    Nothing is said if the user gave a `data_range`, or of a picture that is merely dark. The
    exception is a cover so dark that a mark would swamp it. The warning points at the user's
    line, from any depth of calls.
    """
    if data_range is not None or not (top := _narrow_top(image)):
        return
    if not (is_cover or _has_fewer_bits(image, top)):
        return
    if image.dtype.char == "H":
        slack = 1 if is_cover else 1 + _OVERSHOOT  # No value of a cover may exceed its white.
        likely: float = next(white for white in _USUAL_WHITES if top <= slack * white)
    else:
        likely = _NARROW[image.dtype.char]
    harm = "the mark may swamp it" if is_cover else "the result may be wrong"
    text = Phrase(
        f"{name} has no value above {top:g}, but {peak(image.dtype):g} counts as white, so {harm}; "
        "give the true white, such as ",
        Argument("data_range", f"{likely:g}"),
        ", both to embed and to read" * is_cover,
    )
    warn(text, DataRangeWarning)


def as_array(name: str, value: ImageLike) -> NDArray[Any]:
    """Return `value` as a plain array. A Pillow image gives its colours, never palette indices."""
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    if hasattr(value, "getbands"):
        return _from_pillow(value)
    if isinstance(value, str) and not any(mark in value for mark in "./\\"):
        raise TypeError(f"{name} must be an array, got the string {value!r:.60}")
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        raise TypeError(f"{name} must be an array, got a path; read the file with hadawm.io first")
    if isinstance(value, bytes | bytearray):
        raise TypeError(
            f"{name} must be an array, got bytes; "
            "decode them with hadawm.io.read_image(io.BytesIO(data))"
        )
    if hasattr(value, "read") and not hasattr(value, "__array__"):
        raise TypeError(
            f"{name} must be an array, got a file object; decode it with hadawm.io.read_image(file)"
        )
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


def pixel_sample(image: Image) -> Image:
    """Return a few thousand evenly spread pixels, as (rows, columns, channels)."""
    # An odd stride is less likely to meet a regular pattern in step.
    down, across = (side // _SAMPLED_SIDE | 1 for side in image.shape[:2])
    return np.atleast_3d(image)[down // 2 :: down, across // 2 :: across]


def _from_pillow(picture: Any) -> NDArray[Any]:
    mode = _PILLOW_MODES_TO_CONVERT.get(picture.mode, picture.mode)
    if mode in ("L", "RGB") and picture.has_transparency_data:
        mode += "A"
    return np.asarray(picture if mode == picture.mode else picture.convert(mode))


def _as_pixels(name: str, value: ImageLike, data_range: float | None) -> tuple[Image, float]:
    """Return `value` with an image's dtype and shape, whatever its values, and its white."""
    image = value if type(value) is np.ndarray else as_array(name, value)
    if (white := _PEAKS.get(image.dtype.char)) is None:
        raise TypeError(
            f"{name} must be uint8, uint16 or float in [0, 1], got {image.dtype}; "
            "convert it with astype"
        )
    if not (image.ndim == 2 or (image.ndim == 3 and 1 <= image.shape[2] <= 4)):
        is_planar = image.ndim == 3 and 1 <= len(image) <= 4
        raise ValueError(
            f"{name} must have shape (H, W) or (H, W, C) with 1 to 4 channels, got {image.shape}"
            + is_planar * "; if that is (C, H, W), transpose it with np.moveaxis(image, 0, -1)"
        )
    if image.size == 0:
        raise ValueError(f"{name} must not be empty, got shape {image.shape}")
    return image, white if data_range is None else _as_white(image.dtype, data_range)


def _as_white(dtype: np.dtype[Any], data_range: float) -> float:
    """Return the largest value of `dtype` that is at most `data_range`."""
    name = Phrase(Argument("data_range"), f" for {dtype.name}")
    if dtype.kind == "u":
        return as_real(name, data_range, least=1, most=peak(dtype)) // 1
    # Outside these limits, a gray level or its square would underflow or overflow.
    least, most = (2.0**-6, 65504) if dtype.char == "e" else (1e-12, 1e12)
    wanted = as_real(name, data_range, least=least, most=most)
    white = dtype.type(wanted)
    return float(white if float(white) <= wanted else np.nextafter(white, dtype.type(0)))


def _clipped(
    name: str,
    image: Image,
    white: float,
    overshoot: float,
    advice: str = _GIVE_WHITE,
) -> Image:
    """Return `image` within [0, `white`], as a copy if it overshoots. Refuse a larger excess."""
    # Floats of 0 or more sort like their bit patterns, and negatives and NaN have larger patterns
    # still. So one integer maximum proves that an image is in range, as nearly all are.
    unsigned = image.dtype.str.replace("f", "u")
    if image.view(unsigned).max() <= np.array([white], image.dtype).view(unsigned)[0]:
        return image
    result, kind = image, "floats" if image.dtype.kind == "f" else "values"
    colours, opaque = colour_channels(image), max(white, peak(image.dtype))
    for part, top in ((np.s_[..., :colours], white), (np.s_[..., colours:], opaque)):
        if (values := np.atleast_3d(image)[part]).size == 0:
            continue
        if np.isnan(values).any():
            raise ValueError(f"{name} must hold floats in [0, {top:g}], got NaN")
        low, high = float(values.min()), float(values.max())
        if max(-low, high - top) > overshoot * top:
            needed = f"{name} must hold {kind} in [0, {top:g}]"
            raise ValueError(Phrase(f"{needed}, got values from {low:g} to {high:g}; ", advice))
        if low < 0 or high > top:
            result = image.copy() if result is image else result
            np.atleast_3d(result)[part] = values.clip(0, image.dtype.type(top))
    return result


def _narrow_top(image: Image) -> float:
    """Return the largest colour value if that is a small part of the type, and otherwise 0."""
    limit = _NARROW[image.dtype.char]
    # Most images are ruled out by one value, or else by a sparse sample, without a full pass.
    if image.item(image.size // 36 * 12) > limit:
        return 0.0
    colours = np.atleast_3d(image)[..., : colour_channels(image)]
    if colours[::16, ::16].max() > limit or (top := float(colours.max())) > limit:
        return 0.0
    return top if colours.min() < top else 0.0  # a blank image has nothing to swamp


def _has_fewer_bits(image: Image, top: float) -> bool:
    """Tell data of fewer bits from a dark picture, given the result of `_narrow_top`.

    The values alone cannot settle that. But a 16-bit picture is seldom darker than 12 bits are,
    and one that was widened from 8 bits shows it in its levels.
    """
    if image.dtype.char in "Be":  # Neither is used to hold a sensor's values.
        return False
    scale = 65535 / peak(image.dtype)
    if 4095 * (1 + _OVERSHOOT) < top * scale < _LEAST_TOP_OF_14_BITS:
        return False
    levels = (
        np.append(pixel_sample(image)[..., : colour_channels(image)], top).astype(np.float64)
        * scale
    )

    def are_multiples(unit: int) -> bool:
        return bool(np.abs(levels - unit * np.rint(levels / unit)).max() < _LEVEL_TOLERANCE)

    # Floats count only if they were made from uint16. Bytes are widened by 257, or by a shift.
    return are_multiples(1) and not are_multiples(257) and not are_multiples(256)
