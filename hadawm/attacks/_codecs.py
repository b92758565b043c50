"""Lossy compression, by the real codecs that Pillow ships."""

from __future__ import annotations

import io
import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import PIL.Image

from hadawm._base.checks import as_choice, as_integer, as_real
from hadawm._base.images import Image, colour_channels
from hadawm.attacks._attack import Attack
from hadawm.attacks._pixels import on_picture

_LONGEST_SIDE = {"JPEG": 65500, "WebP": 16383, "AVIF": 16384}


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

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("quality", as_integer, least=1, most=100)
        self._check("subsampling", as_choice, choices=("4:2:0", "4:2:2", "4:4:4"))

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after the codec."""
        return _round_trip(image, "JPEG", quality=self.quality, subsampling=self.subsampling)


@dataclass(frozen=True)
class JPEG2000(Attack):
    """Save as a lossy JPEG 2000, with the 9/7 wavelet, and load again.

    The colours pass through 8 bits whatever the dtype. Alpha is kept as it is.

    Parameters
    ----------
    ratio : float
        The size of the 8-bit colours over that of the file, from 1 to 1,000.

    Raises
    ------
    ValueError
        If `ratio` is out of range.

    Examples
    --------
    >>> hadawm.attacks.JPEG2000(10).name
    'jpeg2000-10'
    """

    ratio: float

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("ratio", as_real, least=1, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after the codec."""
        rate = {"quality_mode": "rates", "quality_layers": [self.ratio]}
        # Unlike other encoders, Pillow turns RGB into luma and chroma only if it is told to.
        is_colour = colour_channels(image) == 3
        return _round_trip(image, "JPEG2000", irreversible=True, mct=int(is_colour), **rate)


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

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("quality", as_integer, least=0, most=100)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after the codec."""
        return _round_trip(image, "WebP", quality=self.quality)


@dataclass(frozen=True)
class AVIF(Attack):
    """Save as an AVIF with 4:2:0 chroma and load again.

    The colours pass through 8 bits whatever the dtype. Alpha is kept as it is.

    Parameters
    ----------
    quality : int
        From 0 to 100, on libavif's scale.

    Raises
    ------
    ValueError
        If `quality` is out of range or, when called, a side exceeds 16,384 pixels.
    ImportError
        When called, if Pillow has no AVIF codec. Its wheels have one from version 11.3.

    Examples
    --------
    >>> hadawm.attacks.AVIF(35).name
    'avif-35'
    """

    quality: int

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("quality", as_integer, least=0, most=100)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` after the codec."""
        PIL.Image.init()
        if "AVIF" not in PIL.Image.SAVE:
            raise ImportError(
                f"attack {self.name!r} needs an AVIF codec, which this Pillow {PIL.__version__} "
                "lacks; pip install 'pillow>=11.3'"
            )
        # The encoder's result depends on the number of threads.
        return _round_trip(image, "AVIF", quality=self.quality, max_threads=1)


@dataclass(frozen=True)
class Palette(Attack):
    """Reduce to a few colours by median cut, with Floyd–Steinberg dithering, as for a GIF.

    The colours pass through 8 bits whatever the dtype. Alpha is kept as it is.

    Parameters
    ----------
    colours : int
        From 2 to 256.

    Raises
    ------
    ValueError
        If `colours` is out of range.

    Examples
    --------
    >>> len(np.unique(hadawm.attacks.Palette(4)(np.linspace(0, 1, 256).reshape(16, 16))))
    4
    """

    colours: int

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("colours", as_integer, least=2, most=256)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` dithered."""

        def dither(picture: PIL.Image.Image) -> PIL.Image.Image:
            # Pillow dithers only to a palette that it is given.
            rgb = picture.convert("RGB")
            return rgb.quantize(palette=rgb.quantize(self.colours))

        return on_picture(image, dither)


def _round_trip(image: Image, codec: str, **options: Any) -> Image:
    height, width = image.shape[:2]
    if max(height, width) > _LONGEST_SIDE.get(codec, math.inf):
        raise ValueError(
            f"image must be at most {_LONGEST_SIDE[codec]} pixels a side for {codec}, "
            f"got {height}×{width}"
        )

    def compress(picture: PIL.Image.Image) -> PIL.Image.Image:
        file = io.BytesIO()
        picture.save(file, codec, **options)
        with PIL.Image.open(file) as loaded:
            return loaded.copy()

    return on_picture(image, compress)
