"""Checks on plain arguments. Each error names the argument, what was needed and what came."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

Seed: TypeAlias = (
    "int | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator | None"
)


class Argument(NamedTuple):
    """A keyword argument that an error mentions, with the value that it advises, if any."""

    name: str
    value: object = None

    def __str__(self) -> str:
        return self.name if self.value is None else f"{self.name}={self.value}"


class Size(NamedTuple):
    """The size of an array in an error, height first. The sides may be words, as in `SIDES`."""

    height: int | str
    width: int | str

    def __str__(self) -> str:
        times = " × " if isinstance(self.height, str) else "×"
        return f"{self.height}{times}{self.width}"


SIDES = Size("height", "width")


class Phrase(str):
    """The text of an error or a warning, which keeps the parts that it was joined from.

    The command line writes each `Argument` as its option and each `Size` with the width first,
    and leaves the rest alone, since that may hold a file's name. The error itself is a plain
    ValueError or TypeError: ``ValueError(Phrase("too faint; use ", Argument("psnr", 36)))``.
    An f-string would lose the parts, so to add to a phrase, make it a part of another.
    """

    parts: tuple[str | Argument | Size, ...]

    def __new__(cls, *parts: str | Argument | Size) -> Phrase:
        """Join the parts."""
        phrase = super().__new__(cls, "".join(map(str, parts)))
        phrase.parts = tuple(
            each for part in parts for each in (part.parts if isinstance(part, Phrase) else [part])
        )
        return phrase


def as_integer(name: str, value: object, *, least: float, most: float = math.inf) -> int:
    """Return `value` as an int between `least` and `most`, both included."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise TypeError(_must(name, f"be an integer, got {_brief(value)}"))
    if not least <= value <= most:
        raise ValueError(_must(name, f"be {_span(least, most)}, got {_brief(int(value))}"))
    return int(value)


def as_real(name: str, value: object, *, least: float = -math.inf, most: float = math.inf) -> float:
    """Return `value` as a finite float between `least` and `most`, both included."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(_must(name, f"be a number, got {_brief(value)}"))
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(_must(name, f"be finite, got {number}"))
    if not least <= number <= most:
        raise ValueError(_must(name, f"be {_span(least, most)}, got {number:g}"))
    return number


def as_flag(name: str, value: object) -> bool:
    """Return `value` as a bool, refusing the merely truthy."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(_must(name, f"be True or False, got {_brief(value)}"))
    return bool(value)


def as_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`; the error lists them."""
    valid = list(choices)
    if not isinstance(value, str) or value not in valid:
        listed = ", ".join(map(repr, valid))
        raise ValueError(_must(name, f"be one of {listed}, got {_brief(value)}"))
    return value


def as_generator(rng: object) -> np.random.Generator:
    """Return the generator that an ``rng=`` argument stands for."""
    if isinstance(rng, np.random.Generator):
        return rng
    if rng is None or isinstance(rng, np.random.SeedSequence | np.random.BitGenerator):
        return np.random.default_rng(rng)
    if isinstance(rng, bool) or not isinstance(rng, int | np.integer):
        raise TypeError(
            f"rng must be an integer, a numpy Generator or SeedSequence, or None, got {_brief(rng)}"
        )
    return np.random.default_rng(as_integer("rng", rng, least=0))


def _must(name: str, need: str) -> Phrase:
    """Return "<name> must <need>". A plain `name` becomes an `Argument`, and a phrase is kept."""
    return Phrase(name if isinstance(name, Phrase) else Argument(name), f" must {need}")


def _span(least: float, most: float) -> str:
    if most == math.inf:
        return f"at least {least:g}"
    return f"between {least:.10g} and {most:.10g}"


def _brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 and "\n" not in text else f"a long {type(value).__name__}"
