"""The grid of cells that holds a watermark's bits."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray


def square_grid(count: int) -> tuple[int, int]:
    """Return the rows and columns of a nearly square grid with at least `count` cells."""
    columns = math.isqrt(count - 1) + 1
    return -(-count // columns), columns


def onto_grid(values: NDArray[Any], grid: tuple[int, int]) -> NDArray[Any]:
    """Return a watermark's values, row by row, one for each cell. Spare cells hold 0."""
    if values.shape == grid:
        return values
    cells = np.zeros(grid, values.dtype)
    cells.flat[: values.size] = values.ravel()
    return cells


def off_grid(cells: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """Undo `onto_grid`."""
    return cells if cells.shape == shape else cells.ravel()[: math.prod(shape)].reshape(shape)
