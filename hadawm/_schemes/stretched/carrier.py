"""STDM's carrier, laid over a reduced picture."""

import functools

import numpy as np

from hadawm._base.jit import kernel
from hadawm._schemes import STDM
from hadawm._schemes.compiled.kernels import Flips, Sums
from hadawm._schemes.stretched.filters import Plane


@functools.lru_cache(maxsize=16)
def carriers_of(scheme: STDM, order: int) -> Plane:
    """Return the plain and the flipped carrier, as blocks of values with a norm of 1."""
    return scheme._carriers(order).astype(np.float32)


def project(reduced: Plane, carriers: Plane, flips: Flips) -> Sums:
    """Return each block's sum: its product with its carrier."""
    sums = np.zeros(flips.shape)
    _project(np.ascontiguousarray(reduced), carriers, flips, sums)
    return sums


@kernel
def _project(reduced: Plane, carriers: Plane, flips: Flips, sums: Sums) -> None:
    order = carriers.shape[1]
    for row in range(flips.shape[0]):
        for column in range(flips.shape[1]):
            flip, total = flips[row, column] & 1, 0.0
            for y in range(order):
                for x in range(order):
                    value = reduced[row * order + y, np.uintp(column * order + x)]
                    total += value * carriers[flip, y, x]
            sums[row, column] = total


@kernel
def add(change: Plane, carriers: Plane, flips: Flips, amounts: Sums) -> None:
    """Add a multiple of its carrier to each block of `change`."""
    order = carriers.shape[1]
    for row in range(flips.shape[0]):
        for column in range(flips.shape[1]):
            flip, amount = flips[row, column] & 1, amounts[row, column]
            for y in range(order if amount else 0):
                for x in range(order):
                    at = np.uintp(column * order + x)
                    change[row * order + y, at] += amount * carriers[flip, y, x]
