"""The random choices that operators share."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.genes import Floats, Pair, Pixels


@jitable
def happens(chance: float, rng: np.random.Generator) -> bool:
    """Return True with this chance. A chance of 0 or 1 draws nothing from the generator."""
    return chance == 1 or (chance > 0 and rng.random() < chance)


@jitable
def draw_positions(size: int, rng: np.random.Generator) -> Pair:
    """Return two different positions below `size`, or (0, 0) if there is only one."""
    first = int(rng.random() * size)
    return first, (first + 1 + int(rng.random() * (size - 1))) % size


@jitable
def draw_segment(size: int, rng: np.random.Generator) -> Pair:
    """Return the (start, stop) that spans two random positions, both included."""
    first, second = draw_positions(size, rng)
    return (first, second + 1) if first < second else (second, first + 1)


@kernel
def positions_below(chance: float, draws: Floats) -> NDArray[np.uint32]:
    """Return ``np.flatnonzero(draws < chance)``: each position, with that chance."""
    positions, found = np.empty(draws.size, np.uint32), np.uint64(0)
    for position in range(draws.size):
        # Write every position, and advance the index only for those that are kept. A branch here
        # would be unpredictable.
        positions[found] = position
        found += np.uint64(draws[position] < chance)
    return positions[:found]


@kernel
def flip_some(image: Pixels, pool: NDArray[np.uint32], draws: Floats) -> None:
    """For each draw, take one position out of `pool` and change its colour."""
    for index in range(draws.size):
        left = pool.size - index
        slot = np.uint32(int(draws[index] * left))
        position, pool[slot] = pool[slot], pool[np.uint64(left - 1)]
        image[position] = not image[position]
