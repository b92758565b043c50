"""What a scheme must provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._schemes.layout import Layout, as_block_order

Bits: TypeAlias = NDArray[np.bool_]
Coefficients: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class Scheme(ABC):
    """A rule that puts one bit in each block. Derive a frozen dataclass to write your own.

    The library does layout, colour, depth, rounding and clipping. The fields are saved in the
    key. One named ``order`` sets the side of a block, or holds a matrix of orthogonal rows; without
    it, the order is the largest that fits. :doc:`/guide/extending` has an example.

    An optional third method, ``soft(coefficients, secret)``, serves ``extract(soft=True)``. It
    returns a number from −1 to 1 for each block, whose sign is the bit.

    Attributes
    ----------
    dithered : bool
        Set it to True in the class if, in any picture that the scheme did not mark with a secret,
        that secret makes each bit read as an independent, fair coin. :func:`verify` then needs no
        shuffled key, and the scheme can mark a copy for a `recipient`.
    """

    dithered = False

    def __post_init__(self) -> None:
        order = getattr(self, "order", None)
        if order is not None and (checked := as_block_order(order)) is not order:
            object.__setattr__(self, "order", checked)

    @abstractmethod
    def embed(self, coefficients: Coefficients, bits: Bits, secret: bytes) -> Coefficients:
        """Return the coefficients, changed so that each block holds its bit.

        Parameters
        ----------
        coefficients : numpy.ndarray of float64, shape (h, w, order, order)
            :func:`hadawm.transforms.forward` of the blocks' luma, in 8-bit gray levels.
        bits : numpy.ndarray of bool, shape (h, w)
            The scrambled logo.
        secret : bytes
            The key's secret, for whatever the rule draws at random.
        """

    @abstractmethod
    def extract(self, coefficients: Coefficients, secret: bytes) -> Bits:
        """Return the bit that each block holds, as bools of shape (h, w).

        Parameters
        ----------
        coefficients, secret : numpy.ndarray, bytes
            As for :meth:`embed`.
        """

    def _repairs(self) -> bool:
        """Tell whether to mark a block again if clipping has made it read as the wrong bit."""
        return False

    def _for_layout(self, layout: Layout) -> Scheme:
        """Return the scheme to run on this layout. Override it if the rule depends on that."""
        return self
