"""Choosing parents: by linear ranking, which is the paper's equation 3, or by tournament."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hadawm._base.checks import as_integer, as_real
from hadawm._base.jit import jitable, kernel
from hadawm.ga._engine.genes import Floats, Pair, Rows, Select

LARGEST_POPULATION = 100_000

# A tournament of two different individuals would only be linear ranking with a pressure of 2.
_CONTESTANTS = 3

# The most draws of a second parent, since a user's selection may always pick the same individual. A
# built-in one repeats itself this often less than once in 10¹⁵ generations.
_MOST_REDRAWS = 100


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

    See Also
    --------
    search : Chooses its parents with these chances.

    References
    ----------
    Álvarez et al., "GA based robust blind digital watermarking", arXiv:1201.4354, equation 3.

    Examples
    --------
    >>> hadawm.ga.linear_ranking(5)
    array([0.1 , 0.15, 0.2 , 0.25, 0.3 ])
    """
    size = as_integer("population", population, least=2, most=LARGEST_POPULATION)
    s = as_real("pressure", pressure, least=1, most=2)
    return (2 - s) / size + 2 * np.arange(size, dtype=np.float64) * (s - 1) / (size * (size - 1))


def tournament(population: int) -> NDArray[np.float64]:
    """Return each rank's chance to win a tournament, from the worst individual to the fittest.

    The contestants are drawn with replacement. Rank *i* wins if all of them are among the *i*
    worst, but not all among the *i* − 1 worst.
    """
    return np.diff(np.linspace(0, 1, population + 1) ** _CONTESTANTS)


def selection_limits(selection: object, population: int, pressure: float) -> NDArray[np.float64]:
    """Return the cumulative chances of the places, the fittest first, without the final 1."""
    if population == 1:
        return np.empty(0)
    if selection == "tournament":
        chances = tournament(population)
    else:
        chances = linear_ranking(population, pressure=pressure)
    return np.cumsum(chances[::-1])[:-1]


@kernel
def choose(limits: Floats, fitness: Floats, rows: Rows, rng: np.random.Generator) -> int:
    """Return a parent's place: the one whose share of 0 to 1 holds a uniform draw.

    Only a user's own selection looks at `fitness` and `rows`.
    """
    draw, low, high = rng.random(), 0, limits.size
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if draw < limits[middle] else (middle + 1, high)
    return low


@jitable
def choose_two(
    select: Select, limits: Floats, fitness: Floats, rows: Rows, rng: np.random.Generator
) -> Pair:
    """Return the places of two different parents, the fitter first."""
    if limits.size == 1:  # A population of two leaves no choice.
        return 0, 1
    first = select(limits, fitness, rows, rng)
    for _ in range(_MOST_REDRAWS):
        second = select(limits, fitness, rows, rng)
        if second != first:
            return (first, second) if first < second else (second, first)
    return 0, max(first, 1)  # Pair it with the fittest of the others.
