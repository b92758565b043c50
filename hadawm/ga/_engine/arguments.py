"""The checks on the arguments of the operators and the fitness, in Python and in compiled code.

A check that numba cannot compile is followed by its compiled form. That refuses a wrong type while
the user's function is compiled, and a wrong value when it runs.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numpy.typing import ArrayLike, NDArray

from hadawm._base.checks import Seed, as_flag, as_generator, as_integer, as_real
from hadawm._base.images import ImageLike
from hadawm._base.jit import compiled_form, jitable, kernel, require_type
from hadawm._base.watermarks import as_permutation, as_watermark
from hadawm.ga._engine.draws import draw_positions, draw_segment
from hadawm.ga._engine.genes import LONGEST, Children, Pair, Permutation, Pixels


def as_logo(watermark: ImageLike) -> Pixels:
    """Return a watermark as new flat bits."""
    bits = as_watermark("watermark", watermark).ravel()
    as_integer("the size of watermark", bits.size, least=1, most=LONGEST)
    return bits


@compiled_form(as_logo)
def _compiled_as_logo(watermark: Any) -> Any:
    is_right = is_array(watermark, (1, 2), types.Boolean, types.Integer, types.Float)
    require_type(is_right, "watermark", "a 1-D or 2-D array of bools or numbers", watermark)
    return lambda watermark: _bits(watermark)


@kernel
def _bits(watermark: NDArray[Any]) -> Pixels:
    if not 1 <= watermark.size <= LONGEST:
        raise ValueError("watermark must not be empty, nor have 2³¹ pixels or more")
    values, bits = watermark.ravel(), np.empty(watermark.size, np.bool_)
    only_1 = only_255 = True
    for position in range(values.size):
        value = values[position]
        bits[position] = value != 0
        only_1 &= (value == 0) | (value == 1)
        only_255 &= (value == 0) | (value == 255)
    if not (only_1 or only_255):
        raise ValueError("watermark must be two-valued (bool, 0/1 or 0/255)")
    return bits


def as_genes(name: str, value: ArrayLike, size: int | None = None) -> Permutation:
    """Return a permutation as a new array that is safe to hand to a kernel."""
    permutation = as_permutation(name, value, size)
    as_integer(f"the size of {name}", permutation.size, least=1, most=LONGEST)
    return permutation.astype(np.uint32)


@compiled_form(as_genes)
def _compiled_as_genes(name: Any, value: Any, size: Any = None) -> Any:
    require_type(is_array(value, (1,), types.Integer), _text(name), "a 1-D integer array", value)
    message = f"{_text(name)} must be a permutation of 0 to N − 1, where N is the size of "
    message += "the watermark or the other parent" if isinstance(size, types.Integer) else "itself"

    def checked(name: str, value: NDArray[Any], size: int | None = None) -> Permutation:
        genes = np.empty(value.size if size is None else size, np.uint32)
        if not copy_permutation(value, genes):
            raise ValueError(message)
        return genes

    return checked


@kernel
def copy_permutation(values: NDArray[Any], genes: Permutation) -> bool:
    """Copy `values` into `genes`, and return whether they are a permutation of that size."""
    size = genes.size
    if values.size != size or not 1 <= size <= LONGEST:
        return False
    seen, found = np.zeros(size, np.uint8), 0
    for position in range(size):
        value = np.int64(values[position])
        if not 0 <= value < size:
            return False
        genes[position], seen[np.uint64(value)] = value, 1
    for position in range(size):
        found += int(seen[position])
    return found == size


@jitable
def as_parents(
    first: ArrayLike, second: ArrayLike, size: int | None = None
) -> tuple[Permutation, Permutation]:
    """Return two permutations of one length."""
    one = as_genes("first", first, size)
    return one, as_genes("second", second, one.size)


@jitable
def widened(one: Permutation, other: Permutation) -> Children:
    """Return two children as users get them."""
    return one.astype(np.int64), other.astype(np.int64)


def positions_or_draw(positions: object, size: int, rng: Seed) -> Pair:
    """Return a ``positions=`` option, or draw two if it is None."""
    return (_drawn_positions if positions is None else _given_positions)(positions, size, rng)


def segment_or_draw(segment: object, size: int, rng: Seed) -> Pair:
    """Return a ``segment=`` option as (start, stop), or draw one if it is None."""
    return (_drawn_segment if segment is None else _given_segment)(segment, size, rng)


# Numba would compile both sides of a branch, and so ask for a generator that is never drawn from.


@compiled_form(positions_or_draw)
def _compiled_positions_or_draw(positions: Any, size: Any, rng: Any) -> Any:
    return _drawn_positions if positions == types.none else _given_positions


@compiled_form(segment_or_draw)
def _compiled_segment_or_draw(segment: Any, size: Any, rng: Any) -> Any:
    return _drawn_segment if segment == types.none else _given_segment


def _drawn_positions(positions: object, size: int, rng: Seed) -> Pair:
    return draw_positions(size, as_generator(rng))


def _given_positions(positions: object, size: int, rng: Seed) -> Pair:
    check_unused(rng)
    return _two_integers("positions", positions, size - 1)


def _drawn_segment(segment: object, size: int, rng: Seed) -> Pair:
    return draw_segment(size, as_generator(rng))


def _given_segment(segment: object, size: int, rng: Seed) -> Pair:
    check_unused(rng)
    start, stop = _two_integers("segment", segment, size)
    if start > stop:
        raise ValueError("segment must be (start, stop) with start ≤ stop, got the larger first")
    return start, stop


@jitable
def check_unused(rng: Seed) -> None:
    """Check an ``rng=`` that is not drawn from. Compiled code may then leave it out, too."""
    if rng is not None:
        as_generator(rng)


def _two_integers(name: str, value: object, most: int) -> Pair:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, tuple | list) or len(items) != 2:
        raise TypeError(f"{name} must be a pair of integers, got {value!r}")
    first, second = (as_integer(name, item, least=0, most=most) for item in items)
    return first, second


@compiled_form(_two_integers)
def _compiled_two_integers(name: Any, value: Any, most: Any) -> Any:
    label = _text(name)
    is_pair = isinstance(value, types.BaseTuple) and len(value) == 2
    require_type(is_pair, label, "a tuple of two integers", value)
    return lambda name, value, most: (
        as_integer(label, value[0], least=0, most=most),
        as_integer(label, value[1], least=0, most=most),
    )


# The compiled forms of the checks in ``_base/checks.py``.


class OutOfRangeError(ValueError):
    """A number is out of range. Compiled code passes the parts, since it is slow to join text."""

    def __str__(self) -> str:
        return "{} must be between {} and {}, got {}".format(*self.args)


@compiled_form(as_integer)
def _compiled_as_integer(name: Any, value: Any, least: Any, most: Any) -> Any:
    require_type(isinstance(value, types.Integer), _text(name), "an integer", value)
    return _in_range(_text(name), np.int64)


@compiled_form(as_real)
def _compiled_as_real(name: Any, value: Any, least: Any, most: Any) -> Any:
    require_type(isinstance(value, types.Integer | types.Float), _text(name), "a number", value)
    return _in_range(_text(name), np.float64)


def _in_range(label: str, kind: type) -> Any:
    def checked(name: str, value: float, least: float, most: float) -> Any:
        if not least <= kind(value) <= most:
            raise OutOfRangeError(label, least, most, value)
        return kind(value)

    return checked


@compiled_form(as_flag)
def _compiled_as_flag(name: Any, value: Any) -> Any:
    require_type(isinstance(value, types.Boolean), _text(name), "True or False", value)
    return lambda name, value: value


@compiled_form(as_generator)
def _compiled_as_generator(rng: Any) -> Any:
    is_generator = isinstance(rng, types.NumPyRandomGeneratorType)
    require_type(is_generator, "rng", "a numpy.random.Generator that Python passed in", rng)
    return lambda rng: rng


def is_array(kind: Any, dimensions: tuple[int, ...], *items: type) -> bool:
    """Return whether a numba type is an array with such a number of axes, and such items."""
    is_one = isinstance(kind, types.Array)
    return is_one and kind.ndim in dimensions and isinstance(kind.dtype, items)


def _text(name: Any) -> str:
    """Return an argument's name from its numba type. After a refusal, numba retries without it."""
    return str(getattr(name, "literal_value", "the argument"))
