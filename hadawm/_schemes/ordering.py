"""The paper's rule, from its section 3: a bit is the order of two Hadamard coefficients."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hadawm._base.checks import as_flag, as_real
from hadawm._schemes.base import Bits, Coefficients, Scheme
from hadawm._schemes.layout import LARGEST_ORDER
from hadawm._schemes.places import Places, as_places, check_inside
from hadawm.transforms._matrices import as_matrix

_FLAT = 1e-9  # the most that the entries of a row may differ, if it stands for the mean


@dataclass(frozen=True)
class Ordering(Scheme):
    """The paper's rule: a block holds 1 where b₁ ≥ b₂, for two of its coefficients.

    Only blocks that are in the wrong order, or tied, change. The mark is faint and fragile:
    see :class:`STDM` for one that survives JPEG.

    Parameters
    ----------
    b : float, optional
        How far each coefficient moves past their midpoint, in 8-bit gray levels. The default is
        ``order / 4 + 0.01``, just enough to change a flat block.
    coefficients : ((int, int), (int, int)), optional
        The 0-based (row, column) of b₁ and of b₂. The default is the paper's
        ``((2, 2), (2, 4))``, or ``((2, 2), (2, 3))`` in order 4.
    order : int or array_like, shape (n, n), optional
        The side of a block, a multiple of 4 up to 128, or any matrix of 4 to 128 orthogonal rows,
        such as ``transforms.dct(8)``. The default is the largest side that fits each cover.
    repair : bool
        Change the blocks that clipping or rounding left wrong further, until they read right. False
        gives the paper's literal rule, with halves rounded up, which may lose bits.

    Raises
    ------
    TypeError, ValueError
        If `b` is not positive, `order` is not valid, or the coefficients are equal, lie outside
        the block, or include that of the block's mean, (0, 0), which no other can exceed.

    Examples
    --------
    >>> hadawm.Ordering(b=4)
    Ordering(b=4.0, coefficients=None, order=None, repair=True)
    """

    b: float | None = None
    coefficients: tuple[tuple[int, int], tuple[int, int]] | None = None
    order: int | ArrayLike | None = None
    repair: bool = True

    def embed(self, coefficients: Coefficients, bits: Bits, secret: bytes) -> Coefficients:
        """Return the coefficients with each b₁ and b₂ in their bit's order (section 3.1)."""
        order, marked = coefficients.shape[-1], coefficients.astype(np.float64)
        b1, b2 = (marked[..., row, column] for row, column in self._pair(order))
        sign, d = np.where(bits, 1, -1), abs(b1 - b2) / 2
        move = np.where(sign * (b1 - b2) <= 0, sign * (d + self._b(order)), 0)
        b1 += move
        b2 -= move
        return marked

    def extract(self, coefficients: Coefficients, secret: bytes) -> Bits:
        """Return whether b₁ ≥ b₂ in each block (section 3.2)."""
        b1, b2 = (coefficients[..., i, j] for i, j in self._pair(coefficients.shape[-1]))
        return b1 >= b2

    def soft(self, coefficients: Coefficients, secret: bytes) -> Coefficients:
        """Return b₁ − b₂ in each block, as a share of the lead that embedding gives, up to ±1.

        Parameters
        ----------
        coefficients, secret : numpy.ndarray, bytes
            As for :meth:`Scheme.embed`.
        """
        b1, b2 = (coefficients[..., i, j] for i, j in self._pair(coefficients.shape[-1]))
        return np.asarray(np.clip((b1 - b2) / (2 * self._b(coefficients.shape[-1])), -1, 1))

    def _b(self, order: int) -> float:
        return self.b or order / 4 + 0.01

    def _pair(self, order: int) -> Places:
        """Return the places of b₁ and b₂. The paper's B(3,3) and B(3,5) count from 1."""
        return check_inside(self.coefficients or ((2, 2), (2, 3 if order == 4 else 4)), order)

    def _repairs(self) -> bool:
        return self.repair

    def __post_init__(self) -> None:
        super().__post_init__()
        settle = functools.partial(object.__setattr__, self)
        settle("repair", as_flag("repair", self.repair))
        if self.b is not None:
            settle("b", as_real("b", self.b))
            if self.b <= 0:
                raise ValueError(f"b must be positive, got {self.b:g}")
        if self.coefficients is not None:
            settle("coefficients", as_places(self.coefficients, count=2))
        h = as_matrix(self.order or LARGEST_ORDER)
        pair, is_flat = self._pair(len(h)), np.ptp(h, axis=1) < _FLAT
        if means := [place for place in pair if is_flat[list(place)].all()]:
            raise ValueError(
                f"coefficients must not include {means[0]}, which no other can exceed, got {pair}"
            )
