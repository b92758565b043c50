"""Agreement between two watermarks."""

from __future__ import annotations

import math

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
        Two-valued arrays (bool, 0/1 or 0/255) of the same shape.

    Returns
    -------
    float
        From 0 to 1. Where the formula would divide by zero, it is 1 if both are all black
        and 0 if only one is.

    Raises
    ------
    ValueError
        If the shapes differ, or an array is empty or not two-valued.

    Examples
    --------
    >>> hadawm.metrics.nc([[1, 1], [0, 0]], [[1, 0], [1, 0]])
    0.5
    """
    first, second = _pair(a, b)
    whites = int(np.count_nonzero(first)), int(np.count_nonzero(second))
    if 0 in whites:
        return float(whites[0] == whites[1])
    return int(np.count_nonzero(first & second)) / math.sqrt(whites[0] * whites[1])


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
    return int(np.count_nonzero(first != second)) / first.size


def _pair(a: ImageLike, b: ImageLike) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    first, second = as_array("a", a), as_array("b", b)
    if first.shape != second.shape:
        raise ValueError(f"a and b must have the same shape, got {first.shape} and {second.shape}")
    return as_bits("a", first), as_bits("b", second)
