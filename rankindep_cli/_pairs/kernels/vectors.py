"""Fixed-width vectors for numba, so that a kernel can say `count + where(a < b, one, zero)`.

They are generic LLVM vectors, which LLVM lowers to AVX-512, AVX2, SSE or NEON alike. Arithmetic
wraps in the lane's type, and a scalar on the right of an operator is copied to every lane. Lane
counts must be constants. Nothing checks bounds: callers pad their arrays to whole vectors.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

LANES = 64  # Bytes in the widest register, and so the number of pairs that share an instruction.


def padded(count: int, multiple: int = LANES) -> int:
    return -(-count // multiple) * multiple


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return zeros that start on a cache line, where whole vectors load twice as fast."""
    size = np.dtype(dtype).itemsize
    for length in shape:
        size *= length
    raw = np.zeros(size + LANES, np.uint8)
    start = -raw.ctypes.data % LANES
    return raw[start : start + size].view(dtype).reshape(shape)


class Vector(types.Type):
    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(f"Vector({dtype} x {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _pointer(context: Any, builder: Any, signature: Any, args: Any, vector: Vector) -> Any:
    """Return the address of `array[index]`, the first two arguments, as a vector's address."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    if isinstance(index_type, types.BaseTuple):
        parts = zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True)
    else:
        parts = zip([args[1]], [index_type], strict=True)
    index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
    address = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(address, context.get_value_type(vector).as_pointer())


def _broadcast(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    lane = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(empty, lane, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), vector.lanes)(None))


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Read `lanes` neighbouring items, starting at `array[index]`."""
    vector = Vector(array.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, args, vector), align=1)

    return vector(array, index, lanes), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector of the array's own type, starting at `array[index]`."""
    if vector.dtype != array.dtype:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _pointer(context, builder, signature, args, vector), align=1)

    return types.none(array, index, vector), generate


@intrinsic(prefer_literal=True)
def full(_: Any, lanes: Any, value: Any, dtype: Any) -> Any:
    """Return a vector with `value` in every lane, as `np.full` does."""
    vector = Vector(dtype.instance_type, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(context, builder, args[1], signature.args[1], vector)

    return vector(lanes, value, dtype), generate


@intrinsic
def widen(_: Any, vector: Any, dtype: Any) -> Any:
    """Convert lanes of non-negative integers to a wider integer type or to floats."""
    result = Vector(dtype.instance_type, vector.lanes)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convert = builder.uitofp if isinstance(result.dtype, types.Float) else builder.zext
        return convert(args[0], context.get_value_type(result))

    return result(vector, dtype), generate


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Take `chosen` in the lanes where the comparison `mask` held, and `other` elsewhere."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        otherwise = _broadcast(context, builder, args[2], signature.args[2], chosen)
        return builder.select(args[0], args[1], otherwise)

    return chosen(mask, chosen, other), generate


@intrinsic
def popcount(_: Any, vector: Any) -> Any:
    """Count the set bits of each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = args[0].type
        name = f"llvm.ctpop.v{vector.lanes}i{vector.dtype.bitwidth}"
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(kind, [kind]), name
        )
        return builder.call(function, args)

    return vector(vector), generate


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    """Return one lane as a scalar."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(args[0], args[1])

    return vector.dtype(vector, index), generate


def _define(symbols: tuple[Any, ...], emit: Callable[..., Any], *, compares: bool = False) -> None:
    """Teach numba an operator. `emit(builder, is_float, left, right)` writes its instruction."""

    def infer(_: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)):
                return Vector(types.boolean, left.lanes) if compares else left
            return None

        return result

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, kind = signature.args
        right = _broadcast(context, builder, args[1], kind, vector)
        return emit(builder, isinstance(vector.dtype, types.Float), args[0], right)

    for symbol in symbols:
        type_callable(symbol)(infer)
        lower_builtin(symbol, Vector, Vector)(generate)
        lower_builtin(symbol, Vector, types.Number)(generate)


# Integer lanes hold no negative numbers anywhere in this package, so they compare and shift
# as unsigned.
_define((operator.add, operator.iadd), lambda b, f, x, y: (b.fadd if f else b.add)(x, y))
_define((operator.sub,), lambda b, f, x, y: (b.fsub if f else b.sub)(x, y))
_define((operator.mul,), lambda b, f, x, y: (b.fmul if f else b.mul)(x, y))
_define((operator.truediv,), lambda b, f, x, y: b.fdiv(x, y))
_define((operator.and_,), lambda b, f, x, y: b.and_(x, y))
_define((operator.xor,), lambda b, f, x, y: b.xor(x, y))
_define((operator.rshift,), lambda b, f, x, y: b.lshr(x, y))
_define(
    (operator.lt,),
    lambda b, f, x, y: (b.fcmp_ordered if f else b.icmp_unsigned)("<", x, y),
    compares=True,
)
