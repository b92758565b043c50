"""The grid of cells that holds a watermark's bits, and which of its blocks a picture shows."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._schemes.base import Bits
from hadawm._schemes.layout import Layout


def grid_for(shape: tuple[int, ...]) -> tuple[int, int]:
    """Return the rows and columns of cells. A string of bits fills a nearly square grid."""
    if len(shape) == 2:
        return shape[0], shape[1]
    columns = math.isqrt(shape[0] - 1) + 1
    return -(-shape[0] // columns), columns


def onto_grid(bits: Bits) -> Bits:
    """Return a watermark's bits, one for each cell. Cells beyond a string's end hold 0."""
    if bits.ndim == 2:
        return bits
    cells = np.zeros(grid_for(bits.shape), np.bool_)
    cells.flat[: bits.size] = bits
    return cells


def off_grid(cells: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Undo `onto_grid`, for any value that each cell has."""
    return cells if len(shape) == 2 else cells.ravel()[: shape[0]]


def blocks_in_view(mask: Bits, layout: Layout) -> Bits:
    """Return, for each cell, whether `mask` is true on all of its block."""
    height, width = layout.rows * layout.cell_height, layout.columns * layout.cell_width
    bands = mask[:height].reshape(layout.rows, layout.cell_height, -1)[:, : layout.order]
    cells = np.all(bands[..., :width], axis=1).reshape(layout.rows, layout.columns, -1)
    return np.asarray(cells[..., : layout.order].all(axis=2))
