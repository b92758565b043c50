"""Attacks that change the colours and leave each pixel, and its alpha, where it is."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from hadawm._base.checks import as_real
from hadawm._base.images import LUMA, Image, channels, peak
from hadawm.attacks._attack import Attack
from hadawm.attacks._pixels import as_floats, luma, luma_bins, on_colours, stored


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

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("sigma", as_real, least=0, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with noise."""
        sigma = self.sigma * peak(image.dtype) / 255
        return on_colours(image, lambda x: x + sigma * rng.standard_normal(x.shape, np.float32))


@dataclass(frozen=True)
class Speckle(Attack):
    """Multiply each colour sample by 1 + n, where n is uniform noise of mean 0.

    This is MATLAB's ``imnoise(image, "speckle", variance)``.

    Parameters
    ----------
    variance : float
        Of n, from 0 to 1.

    Raises
    ------
    ValueError
        If `variance` is out of range.

    Examples
    --------
    >>> round(float(hadawm.attacks.Speckle(0.01)(np.full((256, 256), 0.5), rng=0).std()), 3)
    0.05
    """

    variance: float

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("variance", as_real, least=0, most=1)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with noise."""
        reach = (3 * self.variance) ** 0.5
        return on_colours(image, lambda x: x * rng.uniform(1 - reach, 1 + reach, x.shape))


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

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("density", as_real, least=0, most=1)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with specks."""

        def sprinkle(colours: Image) -> Image:
            draws = rng.random(colours.shape)
            colours[draws < self.density] = peak(image.dtype)
            colours[draws < self.density / 2] = 0
            return colours

        return on_colours(image, sprinkle)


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

    _depends_on_white = True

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

    _depends_on_white = True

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
        gray = stored(red + green + blue, image.dtype)
        return gray if channels(image) == 3 else np.dstack([gray, image[..., 3]])


@dataclass(frozen=True)
class Contrast(Attack):
    """Multiply each colour's distance from the picture's mean luma, and clip.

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
    >>> hadawm.attacks.Contrast(0.5)(np.array([[0, 100, 200]], np.uint8))
    array([[ 50, 100, 150]], dtype=uint8)
    """

    factor: float

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("factor", as_real, least=0, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with its contrast changed."""
        return on_colours(image, lambda x: x * self.factor + luma(x).mean() * (1 - self.factor))


@dataclass(frozen=True)
class Equalise(Attack):
    """Equalise the histogram of the whole picture's luma, in 256 bins.

    A pixel's luma becomes the share of pixels that are no brighter. Red, green and blue all move
    by that same amount. :class:`LocalContrast` does this tile by tile.

    Examples
    --------
    >>> hadawm.attacks.Equalise()(np.array([[100, 101, 102, 103, 104]], np.uint8))
    array([[ 51, 102, 153, 204, 255]], dtype=uint8)
    """

    _depends_on_white = True

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` equalised."""
        level = peak(image.dtype) / 255

        def equalise(colours: Image) -> Image:
            bins = luma_bins(colours, level)
            shares = np.bincount(bins.ravel(), minlength=256).cumsum() / bins.size
            return np.asarray(colours + level * (255 * shares - np.arange(256))[bins, None])

        return on_colours(image, equalise)


@dataclass(frozen=True)
class Hue(Attack):
    """Turn the hue of HSV, and keep saturation and value. Gray stays as it is.

    Parameters
    ----------
    turns : float
        From −1 to 1. A third of a turn takes red to green.

    Raises
    ------
    ValueError
        If `turns` is out of range.

    Examples
    --------
    >>> hadawm.attacks.Hue(0.5)(np.array([[[200, 50, 50]]], np.uint8))
    array([[[ 50, 200, 200]]], dtype=uint8)
    """

    turns: float

    def __post_init__(self) -> None:
        self._check("turns", as_real, least=-1, most=1)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with its hues turned."""
        return on_colours(image, self._turn) if channels(image) >= 3 else image

    def _turn(self, colours: Image) -> Image:
        red, green, blue = np.moveaxis(colours, 2, 0).copy()
        value = np.maximum(np.maximum(red, green), blue)
        chroma = value - np.minimum(np.minimum(red, green), blue)
        arc = np.select(
            [value == red, value == green],
            [green - blue, blue - red + 2 * chroma],
            red - green + 4 * chroma,
        )
        sixths = arc / np.where(chroma > 0, chroma, 1) + 6 * self.turns
        for channel in range(3):
            away = sixths - 2 * channel
            away = np.abs(away - 6 * np.rint(away / 6))
            colours[..., channel] = value - chroma * np.clip(away - 1, 0, 1)
        return colours


@dataclass(frozen=True)
class ColourMatrix(Attack):
    """Mix red, green and blue linearly, and clip: sepia, the negative, a cast, less saturation.

    A gray image is mixed as RGB, and keeps the luma of the result.

    Parameters
    ----------
    matrix : array_like, shape (3, 3)
        Row *i* holds the weights of red, green and blue in channel *i* of the result. Each is
        from −1,000 to 1,000.
    offset : float
        Added to every channel, as a fraction of white. From −1,000 to 1,000.

    Raises
    ------
    TypeError, ValueError
        If `matrix` is not 3×3 numbers, or a number is out of range.

    Examples
    --------
    >>> negative = hadawm.attacks.ColourMatrix(-np.eye(3), offset=1)
    >>> negative(np.array([[[0, 55, 255]]], np.uint8))
    array([[[255, 200,   0]]], dtype=uint8)
    """

    matrix: ArrayLike
    _: KW_ONLY
    offset: float = 0.0

    _depends_on_white = True

    def __post_init__(self) -> None:
        self._check("matrix", _as_matrix)
        self._check("offset", as_real, least=-1000, most=1000)

    def apply(self, image: Image, rng: np.random.Generator) -> Image:
        """Return `image` with its colours mixed."""
        weights = np.array(self.matrix).T
        if channels(image) < 3:
            weights = np.array([[weights.sum(0) @ LUMA]])
        offset = self.offset * peak(image.dtype)
        return on_colours(image, lambda x: x @ weights.astype(x.dtype) + offset)


def _as_matrix(name: str, value: object) -> tuple[tuple[float, ...], ...]:
    rows = np.array(value, object)
    if rows.shape != (3, 3):
        raise ValueError(f"{name} must have shape (3, 3), got {rows.shape}")
    # Adding zero turns −0 into 0, so that equal attacks have one name.
    return tuple(tuple(as_real(name, x, least=-1000, most=1000) + 0 for x in row) for row in rows)
