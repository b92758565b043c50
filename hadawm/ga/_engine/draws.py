"""The random choices that operators share."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.jit import kernel
from hadawm.ga._engine.compiling import jitable
from hadawm.ga._engine.genes import Pair, Pixels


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
def flip_some(image: Pixels, pool: NDArray[np.uint32], draws: NDArray[np.float64]) -> None:
    """For each draw, take one position out of `pool` and change its colour."""
    for index in range(draws.size):
        left = pool.size - index
        slot = np.uint32(int(draws[index] * left))
        position, pool[slot] = pool[slot], pool[np.uint64(left - 1)]
        image[position] = not image[position]
