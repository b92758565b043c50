"""Splitting an image into bands of rows, and running a kernel over them."""

from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")

# Small enough to stay in cache between passes, and to bound scratch memory on any image.
# Large enough that the Python call around each kernel does not count.
_BAND_BYTES = 1 << 21


def over_bands(
    work: Callable[[int, int], _Result], rows: int, row_bytes: int, workers: int = 1
) -> list[_Result]:
    """Return ``work(start, stop)`` for consecutive bands that cover `rows` rows.

    The bands do not depend on `workers`, so neither does the result.
    """
    height = max(1, _BAND_BYTES // row_bytes)
    if rows <= height:
        return [work(0, rows)]
    starts = range(0, rows, height)
    stops = [min(start + height, rows) for start in starts]
    if workers == 1:
        return list(map(work, starts, stops))
    from concurrent.futures import ThreadPoolExecutor

    # A pool per call: one that outlived the call would not survive a fork.
    with ThreadPoolExecutor(min(workers, len(stops))) as pool:
        return list(pool.map(work, starts, stops))
