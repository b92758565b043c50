"""Dither modulation of each block's two coarsest Hadamard coefficients."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hadawm import transforms
from hadawm._base.checks import as_integer, as_real
from hadawm._base.psnr import STANDARD_PSNR
from hadawm._schemes import modulation
from hadawm._schemes.base import Coefficients
from hadawm._schemes.layout import Layout

_LARGEST_ENTRY = 2.0  # of the pattern
_LARGEST_MOVE = 63.0  # gray levels; beyond it, a block may have no lattice point within reach


@dataclass(frozen=True)
class QIM(modulation.DitherModulation):
    """Quantization index modulation of each block's coarsest pattern, with a keyed dither.

    It survives JPEG, noise and changes of brightness, but shows as squares on skin, sky and
    screenshots. :class:`STDM` is about as robust, and much harder to see.

    Parameters
    ----------
    psnr : float
        The PSNR to aim for, in decibels. Lower is more robust and more visible. It is a mean over
        the blocks: from 30 to 55 dB, photographs come within 0.5 dB of it with a logo of 32×32 or
        more, but an 8×8 logo may miss by 1.5 dB, and a smaller one by more. If rounding or clipping
        makes it unreachable, the mark still reads back exactly, at a lower PSNR.
    order : int, optional
        The side of a block: a multiple of 4, up to 128. The default is the largest that fits
        each cover.

    Raises
    ------
    TypeError, ValueError
        If `psnr` is not between 10 and 120, or `order` is not valid.

    Examples
    --------
    >>> hadawm.QIM(psnr=40)
    QIM(psnr=40.0, order=None)
    """

    psnr: float = STANDARD_PSNR
    order: int | None = None

    _coverage: ClassVar[float] = 1.0  # the share of the image that lies in blocks

    def _project(self, blocks: Coefficients, secret: bytes) -> tuple[Coefficients, Coefficients]:
        """Return each block's place on its lattice, in steps, and the change that adds one step."""
        n = blocks.shape[-1]
        flipped, dither = self._draw(secret, blocks.shape[:2])
        g = np.tile(np.repeat([1, -1], n // 2), (n, 1))
        # The pattern is one quarter of the block minus the diagonally opposite quarter. If n is a
        # power of 2, that is a sum of two Hadamard basis images.
        pattern = transforms.forward([g + g.T, g - g.T], n)[flipped.astype(int), 0, 0]
        sums, step = np.sum(blocks * pattern, axis=(2, 3)), self._step(n, self._coverage)
        return sums / step - dither, pattern * step / (2 * n * n)

    def _label(self) -> str:
        return "qim/1"

    def _step(self, order: int, coverage: float) -> float:
        """Return the lattice's step in gray levels of a block's sum. It is part of the format."""
        # Half of a block moves, and a move that is uniform within ±m has a mean square of m² / 3.
        largest = 255 * math.sqrt(3 * 10 ** (-self.psnr / 10) / (coverage / 2))
        least = modulation.LEAST_STEP * _LARGEST_ENTRY
        return max(2 * order**2 * min(largest, _LARGEST_MOVE), least)

    def _for_layout(self, layout: Layout) -> QIM:
        object.__setattr__(fitted := copy.copy(self), "_coverage", layout.coverage)
        return fitted

    def __post_init__(self) -> None:
        object.__setattr__(self, "psnr", as_real("psnr", self.psnr, least=10, most=120))
        if self.order is not None:  # The pattern is the same under any matrix.
            as_integer("order", self.order, least=-math.inf)
        super().__post_init__()
