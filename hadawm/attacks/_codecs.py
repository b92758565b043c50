"""Lossy compression, by the real codecs that Pillow ships."""

from __future__ import annotations

import io
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import PIL.Image

from hadawm._base.checks import as_choice, as_integer
from hadawm._base.images import Image, peak
from hadawm.attacks._attack import Attack
from hadawm.attacks._pixels import on_colours, stored

_LONGEST_SIDE = {"JPEG": 65500, "WebP": 16383}


@dataclass(frozen=True)
class JPEG(Attack):
    """Save as a baseline JPEG and load again.

    The colours pass through 8 bits whatever the dtype. Alpha is kept as it is.

    Parameters
    ----------
    quality : int
        From 1 to 100, on libjpeg's scale.
    subsampling : {"4:2:0", "4:2:2", "4:4:4"}
        The resolution of the chroma. Gray images have none.

    Raises
    ------
    ValueError
        If a parameter is out of range or, when called, a side exceeds 65,500 pixels.

    Examples
    --------
    >>> noise = np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)
    >>> round(hadawm.metrics.psnr(noise, hadawm.attacks.JPEG(90)(noise)))
    36
    """

    quality: int
    _: KW_ONLY
    subsampling: str = "4:2:0"

    def __post_init__(self) -> None:
        self._check("quality", as_integer, least=1, most=100)
        self._check("subsampling", as_choice, choices=("4:2:0", "4:2:2", "4:4:4"))

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after the codec."""
        return _round_trip(image, "JPEG", quality=self.quality, subsampling=self.subsampling)


@dataclass(frozen=True)
class WebP(Attack):
    """Save as a lossy WebP and load again.

    The colours pass through 8 bits whatever the dtype. Alpha is kept as it is.

    Parameters
    ----------
    quality : int
        From 0 to 100, on libwebp's scale.

    Raises
    ------
    ValueError
        If `quality` is out of range or, when called, a side exceeds 16,383 pixels.

    Examples
    --------
    >>> hadawm.attacks.WebP(75)(np.zeros((16, 16), np.uint16)).dtype
    dtype('uint16')
    """

    quality: int

    def __post_init__(self) -> None:
        self._check("quality", as_integer, least=0, most=100)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after the codec."""
        return _round_trip(image, "WebP", quality=self.quality)


def _round_trip(image: Image, codec: str, **options: Any) -> Image:
    height, width = image.shape[:2]
    if max(height, width) > _LONGEST_SIDE[codec]:
        raise ValueError(
            f"image must be at most {_LONGEST_SIDE[codec]} pixels a side for {codec}, "
            f"got {height}×{width}"
        )
    level = peak(image.dtype) / 255

    def compress(colours: Image) -> Image:
        pixels = stored(colours / level, np.dtype(np.uint8))
        picture = PIL.Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
        file = io.BytesIO()
        picture.save(file, codec, **options)
        with PIL.Image.open(file) as loaded:
            # WebP has no gray mode, and gives gray back as RGB.
            decoded = np.atleast_3d(np.asarray(loaded.convert(picture.mode)))
        return np.asarray(decoded.astype(colours.dtype) * level)

    return on_colours(image, compress)
