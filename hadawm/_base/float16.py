"""Half floats of 0 or more, to and from float32. Numba lacks them, and NumPy converts slowly.

A half's bits, moved up by 13, are those of a float32 that is 2¹¹² times smaller.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel, kernel_input

_LEAST_NORMAL = 2.0**-14  # below it, halves are the multiples of 2⁻²⁴
_EXPONENT_GAP = 112 << 23


def widen(halves: NDArray[Any]) -> NDArray[np.float32]:
    """Return half floats as float32."""
    singles = np.empty(halves.shape, np.float32)
    _widen(kernel_input(halves, np.float16).reshape(-1).view(np.uint16), singles.reshape(-1))
    return singles


def narrow(singles: NDArray[np.float32]) -> NDArray[np.float16]:
    """Return the nearest half floats. Ties go to the even one."""
    halves = np.empty(singles.shape, np.float16)
    _narrow(kernel_input(singles).reshape(-1), halves.reshape(-1).view(np.uint16))
    return halves


@helper
def nearest(value: float) -> np.float32:
    """Return the half float that `narrow` would give for `value`, as a float32."""
    single = np.float32(value)
    power = np.int32(single.view(np.int32) & 0x7F800000).view(np.float32)
    # Adding a number 2¹³ times as large rounds away the 13 bits of mantissa that a half lacks.
    large = max(power, np.float32(_LEAST_NORMAL)) * np.float32(2**13)
    return np.float32((single + large) - large)


@kernel
def _widen(halves: NDArray[np.uint16], singles: NDArray[np.float32]) -> None:
    for i in range(len(halves)):
        bits = np.uint32(halves[i] & 0x7FFF)
        normal = np.uint32((bits << 13) + _EXPONENT_GAP).view(np.float32)
        singles[i] = np.float32(np.int32(bits)) * np.float32(2.0**-24) if bits < 1024 else normal


@kernel
def _narrow(singles: NDArray[np.float32], halves: NDArray[np.uint16]) -> None:
    for i in range(len(singles)):
        value = np.float32(singles[i])
        bits = np.int32(value.view(np.int32) & 0x7FFFFFFF)
        normal = np.int32(bits - _EXPONENT_GAP + 0xFFF + (bits >> 13 & 1)) >> 13
        tiny = np.int32(np.rint(min(value, np.float32(1)) * np.float32(2.0**24)))
        halves[i] = tiny if value < np.float32(_LEAST_NORMAL) else normal
