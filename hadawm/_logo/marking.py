"""Embedding a watermark and reading it back."""

from __future__ import annotations

import warnings
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_flag, as_integer
from hadawm._base.images import Image, ImageLike, as_array, as_cover, as_suspect
from hadawm._logo.grid import blocks_in_view, off_grid, onto_grid
from hadawm._logo.key import Key
from hadawm._schemes import QIM
from hadawm._schemes.base import Bits
from hadawm._schemes.layout import Layout, holds, lay_out

# If the blocks cover less than this share of the picture, QIM changes them over three times as much
# as at full coverage, to reach the same PSNR.
_LITTLE_COVERAGE = 0.1
_STRIP = 4  # a watermark at least this many times as long as it is wide counts as a strip


class Reading(NamedTuple):
    """The values read from an image. They have the watermark's shape, but are still scrambled."""

    values: NDArray[Any]  # bits, or soft bits; 0 where a block is out of view
    in_view: Bits | None  # None stands for all blocks
    anchored: bool
    image: Image  # what the blocks were read from


def embed(
    cover: ImageLike,
    watermark: ImageLike,
    key: Key,
    *,
    workers: int = 1,
    data_range: float | None = None,
) -> Image:
    """Hide a watermark in an image.

    Parameters
    ----------
    cover : array_like, shape (H, W), (H, W, C) or (N, H, W, C)
        Gray, gray and alpha, RGB or RGBA, as uint8, uint16 or float in [0, 1]. It needs at least
        4×4 pixels for each bit of the watermark, and 128×128 in all if the key has an anchor. It is
        not modified. Each image of a stack is marked by itself.
    watermark : array_like, shape (h, w) or (n,)
        Two-valued (bool, 0/1 or 0/255), of the key's shape.
    key : Key
        From :func:`make_key`. If it has an anchor, that is laid first.
    workers : int
        The number of threads. The result does not depend on it.
    data_range : float, optional
        The value that counts as white, which no result exceeds: 4095 for 12 bits in uint16, or
        255 for floats on that scale. Without it, a cover that fills a small part of its type gets
        a warning. Floats up to a tenth beyond black or white are clipped.

    Returns
    -------
    numpy.ndarray
        A new array with the cover's shape and dtype. Colour carries the mark in its luma, and
        alpha is untouched.

    Raises
    ------
    TypeError, ValueError
        If `cover` is not an image or is too small, `watermark` is not two-valued or does not fit
        the key, or the key's coefficients lie outside this cover's blocks. With an anchor, also as
        :func:`hadawm.anchor.embed`.

    Warns
    -----
    UserWarning
        If the blocks cover under a tenth of the picture, and the watermark is a strip or the scheme
        is :class:`QIM`, which then changes them far more than its PSNR suggests. With an anchor,
        also as :func:`hadawm.anchor.embed`.

    Examples
    --------
    >>> cover, logo = np.full((64, 64), 128, np.uint8), np.eye(8, dtype=bool)
    >>> marked = hadawm.embed(cover, logo, hadawm.make_key(logo))
    >>> round(hadawm.metrics.psnr(cover, marked), 1)
    51.1
    """
    covers = as_array("cover", cover)
    is_stack = covers.ndim == 4
    pixels, white = as_cover(
        "cover", _end_to_end("cover", covers) if is_stack else covers, data_range
    )
    _check(key, workers)
    layout, bits = _lay_out("cover", covers, white, key), onto_grid(key.scramble(watermark))
    if layout.coverage < _LITTLE_COVERAGE:
        _warn_of_coverage(layout, key)
    if not is_stack:
        return _mark(pixels, bits, key, layout, workers)
    marked = np.empty(covers.shape, covers.dtype)
    for index, single in enumerate(pixels.reshape(covers.shape)):
        marked[index] = _mark(single, bits, key, layout, workers)
    return marked


