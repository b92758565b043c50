"""Taking the picture away, to leave the mark in noise of even strength.

Each cosine coefficient of an 8×8 block is divided by the power around it. So an edge silences
only the frequencies that it fills, and smooth areas, where the mark is clearest, count most.
"""

from collections.abc import Callable, Iterator

import numpy as np

from hadawm._base.jit import kernel
from hadawm._message.tile import Plane

FLOOR = 20.0
"""The power of the mark and of mild noise in a coefficient, below which none is trusted more."""

_BLOCK = 8
_BATCH = 32
_STRIP = 8 * _BLOCK

_ORDERS = np.arange(_BLOCK)
_COSINES = np.cos(np.pi * np.outer(_ORDERS, _ORDERS + 0.5) / _BLOCK)
_COSINES /= np.linalg.norm(_COSINES, axis=1, keepdims=True)
_NEARBY = np.maximum(2.0 - abs(_ORDERS - _ORDERS[:, None]), 0)
_NEARBY /= _NEARBY.sum(axis=1, keepdims=True)
_MATRICES = np.array([_COSINES, _NEARBY, _COSINES.T], np.float32)


def whiten(plane: Plane, floor: float = FLOOR) -> Plane:
    """Return the whitened `plane`, summed over four grids of blocks."""
    result = np.zeros_like(plane)
    for top, left in ((0, 0), (0, 4), (4, 0), (4, 4)):
        _whiten(plane, top, left, np.float32(floor), _MATRICES, _scratch(), result, np.float32(1))
    return result


def whiten_strips(rows: Callable[[int, int], Plane], height: int, floor: float) -> Iterator[Plane]:
    """Yield what `whiten` gives, in strips from the top, for a plane that is never held whole.

    ``rows(start, stop)`` returns those rows of the plane.
    """
    for top in range(0, height, _STRIP):
        start, stop = max(top - _BLOCK, 0), min(top + _STRIP + _BLOCK // 2, height)
        yield whiten(rows(start, stop), floor)[top - start :][:_STRIP]


def whiten_in_place(plane: Plane) -> Plane:
    """Whiten `plane` on one grid, which is quicker and a little noisier, and return it."""
    _whiten(plane, 0, 0, np.float32(FLOOR), _MATRICES, _scratch(), plane, np.float32(0))
    plane[plane.shape[0] // _BLOCK * _BLOCK :] = 0
    plane[:, plane.shape[1] // _BLOCK * _BLOCK :] = 0
    return plane


def _scratch() -> Plane:
    return np.zeros((3, _BLOCK**2 * _BATCH), np.float32)


@kernel
def _transform(matrix: Plane, source: Plane, target: Plane, count: int) -> None:
    """Multiply `count` blocks by `matrix`, and transpose them. Blocks are the fastest axis."""
    stride = _BLOCK * _BATCH
    for u in range(_BLOCK):
        a, b, c, d = matrix[u, 0], matrix[u, 1], matrix[u, 2], matrix[u, 3]
        e, f, g, h = matrix[u, 4], matrix[u, 5], matrix[u, 6], matrix[u, 7]
        for v in range(_BLOCK):
            for n in range(count):
                at = v * _BATCH + n
                target[v * stride + u * _BATCH + n] = (
                    (a * source[at] + b * source[at + stride])
                    + (c * source[at + 2 * stride] + d * source[at + 3 * stride])
                ) + (
                    (e * source[at + 4 * stride] + f * source[at + 5 * stride])
                    + (g * source[at + 6 * stride] + h * source[at + 7 * stride])
                )


@kernel
def _whiten(
    plane: Plane,
    top: int,
    left: int,
    floor: np.float32,
    matrices: Plane,
    scratch: Plane,
    result: Plane,
    keep: np.float32,
) -> None:
    """Set `result` to `keep` × itself + the whitened blocks of the grid at `top`, `left`."""
    blocks, spare, power = scratch[0], scratch[1], scratch[2]
    height, width = plane.shape
    for y in range(top, height - _BLOCK + 1, _BLOCK):
        for x in range(left, width - _BLOCK + 1, _BLOCK * _BATCH):
            count = min(_BATCH, (width - x) // _BLOCK)
            for row in range(_BLOCK):
                line = plane[y + row, x:]
                for at in range(count * _BLOCK):
                    blocks[(row * _BLOCK + (at & 7)) * _BATCH + (at >> 3)] = line[at]
            # One loop for the three 2-D transforms, since each call of one is compiled anew.
            for step in range(6):
                both = power if step >> 1 == 1 else blocks
                source, target = (spare, both) if step & 1 else (both, spare)
                _transform(matrices[step >> 1], source, target, count)
                if step == 1:
                    for at in range(len(blocks)):
                        blocks[at] = blocks[at] if at >= _BATCH else np.float32(0)
                        power[at] = blocks[at] * blocks[at]
                elif step == 3:
                    for at in range(len(blocks)):
                        blocks[at] /= power[at] + floor
            for row in range(_BLOCK):
                line = result[y + row, x:]
                for at in range(count * _BLOCK):
                    value = blocks[(row * _BLOCK + (at & 7)) * _BATCH + (at >> 3)]
                    line[at] = keep * line[at] + value
