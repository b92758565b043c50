"""What `forward` and `inverse` do when a user's numba function calls them.

They check the same things as in Python, and run the same kernels. A wrong type is refused while the
user's function is compiled, and a wrong value when it runs.
"""

from __future__ import annotations

from typing import Any

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

from hadawm._base.jit import compiled_form, jitable, kernel, require_type
from hadawm.transforms._kernels import Floats, by_butterflies, by_products, by_tiles
from hadawm.transforms._matrices import LARGEST, as_matrix, has_butterflies

_REALS = types.Boolean, types.Integer, types.Float
# With plain True and False, numba would compile each kernel once for each of the two.
_FORWARD: Any = np.False_
_INVERSE: Any = np.True_
_OF_ORDER_4 = as_matrix(4).astype(np.float64)


def compiled_forward(image: Any, order: Any = 8, dtype: Any = np.float64, workers: Any = 1) -> Any:
    """Return the form of `forward` for these numba types."""
    precision = _precision("image", image, 2, dtype, workers)

    def forward(image: Any, order: Any = 8, dtype: Any = np.float64, workers: Any = 1) -> Any:
        _check(image.size, workers)
        (n, matrix), (height, width) = _side_and_matrix(order, None), image.shape[-2:]
        if height % n or width % n:
            raise ValueError("image must end in two axes that are multiples of the order")
        rows = _contiguous(image, precision).reshape(image.size // (n * width), n * width)
        shape = image.shape[:-2] + (height // n, width // n, n, n)  # noqa: RUF005
        return _transform(rows, n, matrix, _FORWARD).reshape(shape)

    return forward


def compiled_inverse(
    coefficients: Any, order: Any = None, dtype: Any = np.float64, workers: Any = 1
) -> Any:
    """Return the form of `inverse` for these numba types."""
    precision = _precision("coefficients", coefficients, 4, dtype, workers)

    def inverse(
        coefficients: Any, order: Any = None, dtype: Any = np.float64, workers: Any = 1
    ) -> Any:
        _check(coefficients.size, workers)
        rows, columns, height, width = coefficients.shape[-4:]
        if height != width:
            raise ValueError("coefficients must have shape (..., rows, cols, n, n)")
        n, matrix = _side_and_matrix(order, width)
        if n != width:
            raise ValueError("order must match the blocks' side")
        strip = columns * n * n
        strips = _contiguous(coefficients, precision).reshape(coefficients.size // strip, strip)
        shape = coefficients.shape[:-4] + (rows * n, columns * n)  # noqa: RUF005
        return _transform(strips, n, matrix, _INVERSE).reshape(shape)

    return inverse


def _precision(name: str, array: Any, least_axes: int, dtype: Any, workers: Any) -> Any:
    """Check the types of the arguments, and return NumPy's type for `dtype`."""
    is_right = isinstance(array, types.Array) and isinstance(array.dtype, _REALS)
    need = f"an array of real numbers with at least {least_axes} axes"
    require_type(is_right and array.ndim >= least_axes, name, need, array)
    require_type(isinstance(workers, types.Integer | int), "workers", "an integer", workers)
    # An argument that was left out arrives as its default, and not as a numba type.
    kind = types.float64 if dtype is np.float64 else getattr(dtype, "dtype", None)
    is_dtype = dtype is np.float64 or isinstance(dtype, types.NumberClass | types.DType)
    precisions = {types.float32: np.float32, types.float64: np.float64}
    require_type(is_dtype and kind in precisions, "dtype", "np.float32 or np.float64", dtype)
    return precisions[kind]


@jitable
def _check(size: int, workers: int) -> None:
    if size == 0:
        raise ValueError("the array to transform must not be empty")
    if workers < 1:
        raise ValueError("workers must be at least 1")


def _contiguous(array: NDArray[Any], precision: Any) -> NDArray[Any]:
    return np.ascontiguousarray(array, precision)


@compiled_form(_contiguous)
def _compiled_contiguous(array: Any, precision: Any) -> Any:
    if array.dtype == precision.dtype and array.aligned:
        return lambda array, precision: np.ascontiguousarray(array)
    return lambda array, precision: np.ascontiguousarray(array).astype(precision)


def _side_and_matrix(order: Any, default: Any) -> tuple[int, Floats]:
    """Return the side of a block, and the matrix: an empty one if butterflies stand for it.

    `default` is the order that None stands for, if it may be None.
    """
    matrix = as_matrix(default if order is None else order)
    factors = np.empty((0, 0)) if has_butterflies(matrix) else matrix
    return len(matrix), np.array(factors, np.float64, order="C")


@compiled_form(_side_and_matrix)
def _compiled_side_and_matrix(order: Any, default: Any) -> Any:
    if order == types.none and default != types.none:
        return lambda order, default: _side_and_matrix(default, default)
    if isinstance(order, types.Array):
        return lambda order, default: _ask_python(order)
    require_type(isinstance(order, types.Integer), "order", "an integer or an array", order)

    def of_order(order: int, default: int) -> tuple[int, Floats]:
        side = np.int64(order)
        if side == 4:
            return 4, _OF_ORDER_4.copy()
        if 8 <= side <= LARGEST and side & (side - 1) == 0:
            return int(side), np.empty((0, 0))
        return _ask_python(side)

    return of_order


@jitable
def _ask_python(order: Any) -> tuple[int, Floats]:
    """Have Python build or check a matrix, which holds the interpreter's lock meanwhile."""
    with numba.objmode(side="int64", matrix="float64[:, ::1]"):
        side, matrix = _side_and_matrix(order, None)
    return side, matrix


@kernel
def _transform(source: Floats, side: int, matrix: Floats, inverse: bool) -> Floats:
    target = np.empty(source.shape, source.dtype)
    if matrix.size:
        factors = np.empty((side, side), source.dtype)
        for row in range(side):
            for column in range(side):
                factors[row, column] = matrix[column, row] if inverse else matrix[row, column]
        finite = by_products(source, target, factors, inverse)
    elif side == 8:
        finite = by_tiles(source, target, inverse)
    else:
        finite = by_butterflies(source, target, side, inverse)
    if not finite:
        raise ValueError("the array to transform must be finite, got NaN or infinity")
    return target
