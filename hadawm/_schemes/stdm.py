"""The robust rule: dither modulation of each block's product with a smooth carrier."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hadawm import transforms
from hadawm._base.caller import warn
from hadawm._base.checks import as_flag, as_real
from hadawm._base.images import as_array
from hadawm._schemes import modulation
from hadawm._schemes.base import Coefficients, Scheme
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

# These three belong to the format of stretched marks.
STRETCHED_ORDER = 4
_FIXED_PSNR = 50.0  # the default where the key fixes the step
# One step of a stretched mark, in root mean square changes of a block. It is less than the √12 of
# a uniform move, since undoing the overlap of neighbouring blocks costs about 1 dB.
_STRETCHED_STEP = 3.0

_IS_REBUILDING = ContextVar("is_rebuilding", default=False)


@dataclass(frozen=True, repr=False)
class STDM(modulation.DitherModulation):
    """The robust rule: spread-transform dither modulation, on a carrier that is hard to see.

    The carrier is a pattern of the block's size. A block holds its bit in its product with the
    carrier, which is moved to the nearest point of that bit's secret lattice. The mark survives
    JPEG, noise and changes of brightness. With `stretch`, it also survives any resize, a mirror,
    a quarter turn and a negative. With ``make_key(anchor=True)``, it survives a crop and any turn.

    Parameters
    ----------
    psnr : float, optional
        The strength, in decibels. Lower is more robust and more visible. With `stretch`, it is the
        picture's PSNR, and the default suits each cover's size and texture. Without, it is the mean
        within the blocks, and the default is 40.5 for blocks of 8 pixels and up to 49.5 for large
        ones. Clipping, or rounding to 8 bits above about 50 dB, may make it unreachable. The mark
        then still reads back exactly, at a lower PSNR.
    coefficients : sequence of (int, int), optional
        The 0-based (row, column) of each coefficient of the carrier, as
        :func:`hadawm.transforms.forward` lays them out at this `order`. They get equal weights, and
        the key decides for each block whether the second, fourth and so on are negated. The notes
        give the defaults.
    order : int or array_like, shape (n, n), optional
        The side of a block, a multiple of 4 up to 128, or any matrix of 4 to 128 orthogonal rows,
        such as ``transforms.walsh(8)``. A side stands for ``transforms.hadamard(side)``. The
        default is 4 with `stretch`, and otherwise the largest side that fits each cover.
    stretch : bool
        True ties the blocks to the picture instead of its pixels, and is the better choice for most
        work. The bits lie on a nearly square grid, and the luma is reduced to one block for each.
        `order` and `coefficients` then refer to that reduced picture.

    Warns
    -----
    UserWarning
        If the settings fall into one of the two traps in the notes.

    Raises
    ------
    TypeError, ValueError
        If `psnr` is not between 10 and 120, `order` is not valid, or the coefficients repeat or
        lie outside the block.

    Notes
    -----
    With `stretch`, the default carrier is the Hadamard coefficients (0, 3) and (3, 0). At another
    `order`, 3 gives way to the row that is most like one period of a cosine.

    Without `stretch`, the default carrier is **not Hadamard's**. It is the DCT's coefficients
    (1, 2) and (2, 1) in blocks under 12 pixels, and its (0, 2) and (2, 0) in larger ones. That has
    two consequences:

    - ``order=transforms.hadamard(8)`` means ``order=8``, and so still marks with the DCT. To mark
      with Hadamard's basis, give `coefficients` too, or use ``order=transforms.walsh(8)``. Under
      any matrix but the library's Hadamard matrix, the default places refer to that matrix.
    - ``coefficients=[(1, 2), (2, 1)]`` is not the default written out. Given places refer to
      Hadamard's matrix in natural order, whose row 1 is its finest, and JPEG erases that mark. The
      default written out also has ``order=transforms.dct(8)``.

    References
    ----------
    B. Chen and G. W. Wornell, "Quantization index modulation: a class of provably good methods
    for digital watermarking and information embedding", IEEE Trans. Inf. Theory 47 (4), 2001.

    Examples
    --------
    >>> hadawm.STDM(stretch=True)
    STDM(psnr=None, coefficients=None, order=None, stretch=True)
    >>> hadawm.STDM(psnr=40, coefficients=[(0, 2), (2, 0)], order=hadawm.transforms.walsh(8))
    STDM(psnr=40.0, coefficients=((0, 2), (2, 0)), order=<matrix of order 8, ...>)
    """

    psnr: float | None = None
    coefficients: Sequence[tuple[int, int]] | None = None
    order: int | ArrayLike | None = None
    # It is keyword-only so that a subclass's own fields keep their positions, and it is printed
    # only if true, since `evaluate` names a scheme's results by its text.
    stretch: bool = field(default=False, kw_only=True, repr=False)

    def __repr__(self) -> str:
        settings = f"psnr={self.psnr!r}, coefficients={self.coefficients!r}, order={self.order!r}"
        return f"{type(self).__qualname__}({settings}{', stretch=True' * self.stretch})"

    def _label(self) -> str:
        return "stretch/1" if self.stretch else "stdm/1"

    def _project(self, blocks: Coefficients, secret: bytes) -> tuple[Coefficients, Coefficients]:
        """Return each block's place on its lattice, in steps, and the change that adds one step."""
        n = blocks.shape[-1]
        flipped, dither = self._draw(secret, blocks.shape[:2])
        carriers = transforms.forward(self._carriers(n), self.order or n)[:, 0, 0]
        carrier, step = carriers[flipped.astype(int)], self._step(n)
        return np.sum(blocks * carrier, axis=(2, 3)) / step - dither, step * carrier

    def _carriers(self, n: int) -> NDArray[np.float64]:
        """Return the plain and the flipped carrier as pixels. Each has a norm of 1."""
        return np.asarray(modulation.plain_and_flipped(*self._terms(n)) / (math.sqrt(2) * n))

    def _terms(self, n: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Return the carrier's basis images, as a vertical and a horizontal profile for each.

        They are scaled like two Hadamard basis images, to a total energy of 2n².
        """
        basis = as_matrix(transforms.dct(n) if self._uses_dct() else self.order or n)
        rows, columns = np.transpose(self._places(n))
        return basis[rows], basis[columns] * math.sqrt(2 / len(rows))

    def _uses_dct(self) -> bool:
        return not (self.stretch or self.coefficients or isinstance(self.order, Matrix))

    def _places(self, n: int) -> Places:
        if self.stretch and self.coefficients is None:
            likeness = abs(as_matrix(self.order or n) @ transforms.dct(n)[2])
            row = int(likeness.round(6).argmax())
            return ((0, row), (row, 0)) if row else ((0, 0),)
        return check_inside(tuple(self.coefficients or _defaults(n)[0]), n)

    def _step(self, n: int) -> float:
        """Return the step that the key fixes, in gray levels. It is part of the format."""
        if self.stretch:
            step = _STRETCHED_STEP * n * 255 * 10 ** (-(self.psnr or _FIXED_PSNR) / 20)
        else:
            # A move that is uniform over one step has a mean square of step² / 12. The block's n²
            # pixels share that.
            step = math.sqrt(12) * n * 255 * 10 ** (-(self.psnr or _defaults(n)[1]) / 20)
        least, most = self._step_limits(n)
        return min(max(step, least), most)

    def _step_limits(self, n: int) -> tuple[float, float]:
        """Return the steps between which any block of 8-bit pixels can reach its lattice."""
        peak = float(abs(self._carriers(n)).max())
        least, most = modulation.LEAST_STEP * peak, modulation.SURE_RANGE / peak
        # Stretched blocks overlap, so each must leave its neighbours room at both ends.
        return (2 * least, most / 4) if self.stretch else (least, most)

    def __post_init__(self) -> None:
        given_order = self.order
        super().__post_init__()
        settle = functools.partial(object.__setattr__, self)
        settle("stretch", as_flag("stretch", self.stretch))
        if self.psnr is not None:
            settle("psnr", as_real("psnr", self.psnr, least=10, most=120))
        if self.coefficients is not None:
            settle("coefficients", as_places(self.coefficients))
        default_order = STRETCHED_ORDER if self.stretch else LARGEST_ORDER
        self._places(len(as_matrix(self.order or default_order)))
        if not (self.stretch or _IS_REBUILDING.get()):
            self._warn_of_traps(
                given_order is not None and as_array("order", given_order).ndim == 2
            )

    def _warn_of_traps(self, was_given_matrix: bool) -> None:
        """Warn of settings that look like a choice of one basis, and mark with another."""
        if was_given_matrix and self._uses_dct():
            warn(
                f"order=transforms.hadamard({self.order}) means order={self.order}, so this STDM "
                "marks with its default carrier, which is the DCT's; to mark with Hadamard's "
                "basis, give coefficients as well, or use stretch=True"
            )
        defaults = [sorted(places) for places, _ in _DEFAULTS.values()]
        if not was_given_matrix and sorted(self.coefficients or ()) in defaults:
            warn(
                f"coefficients={self.coefficients} is not STDM's default written out: these are "
                "places in Hadamard's matrix in natural order, where JPEG may erase the mark; "
                "leave coefficients out, or name the basis, as in order=transforms.dct(8) or "
                "order=transforms.hadamard(8)"
            )


def rebuild(kind: type[Scheme], settings: dict[str, Any]) -> Scheme:
    """Return a scheme from stored settings, with none of STDM's warnings of traps.

    Those were given when the user wrote the settings, and a stored ``order`` no longer shows
    whether it was a matrix.
    """
    token = _IS_REBUILDING.set(True)
    try:
        return kind(**settings)
    finally:
        _IS_REBUILDING.reset(token)


def _defaults(n: int) -> tuple[Places, float]:
    return _DEFAULTS[max(side for side in _DEFAULTS if side <= n)]
