"""Pushing the blocks that clipping or rounding left short of their goal.

The least change moves every value by the same number of steps, or as far as it can go. So a
block's values are copied out as their *gaps*, the steps left before each clips, and the search
for that number runs on whole numbers in one small array.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import helper, kernel

Gaps: TypeAlias = NDArray[np.int32]  # (channel, pixel)

_FLOAT_ERROR = 1e-6


@kernel
def push_blocks(
    values: NDArray[Any],
    offsets: NDArray[np.uintp],
    signs: NDArray[np.int32],
    weights: NDArray[np.int64],
    white: float,
    step: float,
    flips: NDArray[np.int8],
    needs: NDArray[np.float64],
    detour: float,
    row_pitch: int,
    pitch: int,
    gaps: Gaps,
) -> None:
    """Change each block's sum by at least its need, in place and with the least change.

    `values` is flat. For each flip, `offsets` and `signs` list the pixels under the pattern.
    `weights` are the channels' parts of the luma. The values end on multiples of `step`. Where
    `detour` is finite, going ``detour − |need|`` the other way is as good, and the cheaper way
    is taken. `gaps` is room to work in.
    """
    channels, pixels = gaps.shape
    top, per_step, all_weights = int(white / step), 1 / step, 0
    for channel in range(channels):
        all_weights += weights[channel]
    per_unit = all_weights / (2 * step)  # from a sum to steps times weights
    for row in range(needs.shape[0]):
        for column in range(needs.shape[1]):
            if needs[row, column] == 0:
                continue
            corner = np.uintp(row * row_pitch + column * pitch)
            flip = np.uintp(flips[row, column] < 0)
            way, need = (1 if needs[row, column] > 0 else -1), abs(needs[row, column]) * per_unit
            other = detour * per_unit - need
            while True:
                lost = 0.0  # by floats, which start from the multiple of `step` behind them
                for channel in range(channels):
                    for pixel in range(pixels):
                        value = values[corner + offsets[flip, pixel] + np.uintp(channel)]
                        ahead = np.float64(value) * per_step
                        ahead = top - ahead if signs[flip, pixel] == way else ahead
                        gaps[channel, pixel] = whole = np.int32(np.ceil(ahead))
                        lost += weights[channel] * (whole - ahead) if step != 1 else 0.0
                free = _tally(gaps, weights, 0)[1]
                if other == np.inf:
                    break
                # Spread over the free values, a push costs need² / free.
                room, stuck_behind = _tally(gaps, weights, top - 1)
                room += stuck_behind
                other_free = all_weights * pixels - stuck_behind
                is_cheaper = room < need or other**2 * free < need**2 * other_free
                if other > all_weights * pixels * top - room or not is_cheaper:
                    break
                way, need, other = -way, other, np.inf

            # Move all by as much as surely fits, then pixel by pixel by one step more.
            left = goal = int(np.ceil(need + lost - _FLOAT_ERROR))
            steps = 0
            while 0 < free <= left:
                steps += left // free
                moved, free = _tally(gaps, weights, steps if steps < top else top)
                left = goal - moved
            for pixel in range(pixels):
                more = left > 0
                for channel in range(channels):
                    gap = gaps[channel, pixel] - steps
                    left -= weights[channel] * (gap > 0)
                    gap = gap - more if gap > 0 else 0
                    level = top - gap if signs[flip, pixel] == way else gap
                    values[corner + offsets[flip, pixel] + np.uintp(channel)] = level * step


@helper
def _tally(gaps: Gaps, weights: NDArray[np.int64], steps: int) -> tuple[int, int]:
    """Return how far `steps` take the sum, and the weight of the values that can go further."""
    moved = free = 0
    for channel in range(gaps.shape[0]):
        total = count = np.int32(0)
        for pixel in range(gaps.shape[1]):
            goes_on = gaps[channel, pixel] > np.int32(steps)
            total = np.int32(total + (np.int32(steps) if goes_on else gaps[channel, pixel]))
            count = np.int32(count + goes_on)
        moved, free = moved + weights[channel] * total, free + weights[channel] * count
    return moved, free
