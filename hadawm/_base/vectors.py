"""Vectors of 8, 16 or 32 numbers, for kernels that the compiler cannot vectorise alone.

Each function's body defines it in NumPy, and runs when the JIT is off. Compiled code uses the LLVM
that the matching `_emit_*` function writes for the processor at hand. Vectors take the usual
operators, with a vector or a number on the right. Vectors of floats also take `abs`, and `>` or
`<=`, which give 1 or 0 to multiply by. Loads and stores obey numba's bounds checking.

This is the only file that writes LLVM, or uses numba's private ``cgutils``.
"""

import functools
import operator
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[Any]

_INSTRUCTIONS = {
    operator.add: "add",
    operator.sub: "sub",
    operator.mul: "mul",
    operator.truediv: "div",
    operator.and_: "and_",
    operator.xor: "xor",
    operator.gt: ">",
    operator.le: "<=",
}


def load(array: NDArray[Any], start: int) -> Vector:
    """Return eight values of a contiguous array, from a flat index."""
    return array.reshape(-1)[start + np.arange(8)]


def store(array: NDArray[Any], start: int, vector: Vector) -> None:
    """Write eight values to a contiguous array, from a flat index."""
    array.reshape(-1)[start + np.arange(8)] = vector


def load_bytes(array: NDArray[np.uint8], start: int) -> Vector:
    """Return 64 bytes of a contiguous array as eight int64s."""
    return array.reshape(-1)[start + np.arange(64)].view(np.int64)


def store_bytes(array: NDArray[np.uint8], start: int, vector: Vector) -> None:
    """Undo `load_bytes`."""
    array.reshape(-1)[start + np.arange(64)] = vector.view(np.uint8)


def join(first: Vector, second: Vector) -> Vector:
    """Return two vectors of 8 as one of 16."""
    return np.concatenate([first, second])


def split(vector: Vector) -> tuple[Vector, Vector]:
    """Return a vector of 16 as two of 8."""
    return vector[:8], vector[8:]


def prefetch(array: NDArray[Any], start: int) -> None:
    """Hint that ``array.flat[start]`` will be needed soon. Nothing is read: any index is safe."""


def splat(value: float | np.floating[Any]) -> Vector:
    """Return `value` eight times."""
    return np.full(8, value)


def butterflies(vector: Vector) -> Vector:
    """Return the product of `vector` and Sylvester's matrix of its length."""
    for partners, signs in _stages(len(vector)):
        vector = vector * np.array(signs, vector.dtype) + vector[partners]
    return vector


def dots(array: NDArray[Any], start: int, pitch: int, weights: Vector) -> Vector:
    """Return the dot products of `weights` with eight runs of `array` that start `pitch` apart.

    They are summed in the dtype of `weights`, which is no narrower, and returned as float64.
    """
    runs = array.reshape(-1)[start + pitch * np.arange(8)[:, None] + np.arange(8)]
    products: Vector = (runs * weights).sum(axis=1, dtype=weights.dtype).astype(np.float64)
    return products


def cast(vector: Vector, dtype: type[np.generic]) -> Vector:
    """Return signed integers as a wider type, or floats as any type. Fractions may be dropped."""
    return vector.astype(dtype)


def repeat_byte(vector: Vector) -> Vector:
    """Return int64s whose eight bytes all equal the lowest byte of those given."""
    return np.repeat(vector.astype(np.uint8), 8).view(np.int64)


def saturate(vector: Vector, more: Vector, less: Vector) -> Vector:
    """Add `more` to int64s and then take `less` away, byte by byte, stopping at 255 and at 0."""
    start, up, down = (each.view(np.uint8).astype(int) for each in (vector, more, less))
    result: Vector = np.maximum(np.minimum(start + up, 255) - down, 0).astype(np.uint8)
    return result.view(vector.dtype)


def byte_products(vector: Vector, weights: Vector) -> Vector:
    """Multiply the bytes of int64s by the signed bytes of `weights`. Sum each pair, as int16.

    The weights lie within ±64, so that the sums fit.
    """
    products = vector.view(np.uint8).astype(int) * weights.view(np.int8)
    sums: Vector = (products[::2] + products[1::2]).astype(np.int16)
    return sums


def sum_fours(vector: Vector) -> Vector:
    """Return the sum of each four of 32 int16s, as float64."""
    sums: Vector = vector.reshape(8, 4).sum(axis=1, dtype=np.float64)
    return sums


def minimum(first: Vector, second: Vector) -> Vector:
    """Return the lesser floats."""
    return np.where(first < second, first, second)


def ceil(vector: Vector) -> Vector:
    """Return each float rounded up."""
    whole: Vector = np.ceil(vector)
    return whole


def any_set(vector: Vector) -> bool:
    """Tell whether any float is other than zero."""
    return bool(vector.any())