@overload
def extract(
    image: ImageLike,
    key: Key,
    *,
    soft: Literal[False] = False,
    workers: int = 1,
    data_range: float | None = None,
) -> NDArray[np.bool_]: ...
@overload
def extract(
    image: ImageLike, key: Key, *, soft: bool, workers: int = 1, data_range: float | None = None
) -> NDArray[Any]: ...
def extract(
    image: ImageLike,
    key: Key,
    *,
    soft: bool = False,
    workers: int = 1,
    data_range: float | None = None,
) -> NDArray[Any]:
    """Read a watermark, with no need of the original image.

    Every image gives some bits. :func:`verify` tells whether they are a mark.

    Parameters
    ----------
    image : array_like, shape (H, W), (H, W, C) or (N, H, W, C)
        An image, or a stack. Its dtype and channels may differ from the marked picture's. Without
        an anchor, its size must not, and every pixel must be in its place.
    key : Key
        The key that it was marked with. If it has an anchor, the picture's geometry is undone
        first. If that anchor is not found, the image is read as it is. If the image is then too
        small to hold the blocks, no bit is in view.
    soft : bool
        Return floats from −1 to 1. The sign is the bit, the size is the confidence, and 0 means
        that the bit's block is not in view. A scheme with no ``soft`` method gives ±1.
    workers : int
        The number of threads. The result does not depend on it.
    data_range : float, optional
        The value that counts as white, as for :func:`embed`. Values up to three tenths beyond
        black or white are clipped.

    Returns
    -------
    numpy.ndarray of bool, or of float64 if `soft`
        It has the key's shape, after the stack's axis if there is one. True is white, and a bit
        that is not in view is False.

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image or is too small for a key with no anchor, or the key's
        coefficients lie outside its blocks.

    Examples
    --------
    >>> cover, logo = np.full((64, 64), 128, np.uint8), np.eye(8, dtype=bool)
    >>> key = hadawm.make_key(logo)
    >>> np.array_equal(hadawm.extract(hadawm.embed(cover, logo, key), key), logo)
    True
    """
    images = as_array("image", image)
    is_stack = images.ndim == 4
    pixels, white = as_suspect(
        "image", _end_to_end("image", images) if is_stack else images, data_range
    )
    _check(key, workers)
    if soft is not False:
        soft = as_flag("soft", soft)
    if not is_stack:
        return key._scrambler.unscramble(read(pixels, white, key, soft, workers).values)
    readings = (read(one, white, key, soft, workers) for one in pixels.reshape(images.shape))
    return np.stack([key._scrambler.unscramble(reading.values) for reading in readings])


def read(image: Image, white: float, key: Key, soft: bool, workers: int = 1) -> Reading:
    """Read one valid image, after undoing its geometry if the key's anchor is found in it."""
    restored = None
    if key.anchor is not None:
        from hadawm import anchor

        restored = anchor.restore(image, key._anchor_secret, data_range=white)
        if restored is None and not holds(image.shape, key._grid, key._side):
            # A key with an anchor is meant for copies of any size, so a small one is no error.
            nothing = np.zeros(key.shape, np.bool_)
            return Reading(nothing * 1.0 if soft else nothing, nothing, False, image)
    image = image if restored is None else restored.image
    layout = _lay_out("image", image, white, key)
    cells = (key._coder.soft if soft else key._coder.extract)(image, layout, workers)
    values = off_grid(cells, key.shape)
    if restored is None:
        return Reading(values, None, False, image)
    in_view = off_grid(blocks_in_view(restored.mask, layout), key.shape)
    return Reading(np.where(in_view, values, values.dtype.type(0)), in_view, True, image)


def read_soft(image: Image, key: Key, data_range: float | None) -> tuple[NDArray[Any], bool]:
    """Return ``extract(soft=True)`` for one image, and whether an anchor was found."""
    reading = read(*as_suspect("image", image, data_range), key, soft=True)
    return key._scrambler.unscramble(reading.values), reading.anchored


def as_fitting(watermark: ImageLike, key: Key) -> Bits:
    """Return `watermark` as bits, having checked that `key` is a key of its shape."""
    _check(key)
    return key._as_bits("watermark", watermark)


def _mark(cover: Image, bits: Bits, key: Key, layout: Layout, workers: int) -> Image:
    """Mark one image. The anchor is laid first, so that it cannot disturb the bits."""
    if key.anchor is not None:
        from hadawm import anchor

        cover = anchor.embed(cover, key._anchor_secret, psnr=key.anchor, data_range=layout.white)
    return key._coder.embed(cover, bits, layout, workers)


def _warn_of_coverage(layout: Layout, key: Key) -> None:
    """Warn of a mark that is crowded into a small part of the picture, where that does harm."""
    is_strip, is_qim = max(key._grid) >= _STRIP * min(key._grid), isinstance(key.scheme, QIM)
    if not (is_strip or is_qim):
        return
    cures = []
    if is_strip:
        cures.append("give the bits as a 1-D watermark, which is spread over a square grid")
    if is_qim:
        cures.append("use STDM, whose strength does not depend on the coverage")
    harm = f", and QIM changes them {layout.coverage**-0.5:.0f} times as much to reach its PSNR"
    warnings.warn(
        f"the blocks cover only {100 * layout.coverage:.2g}% of the picture{harm * is_qim}; "
        + ", or ".join(cures),
        stacklevel=3,
    )


def _end_to_end(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """Return a stack as one tall image, so that it is checked once."""
    count, height, width, channels = array.shape
    if array.size == 0 or channels > 4:
        raise ValueError(
            f"{name} must be a stack (N, H, W, C) with 1 to 4 channels, not empty, got "
            f"{array.shape}; if that is (N, C, H, W), transpose it with np.moveaxis(stack, 1, -1)"
        )
    return array.reshape(count * height, width, channels)


def _lay_out(name: str, images: Image, white: float, key: Key) -> Layout:
    """Return the layout of an image, or of each image in a stack."""
    return lay_out(name, images.shape[-3:], images.dtype.char, white, key._grid, key._side)


def _check(key: object, workers: object = 1) -> None:
    if not isinstance(key, Key):
        raise TypeError(f"key must be a Key from make_key or Key.load, got {type(key).__name__}")
    if type(workers) is not int or workers < 1:
        as_integer("workers", workers, least=1)
