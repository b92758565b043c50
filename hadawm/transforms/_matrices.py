"""Hadamard matrices, and checks on a user's own. The matrix of each order is part of the format."""

from __future__ import annotations

import functools
import math
import zlib
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import as_integer
from hadawm._base.images import as_array
from hadawm.transforms._fields import jacobsthal, prime_power

Signs: TypeAlias = NDArray[np.int8]

LARGEST = 16384  # 2 GiB as int64
_MOST_COSINE = 1e-5  # between two rows that count as orthogonal; float32 stays well below it
_EXACT = 1e-13  # a matrix this close to orthonormal is left as it is
_TWO = np.array([[1, 1], [1, -1]], np.int8)
_ZERO_BLOCK = np.array([[1, -1], [-1, -1]], np.int8)  # what Paley II puts for each zero

# First rows of four symmetric circulants with A² + B² + C² + D² = order · I.
_WILLIAMSON = {
    92: (
        "+-+-+--++-++++-++--+-+-",
        "+++-++---+-++-+---++-++",
        "+++--+----+--+----+--++",
        "++-++++---++++---++++-+",
    ),
    116: (
        "+--++----+-++++++++-+----++--",
        "+--+---+-+--++++++--+-+---+--",
        "++--++-+-++++----++++-+-++--+",
        "+-+++-+++--+-++++-+--+++-+++-",
    ),
}


class Matrix(tuple[tuple[float, ...], ...]):
    """The rows of a user's matrix: hashable, equal by value, and short in print."""

    def __repr__(self) -> str:
        entries = np.array(self, np.int8 if self.is_hadamard else "<f8")
        return f"<matrix of order {len(self)}, {zlib.crc32(entries.data):08x}>"

    @property
    def is_hadamard(self) -> bool:
        """Whether the entries are ±1. Any other matrix is kept orthonormal."""
        return isinstance(self[0][0], int)


def hadamard(order: int) -> NDArray[np.int64]:
    r"""Return the normalized Hadamard matrix of an order.

    Its entries are ±1, its first row and column are all 1, and :math:`H H^T = n I`. Powers of
    two give Sylvester's matrix in natural order, as in the paper. :doc:`/method/transform` has
    the other constructions. The matrix of an order never changes.

    Parameters
    ----------
    order : int
        Any multiple of 4 up to 152, or a larger one, up to 16384, that the constructions reach.

    Returns
    -------
    numpy.ndarray of int64, shape (order, order)
        A new array.

    Raises
    ------
    ValueError
        If there is no matrix for `order`. The message names the nearest orders that have one.

    See Also
    --------
    forward : Transforms blocks by this matrix, or by your own.
    walsh : The same rows, from coarse to fine.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, section 3.1.

    Examples
    --------
    >>> hadawm.transforms.hadamard(4)
    array([[ 1,  1,  1,  1],
           [ 1, -1,  1, -1],
           [ 1,  1, -1, -1],
           [ 1, -1, -1,  1]])
    """
    return of_order(order).astype(np.int64)


def of_order(order: object) -> Signs:
    """Return the shared, read-only matrix of an order."""
    size = as_integer("order", order, least=-math.inf)
    if size < 4 or size > LARGEST or _recipe(size) is None:
        below = range(min(size, LARGEST), 3, -1)
        above = range(max(size, 4), LARGEST + 1)
        nearest = [next(filter(_recipe, side), None) for side in (below, above)]
        raise ValueError(
            f"order must be a multiple of 4 with a known Hadamard matrix, got {size}; "
            f"the nearest: {' and '.join(str(n) for n in nearest if n)}"
        )
    return _build(size)


def as_matrix(order: int | ArrayLike) -> NDArray[Any]:
    """Return the matrix that an ``order=`` argument stands for: ours, or the user's own.

    It is scaled like a Hadamard matrix, so that M·Mᵀ = n·I.
    """
    matrix = as_rows(order)
    return matrix if matrix.dtype == np.int8 else matrix * math.sqrt(len(matrix))


