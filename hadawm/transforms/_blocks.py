"""The block transform and its inverse."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from hadawm._base.bands import over_bands
from hadawm._base.checks import as_integer
from hadawm._base.images import ImageLike, as_array
from hadawm._base.jit import compiled_form, kernel_input
from hadawm.transforms._compiled import compiled_forward, compiled_inverse
from hadawm.transforms._kernels import Floats, by_butterflies, by_products, by_tiles
from hadawm.transforms._matrices import as_matrix, has_butterflies

_PRECISIONS = np.dtype(np.float32), np.dtype(np.float64)


def forward(
    image: ImageLike,
    order: int | ArrayLike = 8,
    *,
    dtype: DTypeLike = np.float64,
    workers: int = 1,
) -> NDArray[np.floating[Any]]:
    r"""Transform every block of an image, by the paper's equation 4.

    .. math:: B = \frac{H A H^T}{n}

    A numba function can call this too: see :ref:`transforms-compiled`.

    Parameters
    ----------
    image : array_like, shape (..., H, W)
        Finite real numbers, taken as they are. H and W are multiples of the order. Leading
        axes are a stack, so a colour image needs its channels moved to the front.
    order : int or array_like, shape (n, n)
        The side of a block, or any real matrix whose rows are orthogonal, such as :func:`dct`.
        Its rows are scaled so that the transform is orthonormal.
    dtype : {numpy.float64, numpy.float32}
        The precision of the arithmetic and of the result.
    workers : int
        The number of threads. The result does not depend on it.

    Returns
    -------
    numpy.ndarray, shape (..., H // n, W // n, n, n)
        The coefficients of each block, in the image's own units.

    Raises
    ------
    TypeError
        If `image` does not hold real numbers, or `dtype` is another type.
    ValueError
        If blocks do not tile `image`, it holds NaN or infinity, or `order` gives no
        matrix of orthogonal rows.

    See Also
    --------
    inverse : Gives the image back.
    hadamard : The matrix H of each order.
    hadawm.Scheme : Turns a rule on these coefficients into a watermark.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, section 3.1.

    Examples
    --------
    >>> coefficients = hadawm.transforms.forward(np.ones((16, 24)))
    >>> coefficients.shape
    (2, 3, 8, 8)
    >>> float(coefficients[0, 0, 0, 0])
    8.0
    """
    pixels, matrix = _as_reals("image", image), as_matrix(order)
    size = len(matrix)
    if pixels.ndim < 2:
        raise ValueError(f"image must have shape (..., H, W), got {pixels.shape}")
    *stack, height, width = pixels.shape
    if height % size or width % size:
        advice = "move its channels to the front" if stack and width <= 4 else "crop or pad it"
        raise ValueError(
            f"image must end in two axes that are multiples of the order {size}, "
            f"got shape {pixels.shape}; {advice}"
        )
    rows = pixels.reshape(-1, size, width)
    result = _transform("image", rows, matrix, dtype, workers, inverse=False)
    return result.reshape(*stack, height // size, width // size, size, size)


def inverse(
    coefficients: ArrayLike,
    order: int | ArrayLike | None = None,
    *,
    dtype: DTypeLike = np.float64,
    workers: int = 1,
) -> NDArray[np.floating[Any]]:
    r"""Undo :func:`forward`, by the paper's equation 5.

    .. math:: A = \frac{H^T B H}{n}

    A numba function can call this too: see :ref:`transforms-compiled`.

    Parameters
    ----------
    coefficients : array_like, shape (..., rows, cols, n, n)
        Finite real numbers.
    order : int or array_like, shape (n, n), optional
        Needed only if :func:`forward` was given your own matrix.
    dtype : {numpy.float64, numpy.float32}
        The precision of the arithmetic and of the result.
    workers : int
        The number of threads. The result does not depend on it.

    Returns
    -------
    numpy.ndarray, shape (..., rows * n, cols * n)
        The image, neither rounded nor clipped.

    Raises
    ------
    TypeError
        If `coefficients` does not hold real numbers, or `dtype` is another type.
    ValueError
        If the blocks are not square, do not match `order`, or hold NaN or infinity.

    See Also
    --------
    forward : Gives the coefficients.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, section 3.1.

    Examples
    --------
    >>> image = np.arange(144).reshape(12, 12)
    >>> coefficients = hadawm.transforms.forward(image, 12)
    >>> np.allclose(hadawm.transforms.inverse(coefficients), image)
    True
    """
    blocks = _as_reals("coefficients", coefficients)
    if blocks.ndim < 4 or blocks.shape[-1] != blocks.shape[-2]:
        raise ValueError(
            f"coefficients must have shape (..., rows, cols, n, n), got {blocks.shape}"
        )
    *stack, rows, columns, size, _ = blocks.shape
    matrix = as_matrix(size if order is None else order)
    if len(matrix) != size:
        raise ValueError(f"order must match the blocks' side of {size}, got {len(matrix)}")
    strips = blocks.reshape(-1, columns, size, size)
    result = _transform("coefficients", strips, matrix, dtype, workers, inverse=True)
    return result.reshape(*stack, rows * size, columns * size)


compiled_form(forward)(compiled_forward)
compiled_form(inverse)(compiled_inverse)


def _as_reals(name: str, value: ImageLike) -> NDArray[Any]:
    array = as_array(name, value)
    if array.dtype.kind not in "buif":
        raise TypeError(f"{name} must hold real numbers, got {array.dtype}")
    if array.size == 0:
        raise ValueError(f"{name} must not be empty, got shape {array.shape}")
    return array


def _transform(
    name: str,
    rows: NDArray[Any],
    matrix: NDArray[Any],
    dtype: DTypeLike,
    workers: int,
    *,
    inverse: bool,
) -> Floats:
    """Transform an array whose first axis counts rows of blocks."""
    workers = as_integer("workers", workers, least=1)
    precision = np.dtype(dtype)
    if precision not in _PRECISIONS:
        raise TypeError(f"dtype must be float32 or float64, got {precision}")
    order, factors = len(matrix), matrix.T if inverse else matrix
    butterflies = has_butterflies(matrix)
    result = np.empty((len(rows), rows.size // len(rows)), precision)

    def transform_band(start: int, stop: int) -> None:
        target = result[start:stop]
        source = kernel_input(rows[start:stop], precision).reshape(target.shape)
        if not butterflies:
            finite = by_products(source, target, kernel_input(factors, precision), inverse)
        elif order == 8:
            finite = by_tiles(source, target, inverse)
        else:
            finite = by_butterflies(source, target, order, inverse)
        if not finite:
            raise ValueError(f"{name} must be finite as {precision}, got NaN or infinity")

    over_bands(transform_band, len(rows), result.nbytes // len(rows), workers)
    return result