@functools.cache
def _stages(length: int) -> list[tuple[list[int], list[float]]]:
    """Return each lane's partner and its own sign, for each stage of butterflies."""
    lanes, halves = range(length), [half for half in (1, 2, 4, 8) if half < length]
    return [
        ([lane ^ half for lane in lanes], [-1.0 if lane & half else 1.0 for lane in lanes])
        for half in halves
    ]


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any, length: int = 8) -> None:
        self.dtype, self.length = dtype, length
        super().__init__(f"hadawm.vector({dtype}, {length})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.length))


def _address(
    context: Any, builder: Any, signature: Any, array: Any, start: Any, vector: Any
) -> Any:
    """Return a pointer to the `vector` that begins at flat index `start` of an array."""
    kind, start = signature.args[0], context.cast(builder, start, signature.args[1], types.intp)
    array = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        count = context.get_abi_sizeof(vector) // context.get_abi_sizeof(
            context.get_data_type(kind.dtype)
        )
        for index in (start, builder.add(start, start.type(count - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


def _convert(builder: Any, vector: Any, kind: Any) -> Any:
    """Convert a vector as `cast` does, or leave it if it has the type already."""
    if vector.type == kind:
        return vector
    if isinstance(vector.type.element, ir.IntType):
        convert = builder.sext if isinstance(kind.element, ir.IntType) else builder.sitofp
    elif isinstance(kind.element, ir.IntType):
        convert = builder.fptosi
    else:
        convert = builder.fpext if isinstance(kind.element, ir.DoubleType) else builder.fptrunc
    return convert(vector, kind)


def _integers(bits: int, length: int) -> Any:
    return ir.VectorType(ir.IntType(bits), length)


def _call(builder: Any, intrinsic: str, *vectors: Any) -> Any:
    """Call one of LLVM's functions whose arguments and result have the same type."""
    kind = ir.FunctionType(vectors[0].type, [vector.type for vector in vectors])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{intrinsic}")
    return builder.call(function, vectors)


def _shuffle(builder: Any, lanes: Sequence[int], *vectors: Any) -> Any:
    """Pick `lanes` from one vector, or from two end to end."""
    picks = ir.VectorType(ir.IntType(32), len(lanes))(list(lanes))
    return builder.shuffle_vector(vectors[0], vectors[-1], picks)


def _broadcast(builder: Any, scalar: Any, length: int) -> Any:
    single = builder.insert_element(ir.VectorType(scalar.type, 1)(None), scalar, cgutils.int32_t(0))
    return _shuffle(builder, [0] * length, single)


def _emit_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (array, start), vector = arguments, context.get_value_type(signature.return_type)
    return builder.load(_address(context, builder, signature, array, start, vector), align=1)


def _emit_store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array, start, vector = arguments
    builder.store(vector, _address(context, builder, signature, array, start, vector.type), align=1)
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
    return _broadcast(builder, arguments[0], 8)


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


def _emit_dots(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (array, start, pitch, weights), kind = arguments, signature.args[0]
    is_whole = isinstance(weights.type.element, ir.IntType)
    add, multiply = (builder.add, builder.mul) if is_whole else (builder.fadd, builder.fmul)
    vector, sums = context.get_value_type(_VectorType(kind.dtype)), []
    for _ in range(8):
        run = builder.load(_address(context, builder, signature, array, start, vector), align=1)
        sums.append(multiply(_convert(builder, run, weights.type), weights))
        start = builder.add(start, pitch)
    # Fold pairs of vectors into one, thrice. Only the last fold crosses the middle of a register.
    pairs = [0, 2, 8, 10, 4, 6, 12, 14], [1, 3, 9, 11, 5, 7, 13, 15]
    ends = [0, 1, 2, 3, 12, 13, 14, 15], [4, 5, 6, 7, 8, 9, 10, 11]
    for picks in (pairs, pairs, ends):
        twos = zip(sums[::2], sums[1::2], strict=True)
        sums = [add(*(_shuffle(builder, lanes, *two) for lanes in picks)) for two in twos]
    return _convert(builder, sums[0], context.get_value_type(signature.return_type))


def _emit_cast(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _convert(builder, arguments[0], context.get_value_type(signature.return_type))


def _emit_repeat_byte(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lowest = 0 if sys.byteorder == "little" else 7
    lanes = [lane // 8 * 8 + lowest for lane in range(64)]
    repeated = _shuffle(builder, lanes, builder.bitcast(arguments[0], _integers(8, 64)))
    return builder.bitcast(repeated, arguments[0].type)


def _emit_saturate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    result, more, less = (builder.bitcast(argument, _integers(8, 64)) for argument in arguments)
    result = _call(builder, "uadd.sat.v64i8", result, more)
    return builder.bitcast(_call(builder, "usub.sat.v64i8", result, less), arguments[0].type)


def _has_avx2(context: Any) -> bool:
    return "+avx2" in context.codegen().magic_tuple()[2].split(",")


def _emit_byte_products(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    shorts = _integers(16, 32)
    if _has_avx2(context):  # It has an instruction for this, which LLVM often fails to find.
        kind = ir.FunctionType(_integers(16, 16), [_integers(8, 32)] * 2)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.pmadd.ub.sw")
        both = [builder.bitcast(argument, _integers(8, 64)) for argument in arguments]
        parts = [[_shuffle(builder, range(at, at + 32), one) for one in both] for at in (0, 32)]
        return _shuffle(builder, range(32), *(builder.call(function, part) for part in parts))
    (values, weights), eight = (builder.bitcast(one, shorts) for one in arguments), shorts([8] * 32)
    high, low = (
        builder.mul(builder.lshr(value, eight), builder.ashr(weight, eight))
        for value, weight in (
            (values, weights),
            (builder.shl(values, eight), builder.shl(weights, eight)),
        )
    )
    return builder.add(high, low)


def _emit_sum_fours(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    sums = builder.sext(arguments[0], _integers(32, 32))
    for length in (32, 16):
        sums = builder.add(*(_shuffle(builder, range(odd, length, 2), sums) for odd in (0, 1)))
    return _convert(builder, sums, context.get_value_type(signature.return_type))


def _emit_minimum(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", *arguments), *arguments)


def _emit_unary(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _call(builder, f"{name}.v8f{signature.args[0].dtype.bitwidth}", *arguments)


def _emit_any_set(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    flags = builder.fcmp_unordered("!=", arguments[0], arguments[0].type([0.0] * 8))
    return builder.icmp_unsigned("!=", builder.bitcast(flags, ir.IntType(8)), ir.IntType(8)(0))


def _emit_operator(name: str, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (left, right), (vector, other) = arguments, signature.args
    if other != vector:
        scalar = context.cast(builder, right, other, vector.dtype)
        right = _broadcast(builder, scalar, vector.length)
    if not name[0].isalpha():
        flags = builder.fcmp_ordered(name, left, right)
        return builder.select(flags, left.type([1.0] * 8), left.type([0.0] * 8))
    prefix = "f" if isinstance(vector.dtype, types.Float) else ""
    return getattr(builder, prefix + name)(left, right)


def _teach(function: Any, kinds: list[Any], result: Callable[..., Any], emit: Any) -> None:
    """Tell numba which type `function` returns for arguments of these kinds, and how to emit it."""
    type_callable(function)(lambda _: result)
    lower_builtin(function, *kinds)(emit)


def _of_one(vector: Any) -> Any:
    return vector if isinstance(vector, _VectorType) else None


def _of_both(left: Any, right: Any) -> Any:
    fits = left == right or isinstance(right, types.Number)
    return left if isinstance(left, _VectorType) and fits else None


_teach(load, [types.Array, types.Integer], lambda array, _: _VectorType(array.dtype), _emit_load)
_teach(store, [types.Array, types.Integer, _VectorType], lambda _a, _i, _v: types.void, _emit_store)
_teach(
    load_bytes, [types.Array, types.Integer], lambda _a, _i: _VectorType(types.int64), _emit_load
)
_teach(
    store_bytes,
    [types.Array, types.Integer, _VectorType],
    lambda _a, _i, _v: types.void,
    _emit_store,
)
_teach(prefetch, [types.Array, types.intp], lambda _a, _i: types.void, _emit_prefetch)
_teach(splat, [types.Float], lambda value: _VectorType(value), _emit_splat)
_teach(join, [_VectorType, _VectorType], lambda first, _: _VectorType(first.dtype, 16), _emit_join)
_teach(
    split, [_VectorType], lambda vector: types.UniTuple(_VectorType(vector.dtype), 2), _emit_split
)
_teach(butterflies, [_VectorType], _of_one, _emit_butterflies)
_teach(
    dots,
    [types.Array, types.intp, types.intp, _VectorType],
    lambda _a, _s, _p, _w: _VectorType(types.float64),
    _emit_dots,
)
_teach(cast, [_VectorType, types.NumberClass], lambda _, kind: _VectorType(kind.dtype), _emit_cast)
_teach(repeat_byte, [_VectorType], _of_one, _emit_repeat_byte)
_teach(saturate, [_VectorType] * 3, lambda vector, _more, _less: vector, _emit_saturate)
_teach(
    byte_products,
    [_VectorType] * 2,
    lambda _v, _w: _VectorType(types.int16, 32),
    _emit_byte_products,
)
_teach(sum_fours, [_VectorType], lambda _: _VectorType(types.float64), _emit_sum_fours)
_teach(minimum, [_VectorType] * 2, _of_both, _emit_minimum)
_teach(ceil, [_VectorType], _of_one, functools.partial(_emit_unary, "ceil"))
_teach(abs, [_VectorType], _of_one, functools.partial(_emit_unary, "fabs"))
_teach(any_set, [_VectorType], lambda _: types.boolean, _emit_any_set)
for _operator, _name in _INSTRUCTIONS.items():
    _teach(_operator, [_VectorType, types.Any], _of_both, functools.partial(_emit_operator, _name))
