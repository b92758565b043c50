"""Where the blocks lie in an image."""

import functools
from typing import NamedTuple

from hadawm._base.checks import as_integer

LARGEST_ORDER = 128


class Layout(NamedTuple):
    """A grid of cells, one for each bit. A block sits at the top left of its cell."""

    height: int
    width: int
    channels: int
    depth: str  # NumPy's letter for the dtype
    rows: int
    columns: int
    cell_height: int
    cell_width: int
    order: int


def as_order(order: object) -> int | None:
    """Return a scheme's ``order`` setting, checked."""
    if order is None:
        return None
    size = as_integer("order", order, least=4, most=LARGEST_ORDER)
    if size % 4:
        below = size // 4 * 4
        raise ValueError(
            f"order must be a multiple of 4, got {size}; the nearest: {below} and {below + 4}"
        )
    return size


@functools.lru_cache(maxsize=256)
def lay_out(
    name: str, shape: tuple[int, ...], depth: str, grid: tuple[int, int], order: int | None
) -> Layout:
    """Return the layout of a watermark of shape `grid` in the image argument called `name`."""
    height, width, channels = (*shape, 1)[:3]
    rows, columns = grid
    cell_height, cell_width = height // rows, width // columns
    fits = min(cell_height, cell_width, LARGEST_ORDER) // 4 * 4
    least = order or 4
    if fits < least:
        raise ValueError(
            f"{name} is too small: a {rows}×{columns} watermark in blocks of order {least} needs "
            f"at least {rows * least}×{columns * least} pixels (height × width), "
            f"got {height}×{width}"
        )
    return Layout(
        height, width, channels, depth, rows, columns, cell_height, cell_width, order or fits
    )
