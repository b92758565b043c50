"""Embedding a watermark and reading it back."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_integer
from hadawm._base.images import Image, ImageLike, as_image
from hadawm._base.watermarks import as_watermark
from hadawm._logo.key import Key
from hadawm._schemes.base import Bits
from hadawm._schemes.layout import lay_out


def embed(cover: ImageLike, watermark: ImageLike, key: Key, *, workers: int = 1) -> Image:
    """Hide a watermark in an image.

    Parameters
    ----------
    cover : array_like, shape (H, W) or (H, W, C)
        Gray, gray and alpha, RGB or RGBA, as uint8, uint16 or float in [0, 1]. It needs at
        least 4×4 pixels for each pixel of the watermark. It is not modified.
    watermark : array_like, shape (h, w)
        Two-valued (bool, 0/1 or 0/255), of the key's shape.
    key : Key
        From :func:`make_key`.
    workers : int
        The number of threads. The result does not depend on it.

    Returns
    -------
    numpy.ndarray
        A new array with the cover's shape and dtype. Colour carries the mark in its luma, and
        alpha is untouched.

    Raises
    ------
    TypeError, ValueError
        If `cover` is not an image or is too small, `watermark` is not two-valued or does not
        fit the key, or the key's coefficients lie outside this cover's blocks.

    Examples
    --------
    >>> cover, logo = np.full((64, 64), 128, np.uint8), np.eye(8, dtype=bool)
    >>> marked = hadawm.embed(cover, logo, hadawm.make_key(logo))
    >>> round(hadawm.metrics.psnr(cover, marked), 1)
    51.1
    """
    pixels, bits = as_image("cover", cover), as_fitting(watermark, key)
    layout = lay_out("cover", pixels.shape, pixels.dtype.char, key.shape, key.scheme._order)
    workers = as_integer("workers", workers, least=1)
    return key._coder.embed(pixels, key._scrambler.scramble(bits), layout, workers)


def extract(image: ImageLike, key: Key, *, workers: int = 1) -> NDArray[np.bool_]:
    """Read a watermark, with no need of the original image.

    Every image gives some bits. :func:`verify` tells whether they are a mark.

    Parameters
    ----------
    image : array_like, shape (H, W) or (H, W, C)
        An image of the size that it had when it was marked. Its dtype and channels may differ.
    key : Key
        The key that it was marked with.
    workers : int
        The number of threads. The result does not depend on it.

    Returns
    -------
    numpy.ndarray of bool, shape (h, w)
        True is white.

    Raises
    ------
    TypeError, ValueError
        If `image` is not an image or is too small for the key, or the key's coefficients lie
        outside its blocks.

    Examples
    --------
    >>> cover, logo = np.full((64, 64), 128, np.uint8), np.eye(8, dtype=bool)
    >>> key = hadawm.make_key(logo)
    >>> np.array_equal(hadawm.extract(hadawm.embed(cover, logo, key), key), logo)
    True
    """
    pixels = as_image("image", image)
    _check_key(key)
    layout = lay_out("image", pixels.shape, pixels.dtype.char, key.shape, key.scheme._order)
    workers = as_integer("workers", workers, least=1)
    return key._scrambler.unscramble(key._coder.extract(pixels, layout, workers))


def as_fitting(watermark: ImageLike, key: Key) -> Bits:
    """Return `watermark` as bits, having checked that `key` is a key of its shape."""
    _check_key(key)
    bits = as_watermark("watermark", watermark)
    if bits.shape != key.shape:
        raise ValueError(f"watermark must have the key's shape {key.shape}, got {bits.shape}")
    return bits


def _check_key(key: object) -> None:
    if not isinstance(key, Key):
        raise TypeError(f"key must be a Key from make_key or Key.load, got {type(key).__name__}")
