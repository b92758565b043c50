"""The transform for Sylvester's order 8, with a whole block held in eight vector registers.

The compiler cannot find this form by itself: butterflies along a row need shuffles within a
register. The vectors are LLVM's portable ones, so any processor runs them.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hadawm._base.jit import kernel
from hadawm.transforms._kernels import Floats

_LANES = range(8)


@kernel
def transform_blocks(source: Floats, target: Floats, inverse: bool) -> None:
    """Transform flat rows of blocks: pixel layout in and block layout out, or the reverse."""
    width = source.shape[1] // 8
    for row in range(len(source)):
        before, after = source[row], target[row]
        for left in range(0, width, 8):
            if inverse:
                _transform_block(before, 8 * left, 8, after, left, width)
            else:
                _transform_block(before, left, width, after, 8 * left, 8)


@intrinsic  # type: ignore[untyped-decorator]
def _transform_block(
    _: Any, source: Any, start: Any, stride: Any, target: Any, to: Any, to_stride: Any
) -> Any:
    """Transform the block whose line i starts at ``source[start + i * stride]``."""
    return types.void(source, types.intp, types.intp, target, types.intp, types.intp), _emit


def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    vector = ir.VectorType(context.get_value_type(signature.args[0].dtype), 8)

    def addresses(position: int) -> list[Any]:
        value, start, stride = arguments[position : position + 3]
        data = context.make_array(signature.args[position])(context, builder, value).data
        offsets = [builder.add(start, builder.mul(stride, stride.type(i))) for i in _LANES]
        return [builder.bitcast(builder.gep(data, [at]), vector.as_pointer()) for at in offsets]

    lines = [builder.load(address, align=1) for address in addresses(0)]
    for half in (1, 2, 4):
        lines = [
            builder.fsub(lines[i ^ half], line) if i & half else builder.fadd(line, lines[i ^ half])
            for i, line in enumerate(lines)
        ]
    for line, address in zip(lines, addresses(3), strict=True):
        for half in (1, 2, 4):
            partners = ir.VectorType(ir.IntType(32), 8)([j ^ half for j in _LANES])
            signs = vector([-1.0 if j & half else 1.0 for j in _LANES])
            swapped = builder.shuffle_vector(line, line, partners)
            line = builder.fadd(builder.fmul(line, signs), swapped)
        builder.store(builder.fmul(line, vector([1 / 8] * 8)), address, align=1)
