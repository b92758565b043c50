"""Applying a key's permutation, and undoing it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel


class Scrambler:
    """A valid permutation and its inverse, as the compact indices that gather fastest."""

    def __init__(self, permutation: NDArray[np.int64]) -> None:
        self._forward = permutation.astype(np.uint32)
        self._backward = np.empty_like(self._forward)
        self._backward[permutation] = np.arange(permutation.size)

    def scramble(self, watermark: NDArray[Any]) -> NDArray[Any]:
        """Return a watermark's bits, or a value for each, in block order."""
        _permute_into(watermark, self._forward, bits := np.empty(watermark.shape, watermark.dtype))
        return bits

    def unscramble(self, bits: NDArray[Any]) -> NDArray[Any]:
        """Return the watermark that bits in block order stand for."""
        _permute_into(bits, self._backward, watermark := np.empty(bits.shape, bits.dtype))
        return watermark


@kernel
def _permute_into(bits: NDArray[Any], indices: NDArray[np.uint32], result: NDArray[Any]) -> None:
    for position in range(len(indices)):
        result.flat[position] = bits.flat[indices[position]]
