"""Attacks that change each pixel's colours by those around it. Alpha is kept as it is."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np

from hadawm._base.checks import as_integer, as_real
from hadawm._base.images import Image, peak
from hadawm.attacks._attack import Attack
from hadawm.attacks._nonlocal import non_local_means
from hadawm.attacks._pixels import luma, luma_bins, on_colours

_TILES = 8
_SAMPLES_PER_PIXEL = 64  # along the path of a motion blur
# Between JPEG's Cb and Cr, and what red, green and blue have over the luma.
_TO_CHROMA = np.array([[0, 1 / 1.402], [0, 0], [1 / 1.772, 0]], np.float32)
_FROM_CHROMA = np.array([[0, -0.344136, 1.772], [1.402, -0.714136, 0]], np.float32)


@dataclass(frozen=True)
class Blur(Attack):
    """Convolve with a Gaussian, cut at four deviations. The border's pixels repeat outwards.

    Parameters
    ----------
    sigma : float
        The standard deviation in pixels, from 0 to 1,000.
    size : int, optional
        The kernel's side, odd and from 1 to 8,001. If it is given, the blur is torchvision's:
        cut to that size, with the picture mirrored at its border.

    Raises
    ------
    ValueError
        If a parameter is out of range, or `size` is even.

    Examples
    --------
    >>> hadawm.attacks.Blur(1)(np.array([[0, 0, 100, 0, 0]], np.uint8))
    array([[ 5, 24, 40, 24,  5]], dtype=uint8)
    """

    sigma: float
    _: KW_ONLY
    size: int | None = None

    def __post_init__(self) -> None:
        self._check("sigma", as_real, least=0, most=1000)
        if self.size is not None:
            self._check("size", _as_odd, most=8001)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` blurred."""
        from scipy.ndimage import gaussian_filter

        sigmas = (self.sigma, self.sigma, 0)
        if self.size is None:
            return on_colours(image, lambda x: gaussian_filter(x, sigmas, mode="nearest"))
        radius = self.size // 2
        return on_colours(image, lambda x: gaussian_filter(x, sigmas, mode="mirror", radius=radius))


@dataclass(frozen=True)
class MotionBlur(Attack):
    """Average along a straight line, as a moving camera does. The border's pixels repeat outwards.

    Each pixel is weighted by the length of line that lies in it.

    Parameters
    ----------
    length : float
        In pixels, from 1 to 100.
    degrees : float
        The line's direction, counter-clockwise from the horizontal. From −360 to 360.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.MotionBlur(4)(np.array([[0, 0, 80, 0, 0]], np.uint8))
    array([[10, 20, 20, 20, 10]], dtype=uint8)
    """

    length: float
    _: KW_ONLY
    degrees: float = 0.0

    def __post_init__(self) -> None:
        self._check("length", as_real, least=1, most=100)
        self._check("degrees", as_real, least=-360, most=360)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` blurred."""
        from scipy.ndimage import correlate

        count, angle = round(_SAMPLES_PER_PIXEL * self.length), math.radians(self.degrees)
        along = ((np.arange(count) + 0.5) / count - 0.5) * self.length
        offsets = np.rint(np.outer([-math.sin(angle), math.cos(angle)], along)).astype(int)
        radii = np.abs(offsets).max(axis=1)
        weights = np.zeros(2 * radii + 1)
        np.add.at(weights, tuple(offsets + radii[:, None]), 1 / count)
        return on_colours(image, lambda x: correlate(x, weights[..., None], mode="nearest"))


@dataclass(frozen=True)
class Sharpen(Attack):
    """Sharpen with an unsharp mask: add what a Gaussian blur would take away, and clip.

    Parameters
    ----------
    amount : float
        The factor on what is added, from 0 to 100.
    sigma : float
        The blur's standard deviation in pixels, from 0 to 1,000.

    Raises
    ------
    ValueError
        If a parameter is out of range.

    Examples
    --------
    >>> hadawm.attacks.Sharpen(1)(np.array([[100, 100, 200, 200]], np.uint8))
    array([[ 94,  70, 230, 206]], dtype=uint8)
    """

    amount: float
    _: KW_ONLY
    sigma: float = 1.0

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("amount", as_real, least=0, most=100)
        self._check("sigma", as_real, least=0, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` sharpened."""
        from scipy.ndimage import gaussian_filter

        def sharpen(colours: Image) -> Image:
            blurred = gaussian_filter(colours, (self.sigma, self.sigma, 0), mode="nearest")
            return np.asarray(colours + self.amount * (colours - blurred))

        return on_colours(image, sharpen)


@dataclass(frozen=True)
class Mean(Attack):
    """Take each colour's mean over a square window. The border's pixels repeat outwards.

    Parameters
    ----------
    size : int
        The window's side in pixels: odd, from 1 to 1,001.

    Raises
    ------
    ValueError
        If `size` is even or out of range.

    Examples
    --------
    >>> hadawm.attacks.Mean(3)(np.array([[0, 0, 90, 0]], np.uint8))
    array([[ 0, 30, 30, 30]], dtype=uint8)
    """

    size: int

    def __post_init__(self) -> None:
        self._check("size", _as_odd, most=1001)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` filtered."""
        from scipy.ndimage import uniform_filter

        window = (self.size, self.size, 1)
        return on_colours(image, lambda x: uniform_filter(x, window, mode="nearest"))


