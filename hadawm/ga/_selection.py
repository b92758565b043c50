"""Choosing parents by rank."""

from __future__ import annotations

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_integer, as_real

LARGEST_POPULATION = 100_000


def linear_ranking(population: int, *, pressure: float = 1.5) -> NDArray[np.float64]:
    r"""Return each rank's chance of being chosen as a parent, the paper's equation 3.

    .. math:: P_i = \frac{2 - s}{\mu} + \frac{2 (i - 1) (s - 1)}{\mu (\mu - 1)}

    Parameters
    ----------
    population : int
        The number of individuals μ, from 2 to 100,000.
    pressure : float
        The factor *s*, from 1 (rank does not matter) to 2 (the worst is never chosen).

    Returns
    -------
    numpy.ndarray of float64, shape (population,)
        From the worst individual to the fittest. They sum to 1.

    Raises
    ------
    TypeError, ValueError
        If an argument is out of range.

    Examples
    --------
    >>> hadawm.ga.linear_ranking(5)
    array([0.1 , 0.15, 0.2 , 0.25, 0.3 ])
    """
    size = as_integer("population", population, least=2, most=LARGEST_POPULATION)
    s = as_real("pressure", pressure, least=1, most=2)
    return (2 - s) / size + 2 * np.arange(size, dtype=np.float64) * (s - 1) / (size * (size - 1))


class Ranking:
    """Draws places in a population that is sorted with the fittest first."""

    def __init__(self, population: int, pressure: float) -> None:
        chances = linear_ranking(population, pressure=pressure)[::-1]
        self._limits: list[float] = np.cumsum(chances)[:-1].tolist()

    def one(self, rng: np.random.Generator) -> int:
        """Return one place."""
        return bisect_right(self._limits, rng.random())

    def two(self, rng: np.random.Generator) -> tuple[int, int]:
        """Return two different places, the fitter first."""
        if len(self._limits) == 1:
            # Under full pressure, the worse of two would never be drawn.
            return 0, 1
        first = second = self.one(rng)
        while second == first:
            second = self.one(rng)
        return min(first, second), max(first, second)
