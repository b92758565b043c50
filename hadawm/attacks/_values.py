"""Attacks that change the colours and leave each pixel, and its alpha, where it is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hadawm._base.checks import as_integer, as_real
from hadawm._base.images import LUMA, Image, channels, peak
from hadawm.attacks._attack import Attack
from hadawm.attacks._pixels import as_floats, on_colours, stored


@dataclass(frozen=True)
class Noise(Attack):
    """Add white Gaussian noise to each colour sample, then clip and round.

    MATLAB's ``imnoise(image, "gaussian", 0, v)`` is ``Noise(255 * v**0.5)``.

    Parameters
    ----------
    sigma : float
        The standard deviation in 8-bit gray levels, for every dtype. From 0 to 1,000.

    Raises
    ------
    ValueError
        If `sigma` is out of range.

    Examples
    --------
    >>> gray = np.full((256, 256), 128, np.uint8)
    >>> round(hadawm.metrics.psnr(gray, hadawm.attacks.Noise(8)(gray, rng=0)))
    30
    """

    sigma: float

    def __post_init__(self) -> None:
        self._check("sigma", as_real, least=0, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with noise."""
        sigma = self.sigma * peak(image.dtype) / 255
        return on_colours(image, lambda x: x + sigma * rng.standard_normal(x.shape, np.float32))


@dataclass(frozen=True)
class SaltPepper(Attack):
    """Set random colour samples to black or white, each as likely as the other.

    As in MATLAB's ``imnoise``, red, green and blue are hit independently.

    Parameters
    ----------
    density : float
        The chance that a sample is hit, from 0 to 1.

    Raises
    ------
    ValueError
        If `density` is out of range.

    Examples
    --------
    >>> np.unique(hadawm.attacks.SaltPepper(0.01)(np.full((64, 64), 128, np.uint8), rng=0))
    array([  0, 128, 255], dtype=uint8)
    """

    density: float

    def __post_init__(self) -> None:
        self._check("density", as_real, least=0, most=1)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with specks."""

        def speckle(colours: Image) -> Image:
            draws = rng.random(colours.shape)
            colours[draws < self.density] = peak(image.dtype)
            colours[draws < self.density / 2] = 0
            return colours

        return on_colours(image, speckle)


@dataclass(frozen=True)
class Blur(Attack):
    """Convolve with a Gaussian, cut at four deviations. The border's pixels repeat outwards.

    Parameters
    ----------
    sigma : float
        The standard deviation in pixels, from 0 to 1,000.

    Raises
    ------
    ValueError
        If `sigma` is out of range.

    Examples
    --------
    >>> hadawm.attacks.Blur(1)(np.array([[0, 0, 100, 0, 0]], np.uint8))
    array([[ 5, 24, 40, 24,  5]], dtype=uint8)
    """

    sigma: float

    def __post_init__(self) -> None:
        self._check("sigma", as_real, least=0, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` blurred."""
        from scipy.ndimage import gaussian_filter

        sigmas = (self.sigma, self.sigma, 0)
        return on_colours(image, lambda x: gaussian_filter(x, sigmas, mode="nearest"))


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
        self._check("size", as_integer, least=1, most=51)
        if self.size % 2 == 0:
            raise ValueError(f"size must be odd, got {self.size}")

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` filtered."""
        from scipy.ndimage import median_filter

        window = (self.size, self.size, 1)
        return on_colours(image, lambda x: median_filter(x, window, mode="nearest"))


@dataclass(frozen=True)
class Gain(Attack):
    """Multiply the colours by a factor, and clip at white.

    Parameters
    ----------
    factor : float
        From 0 to 1,000.

    Raises
    ------
    ValueError
        If `factor` is out of range.

    Examples
    --------
    >>> hadawm.attacks.Gain(1.2)(np.array([[0, 100, 250]], np.uint8))
    array([[  0, 120, 255]], dtype=uint8)
    """

    factor: float

    def __post_init__(self) -> None:
        self._check("factor", as_real, least=0, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` multiplied."""
        return on_colours(image, lambda x: x * self.factor)


@dataclass(frozen=True)
class Gamma(Attack):
    """Raise the colours, as fractions of white, to a power.

    Parameters
    ----------
    exponent : float
        From 0.01 to 100. Below 1 it brightens.

    Raises
    ------
    ValueError
        If `exponent` is out of range.

    Examples
    --------
    >>> hadawm.attacks.Gamma(0.5)(np.array([[0, 0.25, 1]]))
    array([[0. , 0.5, 1. ]])
    """

    exponent: float

    def __post_init__(self) -> None:
        self._check("exponent", as_real, least=0.01, most=100)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with its tones bent."""
        white = peak(image.dtype)
        return on_colours(image, lambda x: white * (x / white) ** self.exponent)


@dataclass(frozen=True)
class Gray(Attack):
    """Keep only the BT.601 luma.

    RGB becomes (H, W), and RGBA becomes gray with alpha, (H, W, 2). Gray stays as it is.

    Examples
    --------
    >>> hadawm.attacks.Gray()(np.array([[[255, 0, 0], [0, 255, 0]]], np.uint8))
    array([[ 76, 150]], dtype=uint8)
    """

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return the luma of `image`."""
        if channels(image) < 3:
            return image
        red, green, blue = (as_floats(image[..., i]) * LUMA[i] for i in range(3))
        luma = stored(red + green + blue, image.dtype)
        return luma if channels(image) == 3 else np.dstack([luma, image[..., 3]])