def as_rows(order: int | ArrayLike) -> NDArray[Any]:
    """Check an ``order=`` argument. Return a Hadamard matrix as int8, and any other orthonormal.

    Passing the result in again returns it unchanged, so a matrix survives a key file bit for bit.
    """
    if isinstance(order, str):
        raise TypeError(
            f"order must be an integer or a matrix, such as hadawm.transforms.dct(8), "
            f"got the string {order!r:.60}"
        )
    matrix = as_array("order", order)
    if matrix.ndim == 0:
        return of_order(order)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        raise ValueError(f"order must be an integer or a square matrix, got shape {matrix.shape}")
    if matrix.dtype.kind not in "iuf":
        raise ValueError(f"order must be a matrix of real numbers, got {matrix.dtype}")
    given, identity = matrix.astype(np.float64), np.eye(len(matrix))
    largest = abs(given).max(axis=1, keepdims=True)
    if not (np.isfinite(largest).all() and largest.all()):
        raise ValueError("order must be a finite matrix with no row of zeros")
    rows = given / largest
    is_hadamard = abs(rows).min() > 1 - _MOST_COSINE
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    if abs(rows @ rows.T - identity).max() > _MOST_COSINE:
        raise ValueError("order must be a matrix of orthogonal rows; these are not orthogonal")
    if is_hadamard:
        return np.asarray(np.sign(rows), np.int8)
    if largest.max() <= 1 + _EXACT and abs(given @ given.T - identity).max() <= _EXACT:
        return given
    left, _, right = np.linalg.svd(rows)  # Their product is the nearest orthonormal matrix.
    return np.asarray(left @ right)


def has_butterflies(matrix: NDArray[Any]) -> bool:
    """Tell whether the fast kernels apply: to Sylvester's matrices of order 8 or more."""
    size = len(matrix)
    if size < 8 or size & (size - 1):
        return False
    return matrix is _build(size) or np.array_equal(matrix, _build(size))


@functools.lru_cache(maxsize=64)
def _build(order: int) -> Signs:
    if order == 2:
        return _TWO
    recipe = _recipe(order)
    assert recipe is not None
    matrix = recipe().astype(np.int8)
    matrix *= matrix[:, :1].copy()
    matrix *= matrix[0].copy()
    matrix.flags.writeable = False
    return matrix


@functools.cache
def _recipe(order: int) -> Callable[[], Signs] | None:
    """Return the first construction that reaches `order`, without building anything."""
    if order % 4:
        return None
    if order & (order - 1) == 0:
        return functools.partial(_kronecker, 2, order // 2)
    if field := prime_power(order - 1):
        return functools.partial(_paley_one, *field)
    if order % 8 == 4 and (field := prime_power(order // 2 - 1)):
        return functools.partial(_paley_two, *field)
    if order in _WILLIAMSON:
        return functools.partial(_williamson, _WILLIAMSON[order])
    for factor in (2, *range(4, math.isqrt(order) + 1, 4)):
        if order % factor == 0 and (factor == 2 or _recipe(factor)) and _recipe(order // factor):
            return functools.partial(_kronecker, factor, order // factor)
    return None


def _kronecker(left: int, right: int) -> Signs:
    return np.kron(_build(left), _build(right))


def _paley_one(prime: int, power: int) -> Signs:
    skew = _bordered(prime, power, column=-1)
    np.fill_diagonal(skew, 1)
    return skew


def _paley_two(prime: int, power: int) -> Signs:
    conference = _bordered(prime, power, column=1)
    diagonal = np.kron(np.eye(len(conference), dtype=np.int8), _ZERO_BLOCK)
    return np.kron(conference, _TWO) + diagonal


def _bordered(prime: int, power: int, column: int) -> Signs:
    matrix = np.pad(jacobsthal(prime, power), (1, 0))
    matrix[0, 1:] = 1
    matrix[1:, 0] = column
    return matrix


def _williamson(first_rows: tuple[str, ...]) -> Signs:
    rows = np.array([[1 if sign == "+" else -1 for sign in row] for row in first_rows], np.int8)
    index = np.arange(rows.shape[1])
    a, b, c, d = rows[:, index - index[:, None]]
    return np.block([[a, b, c, d], [-b, a, -d, c], [-c, d, a, -b], [-d, -c, b, a]])
