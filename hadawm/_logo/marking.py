"""Embedding a watermark and reading it back."""

from __future__ import annotations

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_flag, as_integer
from hadawm._base.images import (
    Image,
    ImageLike,
    as_array,
    as_cover,
    as_suspect,
    warn_of_fewer_bits,
)
from hadawm._logo.cautions import warn_of_weak_mark
from hadawm._logo.grid import onto_grid
from hadawm._logo.key import Key
from hadawm._logo.suspect import Suspect
from hadawm._schemes.base import Bits
from hadawm._schemes.layout import Layout, lay_out
from hadawm._schemes.literal import Coder
from hadawm._schemes.modulation import STRAY

# The smallest soft bit that a lattice gives in a picture that was not altered after marking.
_LEAST_UNALTERED = 1 - 4 * STRAY


def embed(
    cover: ImageLike,
    watermark: ImageLike,
    key: Key,
    *,
    workers: int = 1,
    data_range: float | None = None,
    recipient: str | None = None,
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
    recipient : str, optional
        The name of whoever gets this copy. The mark is then made under a secret of that name's own,
        so only the same name reads it, and :func:`trace` finds it among many.

    Returns
    -------
    numpy.ndarray
        A new array with the cover's shape and dtype. Colour carries the mark in its luma, and
        alpha is untouched.

    Raises
    ------
    TypeError, ValueError
        If `cover` is not an image or is too small, `watermark` is not two-valued or does not fit
        the key, the key's coefficients lie outside this cover's blocks, or `recipient` is empty or
        given for a scheme that is not `dithered`. With an anchor, also as
        :func:`hadawm.anchor.embed`.

    Warns
    -----
    UserWarning
        If the mark will be weaker or more visible than it need be, with the cure: plain
        :class:`STDM` has blocks of only 4 pixels; a part of the cover is transparent; or the blocks
        cover under a tenth of the picture, and the watermark is a strip or the scheme is
        :class:`QIM`. With an anchor, also as :func:`hadawm.anchor.embed`.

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
    coder, bits = key._coder_of(recipient), onto_grid(key.scramble(watermark), key._grid)
    layout = lay_out("cover", covers.shape[-3:], covers.dtype.char, white, key._grid, key._side)
    warn_of_weak_mark(pixels, layout, key)
    if not is_stack:
        return _mark(pixels, bits, key, coder, layout, workers)
    marked = np.empty(covers.shape, covers.dtype)
    for index, single in enumerate(pixels.reshape(covers.shape)):
        marked[index] = _mark(single, bits, key, coder, layout, workers)
    return marked


@overload
def extract(
    image: ImageLike,
    key: Key,
    *,
    soft: Literal[False] = False,
    workers: int = 1,
    data_range: float | None = None,
    recipient: str | None = None,
) -> NDArray[np.bool_]: ...
@overload
def extract(
    image: ImageLike,
    key: Key,
    *,
    soft: bool,
    workers: int = 1,
    data_range: float | None = None,
    recipient: str | None = None,
) -> NDArray[Any]: ...
def extract(
    image: ImageLike,
    key: Key,
    *,
    soft: bool = False,
    workers: int = 1,
    data_range: float | None = None,
    recipient: str | None = None,
) -> NDArray[Any]:
    """Read a watermark, with no need of the original image.

    Every image gives some bits. :func:`verify` tells whether they are a mark.

    Parameters
    ----------
    image : array_like, shape (H, W), (H, W, C) or (N, H, W, C)
        An image, or a stack. Its dtype and channels may differ from the marked picture's. Under
        ``STDM(stretch=True)``, it may have been resized, mirrored or turned by quarters. Otherwise
        every pixel must be in its place, unless the key has an anchor.
    key : Key
        The key that it was marked with. If it has an anchor, the picture's geometry is undone
        first. If that anchor is not found, the image is read as it is. If the image is then too
        small to hold the blocks, no bit is in view. A stretched mark that reads clearly as it lies
        needs no search for the anchor.
    soft : bool
        Return floats from −1 to 1. The sign is the bit, the size is the confidence, and 0 means
        that the bit's block is not in view. A scheme with no ``soft`` method gives ±1.
    workers : int
        The number of threads. The result does not depend on it.
    data_range : float, optional
        The value that counts as white, as for :func:`embed`. Values up to three tenths beyond
        black or white are clipped.
    recipient : str, optional
        The name that :func:`embed` was given.

    Returns
    -------
    numpy.ndarray of bool, or of float64 if `soft`
        It has the key's shape, after the stack's axis if there is one. True is white, and a bit
        that is not in view is False.

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image or is too small for a key with neither `stretch` nor an anchor,
        the key's coefficients lie outside its blocks, or `recipient` is not valid.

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
    coder = key._coder_of(recipient)
    # A wrong white misplaces the lattices, and only soft bits show that. Bytes have no other white.
    is_checked = data_range is None and pixels.itemsize > 1 and coder.reads_lattice

    def read(single: Image) -> NDArray[Any]:
        values = Suspect(single, white, key).read(coder, soft or is_checked, workers).values
        return key._scrambler.unscramble(values)

    found = np.stack(list(map(read, pixels.reshape(images.shape)))) if is_stack else read(pixels)
    if is_checked and abs(found).min() < _LEAST_UNALTERED:
        warn_of_fewer_bits("image", pixels, data_range)
    return found > 0 if is_checked and not soft else found


def read_soft(image: Image, key: Key, data_range: float | None) -> tuple[NDArray[Any], bool]:
    """Return ``extract(soft=True)`` for one image, and whether an anchor was found."""
    readout = Suspect(*as_suspect("image", image, data_range), key).read(key._coder, soft=True)
    return key._scrambler.unscramble(readout.values), readout.anchored


def as_fitting(watermark: ImageLike, key: Key) -> Bits:
    """Return `watermark` as bits, having checked that `key` is a key of its shape."""
    _check(key)
    return key._as_bits("watermark", watermark)


def _mark(cover: Image, bits: Bits, key: Key, coder: Coder, layout: Layout, workers: int) -> Image:
    """Mark one image. The anchor is laid first, so that it cannot disturb the bits."""
    if key.anchor is not None:
        from hadawm import anchor

        cover = anchor.embed(cover, key._anchor_secret, psnr=key.anchor, data_range=layout.white)
    return coder.embed(cover, bits, layout, workers)


def _end_to_end(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """Return a stack as one tall image, so that it is checked once."""
    count, height, width, channels = array.shape
    if array.size == 0 or channels > 4:
        raise ValueError(
            f"{name} must be a stack (N, H, W, C) with 1 to 4 channels, not empty, got "
            f"{array.shape}; if that is (N, C, H, W), transpose it with np.moveaxis(stack, 1, -1)"
        )
    return array.reshape(count * height, width, channels)


def _check(key: object, workers: object = 1) -> None:
    if not isinstance(key, Key):
        raise TypeError(f"key must be a Key from make_key or Key.load, got {type(key).__name__}")
    if type(workers) is not int or workers < 1:
        as_integer("workers", workers, least=1)
