"""Agreement between two watermarks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.images import ImageLike, as_array
from hadawm._base.watermarks import as_bits


def nc(a: ImageLike, b: ImageLike) -> float:
    r"""Return the normalized correlation of two watermarks, the paper's equation 2.

    .. math:: \mathrm{NC} = \frac{\sum a b}{\sqrt{\sum a^2} \sqrt{\sum b^2}}

    NC is no test of presence: all white scores 0.90 against a logo that is 81% white.
    :func:`hadawm.verify` is one.

    Parameters
    ----------
    a, b : array_like
        Bits, gray levels or any real numbers, in arrays of the same shape. Their scales need not
        agree. Nothing is subtracted, so bits given as ±1 score otherwise than as 0 and 1.

    Returns
    -------
    float
        From −1 to 1, and from 0 if no value is negative. Where the formula would divide by zero,
        it is 1 if both are all black and 0 if only one is.

    Raises
    ------
    TypeError, ValueError
        If the shapes differ, or an array is empty or holds anything but finite real numbers.

    Examples
    --------
    >>> hadawm.metrics.nc([[1, 1], [0, 0]], [[1, 0], [1, 0]])
    0.5
    >>> hadawm.metrics.nc([30, 40], [0.8, 0.6])
    0.96
    """
    first, second = _pair(a, b)
    x, y = _as_unit_values("a", first), _as_unit_values("b", second)
    energies = _dot(x, x), _dot(y, y)
    if 0 in energies:
        return float(energies[0] == energies[1])
    return max(-1.0, min(_dot(x, y) / math.sqrt(energies[0] * energies[1]), 1.0))


def ber(a: ImageLike, b: ImageLike) -> float:
    """Return the bit error rate: the share of pixels in which two watermarks differ.

    Parameters
    ----------
    a, b : array_like
        Two-valued arrays (bool, 0/1 or 0/255) of the same shape.

    Returns
    -------
    float
        From 0 to 1. Guessing gives 0.5.

    Raises
    ------
    ValueError
        If the shapes differ, or an array is empty or not two-valued.

    Examples
    --------
    >>> hadawm.metrics.ber([[1, 1], [0, 0]], [[1, 1], [1, 0]])
    0.25
    """
    first, second = _pair(a, b)
    return int(np.count_nonzero(as_bits("a", first) != as_bits("b", second))) / first.size


def _pair(a: ImageLike, b: ImageLike) -> tuple[NDArray[Any], NDArray[Any]]:
    first, second = as_array("a", a), as_array("b", b)
    if first.shape != second.shape:
        raise ValueError(f"a and b must have the same shape, got {first.shape} and {second.shape}")
    return first, second


def _as_unit_values(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """Return bools as they are, and numbers scaled into ±1, so that no square overflows."""
    if array.dtype.kind not in "uif" or array.size == 0:
        return as_bits(name, array)  # It refuses all but bools.
    values = array.astype(np.float64)
    if not math.isfinite(largest := np.abs(values).max()):
        raise ValueError(f"{name} must hold finite numbers, got NaN or infinity")
    return values / (largest or 1)


def _dot(x: NDArray[Any], y: NDArray[Any]) -> float:
    products = x * y
    return float(np.count_nonzero(products) if products.dtype.kind == "b" else products.sum())
