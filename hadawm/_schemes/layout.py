"""Where the blocks lie in an image, and which matrix transforms them."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import SIDES, Argument, Phrase, Size, as_integer
from hadawm._base.images import Image, as_array
from hadawm.transforms._matrices import Matrix, as_rows

_LEAST_ORDER, LARGEST_ORDER = 4, 128


class Layout(NamedTuple):
    """A grid of cells, one for each bit. A block sits at the top left of its cell."""

    height: int
    width: int
    channels: int
    depth: str  # NumPy's letter for the dtype
    white: float
    rows: int
    columns: int
    cell_height: int
    cell_width: int
    order: int

    @property
    def coverage(self) -> float:
        """The share of the image that lies in blocks."""
        return self.rows * self.columns * self.order**2 / (self.height * self.width)

    @property
    def binade(self) -> float:
        """The least power of two that is not below white, or 0 for integers.

        It sets the spacing of floats near white.
        """
        return 0.0 if self.depth in "BH" else 2.0 ** math.ceil(math.log2(self.white))


class Frame(NamedTuple):
    """An image that is to be read, with its layout and the blocks that it shows."""

    image: Image
    layout: Layout
    in_view: NDArray[np.bool_] | None = None  # one for each cell; None stands for all

    def seen(self, cells: NDArray[Any]) -> NDArray[Any]:
        """Return those of the cells' values that are in view, as one row."""
        return cells.reshape(1, -1) if self.in_view is None else cells[self.in_view][None]


def as_block_order(order: Any) -> int | Matrix:
    """Return a scheme's ``order`` setting, checked. The library's own matrix becomes its side."""
    if not isinstance(order, str) and as_array("order", order).ndim == 0:
        size = as_integer("order", order, least=4, most=LARGEST_ORDER)
        if size % 4:
            below = size // 4 * 4
            needed = f" must be a multiple of 4, got {size}; the nearest: {below} and {below + 4}"
            raise ValueError(Phrase(Argument("order"), needed))
        return size
    rows = as_rows(order)
    size = as_integer("order", len(rows), least=4, most=LARGEST_ORDER)
    if rows.dtype == np.int8 and np.array_equal(rows, as_rows(size)):
        return size
    return Matrix(map(tuple, rows.tolist()))


def holds(shape: tuple[int, ...], grid: tuple[int, int], order: int | None) -> bool:
    """Tell whether an image of this shape has room for a block in each cell of the grid."""
    return min(shape[0] // grid[0], shape[1] // grid[1]) >= (order or _LEAST_ORDER)


@functools.lru_cache(maxsize=256)
def lay_out(
    name: str,
    shape: tuple[int, ...],
    depth: str,
    white: float,
    grid: tuple[int, int],
    order: int | None,
    any_size: bool = False,
) -> Layout:
    """Return the layout of a watermark of shape `grid` in the image argument called `name`.

    Raise if the image has no room for the blocks, unless `any_size` says that they are read from a
    resized picture.
    """
    height, width, channels = (*shape, 1)[:3]
    rows, columns = grid
    cell = height // rows, width // columns
    largest, least = min(*cell, LARGEST_ORDER) // 4 * 4, order or _LEAST_ORDER
    if not (any_size or holds(shape, grid, order)):
        raise ValueError(
            Phrase(
                *(f"{name} is too small: the watermark's ", Size(rows, columns), " blocks of "),
                *(f"order {least} need at least ", Size(rows * least, columns * least)),
                *(" pixels (", SIDES, "), got ", Size(height, width)),
            )
        )
    return Layout(height, width, channels, depth, white, *grid, *cell, order or largest)
