"""The robust rule: dither modulation of each block's product with a smooth carrier."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm import transforms
from hadawm._base.checks import as_real
from hadawm._schemes import lattice
from hadawm._schemes.base import Coefficients
from hadawm._schemes.layout import LARGEST_ORDER
from hadawm._schemes.places import Places, as_places, check_inside
from hadawm.transforms._matrices import Matrix, as_matrix

# The default coefficients and PSNR by the side of a block. Each entry holds up to the next side.
# They are part of the format. The manual's page of results on carriers shows how they were chosen.
_DEFAULTS = {
    4: (((1, 2), (2, 1)), 39.0),
    8: (((1, 2), (2, 1)), 40.5),
    12: (((0, 2), (2, 0)), 46.0),
    16: (((0, 2), (2, 0)), 47.5),
    20: (((0, 2), (2, 0)), 49.0),
    24: (((0, 2), (2, 0)), 49.5),
}


@dataclass(frozen=True)
class STDM(lattice.DitherModulation):
    """The robust rule: spread-transform dither modulation, on a carrier that is hard to see.

    The carrier is a pattern of the block's size. A block holds its bit in its product with the
    carrier, which is moved to the nearest point of that bit's secret lattice. The mark survives
    JPEG, noise and changes of brightness. With ``make_key(anchor=True)``, it also survives a
    crop, a resize and a rotation.

    Parameters
    ----------
    psnr : float, optional
        The mean PSNR within the blocks, in decibels, so the picture's is no lower. Lower is more
        robust and more visible. The default depends on the side of a block: 40.5 for 8 pixels, and
        up to 49.5 for large blocks. Clipping, or rounding to 8 bits above about 50 dB, may make it
        unreachable. The mark then still reads back exactly, at a lower PSNR.
    coefficients : sequence of (int, int), optional
        The 0-based (row, column) of each coefficient of the carrier, as
        :func:`hadawm.transforms.forward` lays them out. They get equal weights, and the key
        decides for each block whether the second, fourth and so on are negated. The default is
        (1, 2) and (2, 1) in blocks under 12 pixels, and (0, 2) and (2, 0) in larger ones. Those
        are places in your own matrix, if `order` is one. Otherwise they are places in the DCT,
        and the carrier is the weighted sum of Hadamard coefficients that equals them.
    order : int or array_like, shape (n, n), optional
        The side of a block, a multiple of 4 up to 128, or any matrix of 4 to 128 orthogonal rows,
        such as ``transforms.walsh(8)``. The default is the largest side that fits each cover.

    Raises
    ------
    TypeError, ValueError
        If `psnr` is not between 10 and 120, `order` is not valid, or the coefficients repeat or
        lie outside the block.

    References
    ----------
    B. Chen and G. W. Wornell, "Quantization index modulation: a class of provably good methods
    for digital watermarking and information embedding", IEEE Trans. Inf. Theory 47 (4), 2001.

    Examples
    --------
    >>> hadawm.STDM(psnr=40, coefficients=[(0, 2), (2, 0)], order=hadawm.transforms.walsh(8))
    STDM(psnr=40.0, coefficients=((0, 2), (2, 0)), order=<matrix of order 8, ...>)
    """

    psnr: float | None = None
    coefficients: Sequence[tuple[int, int]] | None = None
    order: int | ArrayLike | None = None

    def _project(self, blocks: Coefficients, secret: bytes) -> tuple[Coefficients, Coefficients]:
        """Return each block's place on its lattice, in steps, and the change that adds one step."""
        n = blocks.shape[-1]
        flipped, dither = lattice.draw(secret, "stdm/1", blocks.shape[:2])
        carriers = transforms.forward(self._carriers(n), self.order or n)[:, 0, 0]
        carrier, step = carriers[flipped.astype(int)], self._step(n)
        return np.sum(blocks * carrier, axis=(2, 3)) / step - dither, step * carrier

    def _carriers(self, n: int) -> NDArray[np.float64]:
        """Return the plain and the flipped carrier as pixels. Each has a norm of 1."""
        return np.asarray(lattice.plain_and_flipped(*self._terms(n)) / (math.sqrt(2) * n))

    def _terms(self, n: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the carrier's basis images, as a vertical and a horizontal profile for each.

        They are scaled like two Hadamard basis images, to a total energy of 2n².
        """
        is_smooth = self.coefficients is None and not isinstance(self.order, Matrix)
        basis = as_matrix(transforms.dct(n) if is_smooth else self.order or n)
        rows, columns = np.transpose(self._places(n))
        return basis[rows], basis[columns] * math.sqrt(2 / len(rows))

    def _places(self, n: int) -> Places:
        return check_inside(tuple(self.coefficients or _defaults(n)[0]), n)

    def _step(self, n: int) -> float:
        """Return the lattice's step in gray levels. It is part of the format."""
        psnr = self.psnr or _defaults(n)[1]
        # A move that is uniform over one step has a mean square of step² / 12, shared by n² pixels.
        step = math.sqrt(12) * n * 255 * 10 ** (-psnr / 20)
        peak = float(abs(self._carriers(n)).max())
        return min(max(step, lattice.LEAST_STEP * peak), lattice.SURE_RANGE / peak)

    def __post_init__(self) -> None:
        super().__post_init__()
        settle = functools.partial(object.__setattr__, self)
        if self.psnr is not None:
            settle("psnr", as_real("psnr", self.psnr, least=10, most=120))
        if self.coefficients is not None:
            settle("coefficients", as_places(self.coefficients))
        self._places(len(as_matrix(self.order or LARGEST_ORDER)))


def _defaults(n: int) -> tuple[Places, float]:
    return _DEFAULTS[max(side for side in _DEFAULTS if side <= n)]
