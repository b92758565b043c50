"""Dither modulation, the rule of STDM and QIM. They differ only in their pattern and their step.

A block's *phase* is its product with the pattern, in steps of the lattice, less its dither. Whole
phases stand for bit 0, and those halfway between them for bit 1.
"""

import math
from abc import abstractmethod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base import keystream
from hadawm._schemes.base import Bits, Coefficients, Scheme

Words: TypeAlias = NDArray[np.uint16]

DITHERS = 2**15  # the number of values that a block's dither can take
# The least step, in units of the pattern's largest entry. One gray level in one pixel then moves a
# block by at most an eighth of a step, so that whole levels can always come near a point.
LEAST_STEP = 8
# In gray levels. As a block goes from black to white, its product with a pattern of norm 1 can span
# at least this, divided by the pattern's largest entry. With a longer step than that, a block might
# be unable to reach any point of its bit's lattice.
SURE_RANGE = 250
# Embedding leaves a block at most this many steps from its lattice point. At 1 / 4 it would
# misread.
SLACK = 1 / 8
# A block more than this many steps from every point shows that the image was altered after marking.
STRAY = 0.14


class DitherModulation(Scheme):
    """Each block moves along its pattern to the nearest point of its bit's secret lattice."""

    dithered = True

    def embed(self, coefficients: Coefficients, bits: Bits, secret: bytes) -> Coefficients:
        """Return the coefficients with each block on the nearest point of its bit's lattice."""
        phase, one_step = self._project(coefficients, secret)
        target = np.rint(phase - bits / 2) + bits / 2
        return np.asarray(coefficients + (target - phase)[..., None, None] * one_step)

    def extract(self, coefficients: Coefficients, secret: bytes) -> Bits:
        """Return the bit of the lattice point that is nearest to each block."""
        phase, _ = self._project(coefficients, secret)
        return soft_bits(phase) > 0

    def soft(self, coefficients: Coefficients, secret: bytes) -> Coefficients:
        """Return 1 for a block on a point of bit 1, −1 on a point of bit 0, and 0 midway."""
        phase, _ = self._project(coefficients, secret)
        return soft_bits(phase)

    @abstractmethod
    def _project(self, blocks: Coefficients, secret: bytes) -> tuple[Coefficients, Coefficients]:
        """Return each block's phase, and the change of its coefficients that adds one step."""

    @abstractmethod
    def _label(self) -> str:
        """Return the name of the keyed stream of flips and dithers. It is part of the format."""

    def _words(self, secret: bytes, count: int) -> Words:
        """Return each block's keyed word. Its lowest bit is the flip, and the rest the dither."""
        return np.frombuffer(keystream.stream(secret, self._label(), 2 * count), "<u2").astype("u2")

    def _draw(self, secret: bytes, shape: tuple[int, ...]) -> tuple[Bits, NDArray[np.float32]]:
        """Return whether each block's pattern is flipped, and its dither in steps."""
        words = self._words(secret, math.prod(shape)).reshape(shape)
        return words & 1 == 1, (words >> 1) / np.float32(DITHERS)

    def _repairs(self) -> bool:
        return True


def plain_and_flipped(down: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of ``outer(down[t], across[t])``, and that sum with every odd t negated."""
    signs = np.where(np.arange(len(down)) % 2, -1, 1)[:, None]
    return np.array([down.T @ across, down.T @ (signs * across)])


def soft_bits(phase: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return a triangle wave: −1 on the points of bit 0, and 1 on those of bit 1."""
    return np.asarray(4 * abs(phase - np.rint(phase)) - 1)
