"""Distance between two images."""

from __future__ import annotations

import math

import numpy as np

from hadawm._base.bands import over_bands
from hadawm._base.images import (
    Image,
    ImageLike,
    as_array,
    as_suspect,
    colour_channels,
    peak,
    warn_of_fewer_bits,
)
from hadawm.metrics._similarity import GAUSSIAN, UNIFORM, halved, similarity

# From the finest scale to the coarsest, as Wang, Simoncelli and Bovik measured them on viewers.
_SCALE_EXPONENTS = 0.0448, 0.2856, 0.3001, 0.2363, 0.1333


def mse(a: ImageLike, b: ImageLike, *, data_range: float | None = None) -> float:
    """Return the mean squared error of two images.

    Parameters
    ----------
    a, b : array_like, shape (H, W) or (H, W, C)
        Images of the same shape and depth. Alpha is left out.
    data_range : float, optional
        The value that counts as white. It admits floats beyond 1, and does not scale the result.

    Returns
    -------
    float
        In squared units of the dtype: gray levels for uint8, fractions of white for floats.

    Raises
    ------
    TypeError, ValueError
        If either is not an image, or they differ in shape or depth.

    Examples
    --------
    >>> black = np.zeros((8, 8), np.uint8)
    >>> hadawm.metrics.mse(black, black + 3)
    9.0
    """
    first, second, _ = _pair(a, b, data_range)
    return _mse(first, second)


def psnr(a: ImageLike, b: ImageLike, *, data_range: float | None = None) -> float:
    r"""Return the peak signal-to-noise ratio of two images, the paper's equation 1.

    .. math:: \mathrm{PSNR} = 10 \log_{10} \frac{\mathrm{range}^2}{\mathrm{MSE}}

    Parameters
    ----------
    a, b : array_like, shape (H, W) or (H, W, C)
        Images of the same shape and depth. Alpha is left out.
    data_range : float, optional
        The value that counts as white. The default is 255 for uint8, 65535 for uint16 and 1 for
        floats.

    Returns
    -------
    float
        In decibels; infinite for equal images.

    Raises
    ------
    TypeError, ValueError
        If either is not an image, or they differ in shape or depth.

    Warns
    -----
    UserWarning
        If there is no `data_range`, and `a` seems to hold fewer bits than its dtype.

    Examples
    --------
    >>> black = np.zeros((8, 8), np.uint8)
    >>> round(hadawm.metrics.psnr(black, black + 1), 2)
    48.13
    """
    first, second, white = _pair(a, b, data_range)
    warn_of_fewer_bits("a", first, data_range)
    error = _mse(first, second)
    return 20 * math.log10(white) - 10 * math.log10(error) if error else math.inf


def ssim(a: ImageLike, b: ImageLike, *, data_range: float | None = None) -> float:
    """Return the mean structural similarity of two images.

    This is the index of Wang et al. with scikit-image's defaults: a uniform 7×7 window, sample
    covariances, K₁ = 0.01 and K₂ = 0.03, averaged over the colour channels.

    Parameters
    ----------
    a, b : array_like, shape (H, W) or (H, W, C)
        Images of the same shape and depth, at least 7×7. Alpha is left out.
    data_range : float, optional
        The value that counts as white. The default is 255 for uint8, 65535 for uint16 and 1 for
        floats.

    Returns
    -------
    float
        At most 1, which equal images reach.

    Raises
    ------
    TypeError, ValueError
        If either is not an image, they differ in shape or depth, or they are too small.

    Warns
    -----
    UserWarning
        If there is no `data_range`, and `a` seems to hold fewer bits than its dtype.

    Examples
    --------
    >>> black = np.zeros((8, 8), np.uint8)
    >>> hadawm.metrics.ssim(black, black)
    1.0
    """
    first, second, white = _pair(a, b, data_range)
    warn_of_fewer_bits("a", first, data_range)
    _require_side(first, len(UNIFORM.weights))
    return float(similarity(first, second, white, UNIFORM).mean())


def ms_ssim(a: ImageLike, b: ImageLike, *, data_range: float | None = None) -> float:
    """Return the multi-scale structural similarity of two images.

    This is the index of Wang, Simoncelli and Bovik (2003). It compares contrast and structure at
    five scales, each half the size of the one before, and luminance at the coarsest. The window
    is an 11×11 Gaussian of deviation 1.5. Colour channels are scored apart, and then averaged.
    Unlike :func:`ssim`, it counts a coarse pattern as more visible than fine grain.

    Parameters
    ----------
    a, b : array_like, shape (H, W) or (H, W, C)
        Images of the same shape and depth, at least 161×161. Alpha is left out.
    data_range : float, optional
        The value that counts as white. The default is 255 for uint8, 65535 for uint16 and 1 for
        floats.

    Returns
    -------
    float
        From 0 to 1, which equal images reach. A channel scores 0 if the images are negatively
        correlated at any scale.

    Raises
    ------
    TypeError, ValueError
        If either is not an image, they differ in shape or depth, or they are too small.

    Warns
    -----
    UserWarning
        If there is no `data_range`, and `a` seems to hold fewer bits than its dtype.

    Examples
    --------
    >>> gray = np.full((256, 256), 128, np.uint8)
    >>> round(hadawm.metrics.ms_ssim(gray, hadawm.attacks.Noise(4)(gray, rng=0)), 2)
    0.97
    """
    first, second, white = _pair(a, b, data_range)
    warn_of_fewer_bits("a", first, data_range)
    halvings = len(_SCALE_EXPONENTS) - 1
    _require_side(first, (len(GAUSSIAN.weights) - 1) * 2**halvings + 1)
    product = np.ones(first.shape[2])
    for scale, exponent in enumerate(_SCALE_EXPONENTS):
        if scale:
            first, second = halved(first), halved(second)
        means = similarity(first, second, white, GAUSSIAN, luminance=scale == halvings)
        product *= np.maximum(means, 0) ** exponent
    return float(product.mean())


def _require_side(image: Image, least: int) -> None:
    height, width = image.shape[:2]
    if min(height, width) < least:
        raise ValueError(f"a and b must be at least {least}×{least}, got {height}×{width}")


def _pair(a: ImageLike, b: ImageLike, data_range: float | None) -> tuple[Image, Image, float]:
    """Return the colour channels of both images, each as (H, W, C) and unclipped, and white."""
    first, second = as_array("a", a), as_array("b", b)
    white = max(as_suspect("a", first, data_range)[1], as_suspect("b", second, data_range)[1])
    if first.shape != second.shape:
        raise ValueError(f"a and b must have the same shape, got {first.shape} and {second.shape}")
    if peak(first.dtype) != peak(second.dtype):
        raise TypeError(f"a and b must have the same dtype, got {first.dtype} and {second.dtype}")
    colours = colour_channels(first)
    return np.atleast_3d(first)[..., :colours], np.atleast_3d(second)[..., :colours], white


def _mse(first: Image, second: Image) -> float:
    def total(start: int, stop: int) -> float:
        difference = np.subtract(first[start:stop], second[start:stop], dtype=np.float64)
        return float(np.square(difference, out=difference).sum())

    return math.fsum(over_bands(total, len(first), 8 * first[0].size)) / first.size
