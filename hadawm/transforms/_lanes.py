"""Vectors of 8 or 16 floats, for kernels that the compiler cannot vectorise alone.

Each function's body is its meaning in NumPy, and runs when the JIT is off. Compiled code gets
the LLVM below it instead: portable vectors, which any processor runs. Vectors add, subtract
and multiply with the usual operators, and loads and stores obey numba's bounds checking.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]


def load(array: Floats, start: int) -> Floats:
    """Return eight values of a contiguous 1-D array."""
    return array[start + np.arange(8)]


def store(array: Floats, start: int, vector: Floats) -> None:
    """Write eight values to a contiguous 1-D array."""
    array[start + np.arange(8)] = vector


def join(first: Floats, second: Floats) -> Floats:
    """Return two vectors of 8 as one of 16."""
    return np.concatenate([first, second])


def split(vector: Floats) -> tuple[Floats, Floats]:
    """Return a vector of 16 as two of 8."""
    return vector[:8], vector[8:]


def prefetch(array: Floats, start: int) -> None:
    """Hint that ``array[start]`` will be needed soon. Nothing is read, so any index is safe."""


def splat(value: np.floating[Any]) -> Floats:
    """Return `value` eight times."""
    return np.full(8, value)


def butterflies(vector: Floats) -> Floats:
    """Return the product of `vector` and Sylvester's matrix of its length."""
    for partners, signs in _stages(len(vector)):
        vector = vector * np.array(signs, vector.dtype) + vector[partners]
    return vector


@functools.cache
def _stages(length: int) -> list[tuple[list[int], list[float]]]:
    """Return each lane's partner and its own sign, for each stage of butterflies."""
    lanes, halves = range(length), [half for half in (1, 2, 4, 8) if half < length]
    return [
        ([lane ^ half for lane in lanes], [-1.0 if lane & half else 1.0 for lane in lanes])
        for half in halves
    ]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, length: int = 8) -> None:
        self.dtype, self.length = dtype, length
        super().__init__(f"hadawm.vector({dtype}, {length})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.length))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for index in (start, builder.add(start, start.type(7))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    vector = context.get_value_type(_Vector(signature.args[0].dtype))
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


def _shuffle(builder: Any, lanes: Sequence[int], *vectors: Any) -> Any:
    """Pick `lanes` from one vector, or from two end to end."""
    picks = ir.VectorType(ir.IntType(32), len(lanes))(list(lanes))
    return builder.shuffle_vector(vectors[0], vectors[-1], picks)


def _emit_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=1)


def _emit_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
    return context.get_dummy_value()


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
    for_reading, into_second_level, as_data = map(cgutils.int32_t, (0, 2, 1))
    values = [address, for_reading, into_second_level, as_data]
    kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), values)
    return context.get_dummy_value()


def _emit_splat(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    empty = context.get_value_type(signature.return_type)(None)
    return _shuffle(builder, [0] * 8, builder.insert_element(empty, *arguments, cgutils.int32_t(0)))


def _emit_join(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _shuffle(builder, range(16), *arguments)


def _emit_split(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    halves = [_shuffle(builder, range(start, start + 8), *arguments) for start in (0, 8)]
    return context.make_tuple(builder, signature.return_type, halves)


def _emit_butterflies(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (vector,) = arguments
    for partners, signs in _stages(vector.type.count):
        # Fusing is safe to allow: a product with ±1 is exact either way.
        signed = builder.fmul(vector, vector.type(signs), flags=["contract"])
        vector = builder.fadd(signed, _shuffle(builder, partners, vector), flags=["contract"])
    return vector


def _emit_arithmetic(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return getattr(builder, name)(*arguments)


def _teach(function: Any, kinds: list[Any], result: Callable[..., Any], emit: Any) -> None:
    """Tell numba which type `function` returns for arguments of these kinds, and how to emit it."""
    type_callable(function)(lambda _: result)
    lower_builtin(function, *kinds)(emit)


def _of_both(left: Any, right: Any) -> Any:
    return left if isinstance(left, _Vector) and left == right else None


_teach(load, [types.Array, types.Integer], lambda array, _: _Vector(array.dtype), _emit_load)
_teach(store, [types.Array, types.Integer, _Vector], lambda _a, _i, _v: types.void, _emit_store)
_teach(prefetch, [types.Array, types.intp], lambda _a, _i: types.void, _emit_prefetch)
_teach(splat, [types.Float], lambda value: _Vector(value), _emit_splat)
_teach(join, [_Vector, _Vector], lambda first, _: _Vector(first.dtype, 16), _emit_join)
_teach(split, [_Vector], lambda vector: types.UniTuple(_Vector(vector.dtype), 2), _emit_split)
_teach(butterflies, [_Vector], lambda vector: vector, _emit_butterflies)
_teach(operator.add, [_Vector, _Vector], _of_both, functools.partial(_emit_arithmetic, "fadd"))
_teach(operator.sub, [_Vector, _Vector], _of_both, functools.partial(_emit_arithmetic, "fsub"))
_teach(operator.mul, [_Vector, _Vector], _of_both, functools.partial(_emit_arithmetic, "fmul"))