@dataclass(frozen=True)
class Median(Attack):
    """Take each colour's median over a square window. The border's pixels repeat outwards.

    Parameters
    ----------
    size : int
        The window's side in pixels: odd, from 1 to 51.

    Raises
    ------
    ValueError
        If `size` is even or out of range.

    Examples
    --------
    >>> hadawm.attacks.Median(3)(np.array([[1, 200, 3, 4]], np.uint8))
    array([[1, 3, 4, 4]], dtype=uint8)
    """

    size: int

    def __post_init__(self) -> None:
        self._check("size", _as_odd, most=51)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` filtered."""
        from scipy.ndimage import median_filter

        window = (self.size, self.size, 1)
        return on_colours(image, lambda x: median_filter(x, window, mode="nearest"))


@dataclass(frozen=True)
class Denoise(Attack):
    """Remove noise by non-local means, from luma and from chroma apart.

    Each pixel becomes a mean over the 21×21 around it, weighted by ``exp(−d / strength²)``.
    ``d`` is the mean squared difference between the 7×7 patches around the two pixels.

    Parameters
    ----------
    strength : float
        In 8-bit gray levels, for every dtype: about the deviation of the noise that it removes.
        From 0.1 to 1,000.

    Raises
    ------
    ValueError
        If `strength` is out of range.

    Examples
    --------
    >>> specks = np.array([[100, 104, 100, 96, 100]], np.uint8)
    >>> hadawm.attacks.Denoise(10)(specks)
    array([[100, 100, 100, 100, 100]], dtype=uint8)
    """

    strength: float

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("strength", as_real, least=0.1, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` denoised."""
        strength = self.strength * peak(image.dtype) / 255

        def denoise(colours: Image) -> Image:
            gray = luma(colours)
            result = non_local_means(gray, strength)
            if colours.shape[2] == 3:
                chroma = non_local_means((colours - gray) @ _TO_CHROMA, strength)
                result = result + chroma @ _FROM_CHROMA
            return result

        return on_colours(image, denoise)


@dataclass(frozen=True)
class LocalContrast(Attack):
    """Equalise the luma's histogram in each of 8×8 tiles, with a limit on the gain (CLAHE).

    Each pixel blends the tone curves of the four nearest tiles.

    Parameters
    ----------
    limit : float
        Each of a histogram's 256 bins is cut to this multiple of the mean bin, and what is cut
        is spread over all. From 0, which changes nothing, to 256.

    Raises
    ------
    ValueError
        If `limit` is out of range.

    Examples
    --------
    >>> dull = np.random.default_rng(0).integers(100, 140, (256, 256), np.uint8)
    >>> round(hadawm.attacks.LocalContrast(2)(dull).std() / dull.std())
    3
    """

    limit: float

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("limit", as_real, least=0, most=256)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` equalised."""
        level = peak(image.dtype) / 255

        def equalise(colours: Image) -> Image:
            bins = luma_bins(colours, level)
            return np.asarray(colours + level * _equalising_shift(bins, self.limit)[..., None])

        return on_colours(image, equalise)


def _equalising_shift(bins: Image, limit: float) -> Image:
    """Return what CLAHE adds to each pixel of an 8-bit plane."""
    from scipy.ndimage import map_coordinates

    down, across = (min(_TILES, side) for side in bins.shape)
    shares = np.array(
        [
            [np.bincount(tile.ravel(), minlength=256) / tile.size for tile in tiles]
            for tiles in (np.array_split(band, across, 1) for band in np.array_split(bins, down))
        ]
    )
    shares = np.minimum(shares, limit / 256)
    shares += (1 - shares.sum(2, keepdims=True)) / 256
    shifts = 256 * (shares.cumsum(2) - shares / 2) - 0.5 - np.arange(256)
    rows, columns = np.indices(bins.shape) + 0.5
    places = rows * down / bins.shape[0] - 0.5, columns * across / bins.shape[1] - 0.5, bins
    return np.asarray(map_coordinates(shifts, np.array(places), order=1, mode="nearest"))


def _as_odd(name: str, value: object, most: int) -> int:
    size = as_integer(name, value, least=1, most=most)
    if size % 2 == 0:
        raise ValueError(f"{name} must be odd, got {size}")
    return size
