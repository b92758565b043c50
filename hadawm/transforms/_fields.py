"""The quadratic character of GF(q), which Paley's constructions need.

Element ``x`` of GF(pᵏ) is the polynomial whose coefficients are the base-p digits of ``x``,
constant term first. Products are taken modulo the first irreducible monic polynomial in that
same numbering. Both choices are part of the marks' format.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray


def prime_power(number: int) -> tuple[int, int] | None:
    """Return (p, k) if `number` is pᵏ for a prime p."""
    prime = next((d for d in range(2, math.isqrt(number) + 1) if number % d == 0), number)
    power = round(math.log(number, prime))
    return (prime, power) if prime**power == number else None


def jacobsthal(prime: int, power: int) -> NDArray[np.int8]:
    """Return the matrix whose entry (i, j) is χ(i − j): 1 for a square, −1 for none, 0 for 0."""
    size = prime**power
    places = prime ** np.arange(power)
    digits = np.arange(size)[:, None] // places % prime
    modulus = next(low for low in digits.tolist() if _is_irreducible([*low, 1], prime))
    character = np.full(size, -1, np.int8)
    for element in digits:
        square = _remainder(np.convolve(element, element).tolist(), [*modulus, 1], prime)
        character[places @ square] = 1
    character[0] = 0
    return np.stack([character[(element - digits) % prime @ places] for element in digits])


def _is_irreducible(polynomial: list[int], prime: int) -> bool:
    return all(
        any(_remainder(polynomial, [*low, 1], prime))
        for degree in range(1, (len(polynomial) + 1) // 2)
        for low in itertools.product(range(prime), repeat=degree)
    )


def _remainder(dividend: list[int], monic: list[int], prime: int) -> list[int]:
    rest = list(dividend)
    while len(rest) >= len(monic):
        leading = rest.pop()
        for index, coefficient in enumerate(monic[:-1], len(rest) - len(monic) + 1):
            rest[index] -= leading * coefficient
    return [value % prime for value in rest]
