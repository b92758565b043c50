"""Folding a tile that lies as it was written.

Its repeats are whole pixels apart, so they add up row by row, many times as fast as along a mesh.
"""

import numpy as np

from hadawm._base.jit import kernel, kernel_input
from hadawm._tile.read.whitening import Whitened
from hadawm._tile.tile import Plane, Spectrum, harmonics


class UprightSum:
    """The sum of a tile's repeats, to which parts of a whitened picture are added."""

    def __init__(self, layers: int, period: int) -> None:
        self._sums = np.zeros((layers, period, period), np.float32)

    def add(self, whitened: Whitened, top: int, left: int = 0) -> None:
        """Add the part whose first pixel is in this row and column of the picture."""
        _add(kernel_input(whitened[: len(self._sums)]), top, left, self._sums)

    def spectrum(self) -> Spectrum:
        """Return the harmonics of the sum."""
        return harmonics(self._sums)


@kernel
def _add(whitened: Whitened, top: int, left: int, sums: Plane) -> None:
    count, height, width = whitened.shape
    period = sums.shape[1]
    for layer in range(count):
        for y in range(height):
            row = (top + y) % period
            for start in range(-(left % period), width, period):
                for x in range(max(start, 0), min(start + period, width)):
                    sums[layer, row, np.uint64(x - start)] += np.float32(
                        whitened[layer, y, np.uint64(x)]
                    )
