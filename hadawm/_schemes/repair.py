"""Pushing the blocks that clipping or rounding left short of their goal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel


@kernel
def push_blocks(
    values: NDArray[Any],
    offsets: NDArray[np.uintp],
    weights: NDArray[np.float64],
    white: float,
    quantum: float,
    flips: NDArray[np.int8],
    needs: NDArray[np.float64],
    detour: float,
    row_pitch: int,
    pitch: int,
) -> None:
    """Change each block's sum by at least its need, in place and with the least change.

    `values` is flat. For each flip, `offsets` and `weights` list the values under the pattern
    as (pixel, channel). Changed values land on multiples of `quantum`. Where `detour` is finite,
    going ``detour − |need|`` the other way is as good, and the cheaper way is taken.
    """
    pixels, channels = offsets.shape[1:]
    for row in range(needs.shape[0]):
        for column in range(needs.shape[1]):
            need = needs[row, column]
            if need == 0:
                continue
            corner = np.uintp(row * row_pitch + column * pitch)
            flip = np.uintp(flips[row, column] < 0)
            way, need = (1.0 if need > 0 else -1.0), abs(need)

            # The weight of the values that can move, and how far they can take the sum.
            free = room = other_free = other_room = 0.0
            for pixel in range(pixels):
                for channel in range(channels):
                    weight = weights[flip, pixel, channel]
                    value = np.float64(values[corner + offsets[flip, pixel, channel]])
                    gap, weight = white - value if weight * way > 0 else value, abs(weight)
                    free += weight if gap > 0 else 0.0
                    other_free += weight if gap < white else 0.0
                    room += weight * gap
                    other_room += weight * (white - gap)
            # Spread over the free values, a push costs need² / free.
            other = detour - need
            if other <= other_room and (room < need or other**2 * free < need**2 * other_free):
                way, need, free = -way, other, other_free

            # Move all by as much as surely fits, then pixel by pixel by one quantum.
            while need > 0 and free > 0:
                steps = np.floor(need / (free * quantum)) or 1.0
                free = 0.0
                for pixel in range(pixels):
                    if need <= 0:
                        break
                    for channel in range(channels):
                        at = corner + offsets[flip, pixel, channel]
                        weight, old = weights[flip, pixel, channel], np.float64(values[at])
                        if weight * way > 0:
                            new = (np.floor(old * (1 / quantum)) + steps) * quantum
                        else:
                            new = (np.ceil(old * (1 / quantum)) - steps) * quantum
                        values[at] = new = 0.0 if new < 0 else white if new > white else new
                        need -= abs(weight * (new - old))
                        free += abs(weight) if 0 < new < white else 0.0
