"""What QIM and STDM share: a secret lattice for each block, and a pattern that the key may flip.

A block's *phase* is its product with the pattern, in steps of the lattice, less its dither. Whole
phases stand for bit 0, and those halfway between them for bit 1.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base import keystream
from hadawm._schemes.base import Bits

# The least step, in units of the pattern's largest entry. One gray level in one pixel then moves a
# block by at most an eighth of a step, so that whole levels can always come near a point.
LEAST_STEP = 8
# In gray levels. As a block goes from black to white, its product with a pattern of norm 1 can span
# at least this, divided by the pattern's largest entry. With a longer step than that, a block might
# be unable to reach any point of its bit's lattice.
SURE_RANGE = 250


def draw(secret: bytes, label: str, shape: tuple[int, ...]) -> tuple[Bits, NDArray[np.float32]]:
    """Return whether each block's pattern is flipped, and its dither in steps."""
    stream = keystream.stream(secret, label, 2 * math.prod(shape))
    numbers = np.frombuffer(stream, "<u2").reshape(shape)
    return numbers % 2 == 1, (numbers // 2 / 2**15).astype(np.float32)


def plain_and_flipped(down: NDArray[Any], across: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of ``outer(down[t], across[t])``, and that sum with every odd t negated."""
    signs = np.where(np.arange(len(down)) % 2, -1, 1)[:, None]
    return np.array([down.T @ across, down.T @ (signs * across)])


def soft_bits(phase: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return a triangle wave: −1 on the points of bit 0, and 1 on those of bit 1."""
    return np.asarray(4 * abs(phase - np.rint(phase)) - 1)
