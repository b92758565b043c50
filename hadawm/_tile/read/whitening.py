"""Suppressing the picture, to leave the mark in noise of even strength.

Each DCT coefficient of an 8×8 block is divided by the mean power of the coefficients around it. So
an edge suppresses only the frequencies that it occupies, and smooth areas, where the mark is
clearest, get the most weight.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm._base.vectors import load, store
from hadawm._tile.read import thresholds
from hadawm._tile.tile import Plane

Whitened: TypeAlias = NDArray[np.int16]
"""Whitened layers, shape (layers, H, W), on no particular scale. Integers halve their memory."""

BLOCK = 8
USUAL_STEP = 4
"""The usual distance in pixels between the grids of blocks, which makes four grids."""

_ORDERS = np.arange(BLOCK)
_COSINES = np.cos(np.pi * np.outer(_ORDERS, _ORDERS + 0.5) / BLOCK)
_COSINES /= np.linalg.norm(_COSINES, axis=1, keepdims=True)
_NEARBY = np.maximum(2.0 - abs(_ORDERS - _ORDERS[:, None]), 0)
_NEARBY /= _NEARBY.sum(axis=1, keepdims=True)

_MATRICES = np.array([_COSINES.T, _NEARBY.T, _COSINES], np.float32).reshape(3, -1)
_AREA = BLOCK**2
_BATCH = 16  # Blocks go through each step together, so that none waits for its own last step.
_DOWN = tuple(np.uint64(BLOCK * row) for row in range(BLOCK))

# A whitened coefficient is below 2 / √floor, so a pixel is below 16 / √floor. With this scale it
# stays below 32,000, and fits in int16.
_FULL_SCALE = 2000


def whiten(
    layers: Plane, floor: float = thresholds.FIRST_FLOOR, step: int = USUAL_STEP
) -> Whitened:
    """Return the whitened `layers`: the mean over grids of blocks that lie `step` pixels apart.

    `floor` is the power of the noise. It is added to each divisor, so that a nearly empty
    coefficient does not get a huge weight.
    """
    result, scratch = np.zeros_like(layers), np.zeros((3, _BATCH * _AREA), np.float32)
    corners = np.arange(_AREA).reshape(BLOCK, BLOCK)[::step, ::step].ravel().tolist()
    settings = np.float32(floor), np.float32(_FULL_SCALE * floor**0.5 / len(corners)), _MATRICES
    for plane, sums in zip(layers, result, strict=True):
        for corner in corners:
            _whiten(plane.ravel(), plane.shape[1], corner, *settings, scratch, sums.ravel())
    return result.astype(np.int16)


@kernel
def _multiply(blocks: Plane, size: int, matrices: Plane, which: int, products: Plane) -> None:
    """Write blockᵀ × `matrices[which]` for each block. Two calls transform both axes."""
    first = _AREA * which
    a, b = load(matrices, first), load(matrices, first + 8)
    c, d = load(matrices, first + 16), load(matrices, first + 24)
    e, f = load(matrices, first + 32), load(matrices, first + 40)
    g, h = load(matrices, first + 48), load(matrices, first + 56)
    for block in range(0, size, _AREA):
        for row in range(BLOCK):
            at = np.uint64(block + row)
            upper = (a * blocks[at] + b * blocks[at + _DOWN[1]]) + (
                c * blocks[at + _DOWN[2]] + d * blocks[at + _DOWN[3]]
            )
            lower = (e * blocks[at + _DOWN[4]] + f * blocks[at + _DOWN[5]]) + (
                g * blocks[at + _DOWN[6]] + h * blocks[at + _DOWN[7]]
            )
            store(products, block + BLOCK * row, upper + lower)


@kernel
def _whiten(
    plane: Plane,
    width: int,
    corner: int,
    floor: np.float32,
    scale: np.float32,
    matrices: Plane,
    scratch: Plane,
    sums: Plane,
) -> None:
    """Add to `sums` the whitened blocks of one grid. Both planes are flat."""
    top, left = divmod(corner, BLOCK)
    values, power, spare = scratch[0], scratch[1], scratch[2]
    for y in range(top, len(plane) // width - BLOCK + 1, BLOCK):
        for x in range(left, width - BLOCK + 1, _BATCH * BLOCK):
            count, start = min((width - x) // BLOCK, _BATCH), y * width + x
            for block in range(count):
                for row in range(BLOCK):
                    at = start + BLOCK * block + row * width
                    store(values, _AREA * block + BLOCK * row, load(plane, at))
            size = count * _AREA
            for step in range(3):
                both = power if step == 1 else values
                _multiply(both, size, matrices, step, spare)
                _multiply(spare, size, matrices, step, both)
                if step == 0:
                    for block in range(count):
                        values[_AREA * block] = 0
                    for at in range(size):
                        power[at] = values[at] * values[at]
                elif step == 1:
                    for at in range(size):
                        values[at] *= scale / (power[at] + floor)
            for block in range(count):
                for row in range(BLOCK):
                    at = start + BLOCK * block + row * width
                    store(sums, at, load(sums, at) + load(values, _AREA * block + BLOCK * row))
