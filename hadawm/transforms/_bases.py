"""Other matrices for the block transform, to set beside Hadamard's."""

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_integer
from hadawm.transforms._matrices import LARGEST, hadamard


def walsh(n: int) -> NDArray[np.int64]:
    """Return the rows of ``hadamard(n)`` in order of sequency, their number of changes of sign.

    Where `n` is a power of two, row k changes sign k times, as row k of :func:`dct` does.

    Parameters
    ----------
    n : int
        An order that :func:`hadamard` takes.

    Returns
    -------
    numpy.ndarray of int64, shape (n, n)

    Raises
    ------
    TypeError, ValueError
        If :func:`hadamard` has no matrix of that order.

    See Also
    --------
    hadamard : The same rows in natural order, as the paper has them.
    dct : Cosines, in the same order from coarse to fine.
    forward : Takes this matrix as its `order`.

    References
    ----------
    J. L. Walsh, "A closed set of normal orthogonal functions", *American Journal of Mathematics*
    45, 1923.

    Examples
    --------
    >>> hadawm.transforms.walsh(4)
    array([[ 1,  1,  1,  1],
           [ 1,  1, -1, -1],
           [ 1, -1, -1,  1],
           [ 1, -1,  1, -1]])
    """
    rows = hadamard(n)
    return rows[np.argsort(np.count_nonzero(np.diff(rows), axis=1), kind="stable")]


def dct(n: int) -> NDArray[np.float64]:
    r"""Return the orthonormal matrix of the discrete cosine transform of type II, as in JPEG.

    Row k is proportional to :math:`\cos(\pi k (x + 1/2) / n)`.

    Parameters
    ----------
    n : int
        The side, from 1 to 16384.

    Returns
    -------
    numpy.ndarray of float64, shape (n, n)

    Raises
    ------
    TypeError, ValueError
        If `n` is not an integer in that range.

    See Also
    --------
    walsh : Rows of ±1, in the same order from coarse to fine.
    haar : Rows that each cover only a part of the block.
    forward : Takes this matrix as its `order`.

    References
    ----------
    N. Ahmed, T. Natarajan and K. R. Rao, "Discrete cosine transform", *IEEE Transactions on
    Computers* C-23, 1974.

    Examples
    --------
    >>> hadawm.transforms.dct(4)[1].round(2)
    array([ 0.65,  0.27, -0.27, -0.65])
    """
    side = as_integer("n", n, least=1, most=LARGEST)
    k, x = np.ogrid[:side, :side]
    return np.asarray(np.sqrt(np.where(k, 2, 1) / side) * np.cos(np.pi * k * (x + 0.5) / side))


def haar(n: int) -> NDArray[np.float64]:
    """Return the orthonormal matrix of Haar's wavelets: the mean, and then from coarse to fine.

    Parameters
    ----------
    n : int
        The side, a power of two up to 16384.

    Returns
    -------
    numpy.ndarray of float64, shape (n, n)

    Raises
    ------
    TypeError, ValueError
        If `n` is not a power of two in that range.

    See Also
    --------
    walsh : Rows of ±1 that each cover the whole block.
    dct : Cosines that each cover the whole block.
    forward : Takes this matrix as its `order`.

    References
    ----------
    A. Haar, "Zur Theorie der orthogonalen Funktionensysteme", *Mathematische Annalen* 69, 1910.

    Examples
    --------
    >>> np.sign(hadawm.transforms.haar(4)).astype(int)
    array([[ 1,  1,  1,  1],
           [ 1,  1, -1, -1],
           [ 1, -1,  0,  0],
           [ 0,  0,  1, -1]])
    """
    side = as_integer("n", n, least=1, most=LARGEST)
    if side & (side - 1):
        raise ValueError(f"n must be a power of two, got {side}")
    rows = np.ones((1, 1))
    while len(rows) < side:
        rows = np.vstack([np.kron(rows, [1, 1]), np.kron(np.eye(len(rows)), [1, -1])]) / np.sqrt(2)
    return rows
