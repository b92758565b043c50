"""SSIM and MS-SSIM of one channel in [0, 1], as their papers state them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def terms(x, y, window, correction=1):
    """Return the maps of luminance, and of contrast and structure."""
    xs, ys = (sliding_window_view(image, window.shape) for image in (x, y))

    def mean(patches):
        return np.tensordot(patches, window, 2)

    mx, my = mean(xs), mean(ys)
    dx, dy = xs - mx[..., None, None], ys - my[..., None, None]
    vx, vy, covariance = (correction * mean(product) for product in (dx * dx, dy * dy, dx * dy))
    c1, c2 = 0.01**2, 0.03**2
    return (2 * mx * my + c1) / (mx**2 + my**2 + c1), (2 * covariance + c2) / (vx + vy + c2)


def ssim(x, y):
    luminance, structure = terms(x, y, np.full((7, 7), 1 / 49), 49 / 48)
    return np.mean(luminance * structure)


def halved(x):
    x = np.pad(x, [(0, side % 2) for side in x.shape], mode="symmetric")
    return (x[::2, ::2] + x[1::2, ::2] + x[::2, 1::2] + x[1::2, 1::2]) / 4


def ms_ssim(x, y):
    window = np.exp(-((np.indices((11, 11)) - 5) ** 2).sum(axis=0) / (2 * 1.5**2))
    result = 1
    for scale, exponent in enumerate([0.0448, 0.2856, 0.3001, 0.2363, 0.1333], 1):
        luminance, structure = terms(x, y, window / window.sum())
        result *= np.mean(luminance * structure if scale == 5 else structure) ** exponent
        x, y = halved(x), halved(y)
    return result
