"""Fixed-width vectors for numba, so that a kernel can say `count + where(a < b, one, zero)`.

They are generic LLVM vectors, which LLVM lowers to AVX-512, AVX2, SSE or NEON alike. Arithmetic
wraps in the lane's type, and a scalar on the right of an operator is copied to every lane. Lane
counts must be constants. Nothing checks bounds: callers pad their arrays to whole vectors.
"""

import operator
from collections.abc import Callable
from ctypes import addressof, c_char
from functools import cache
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

LANES = 64  # Bytes in the widest register, and so the number of pairs that share an instruction.


@cache
def has_feature(name: str) -> bool:
    """Say whether the processor that numba compiles for has this feature, as LLVM names it."""
    features = config.CPU_FEATURES
    return f"+{name}" in (get_host_cpu_features() if features is None else features).split(",")


def counts_bits_by_word() -> bool:
    return has_feature("avx512vpopcntdq")


# The lanes of 32 and of 16 bits in a register, for kernels that keep many vectors in registers.
WORDS = 16 if has_feature("avx512bw") else 8
SHORTS = 2 * WORDS


def padded(count: int, multiple: int = LANES) -> int:
    return -(-count // multiple) * multiple


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """Return an array that starts on a cache line, where whole vectors load twice as fast."""
    raw = np.empty(prod(shape) * np.dtype(dtype).itemsize + LANES, np.uint8)
    return np.ndarray(shape, dtype, raw, -addressof(c_char.from_buffer(raw.data)) % LANES)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    array = aligned_empty(shape, dtype)
    array.view(np.uint8).fill(0)  # As bytes, it is one `memset`.
    return array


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


def vector_address(context: Any, builder: Any, kinds: Any, args: Any, vector: Vector) -> Any:
    """Return the address of `array[index]`, the first two arguments, as a vector's address."""
    array_type, index_type = kinds[:2]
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


def call_llvm(builder: Any, name: str, *args: Any) -> Any:
    """Call one of LLVM's own functions, whose result has the type of its first argument."""
    kind = ir.FunctionType(args[0].type, [value.type for value in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Read `lanes` neighbouring items, starting at `array[index]`."""
    vector = Vector(array.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(vector_address(context, builder, signature.args, args, vector), align=1)

    return vector(array, index, lanes), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector of the array's own type, starting at `array[index]`."""
    if vector.dtype != array.dtype:
        return None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(
            args[2], vector_address(context, builder, signature.args, args, vector), align=1
        )

    return types.none(array, index, vector), generate


@intrinsic(prefer_literal=True)
def full(_: Any, lanes: Any, value: Any, dtype: Any) -> Any:
    """Return a vector with `value` in every lane, as `np.full` does."""
    vector = Vector(dtype.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(context, builder, args[1], signature.args[1], vector)

    return vector(lanes, value, dtype), generate


@intrinsic
def widen(_: Any, vector: Any, dtype: Any) -> Any:
    """Convert lanes of integers to an integer type at least as wide, or to floats."""
    result = Vector(dtype.dtype, vector.lanes)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if result == vector:
            return args[0]
        if isinstance(result.dtype, types.Float):
            convert = builder.sitofp if vector.dtype.signed else builder.uitofp
        else:
            convert = builder.sext if vector.dtype.signed else builder.zext
        return convert(args[0], context.get_value_type(result))

    return result(vector, dtype), generate


@intrinsic
def view(_: Any, vector: Any, dtype: Any) -> Any:
    """Read the same bits as lanes of another integer type."""
    result = Vector(dtype.dtype, vector.lanes * vector.dtype.bitwidth // dtype.dtype.bitwidth)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(result))

    return result(vector, dtype), generate


@intrinsic
def add_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    """Return `total + left * right` for floats. It must be exact, as some processors fuse it."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.fmuladd.v{total.lanes}f{total.dtype.bitwidth}"
        return call_llvm(builder, name, args[1], args[2], args[0])

    return total(total, total, total), generate


@intrinsic
def root(_: Any, vector: Any) -> Any:
    """Return the square root of each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call_llvm(builder, f"llvm.sqrt.v{vector.lanes}f{vector.dtype.bitwidth}", args[0])

    return vector(vector), generate


@intrinsic
def sum_lanes(_: Any, vector: Any) -> Any:
    """Add up lanes of integers, in their own type."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.add.v{vector.lanes}i{vector.dtype.bitwidth}"
        kind = ir.FunctionType(args[0].type.element, [args[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return vector.dtype(vector), generate


@intrinsic
def as_bits(_: Any, mask: Any) -> Any:
    """Return a comparison as an integer, with bit k set where it held in lane k."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.lanes)), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """Take `chosen` in the lanes where the comparison `mask` held, and `other` elsewhere."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        otherwise = _broadcast(context, builder, args[2], signature.args[2], chosen)
        return builder.select(args[0], args[1], otherwise)

    return chosen(mask, chosen, other), generate


@intrinsic
def turn_square(_: Any, source: Any, start: Any, step: Any, target: Any, index: Any) -> Any:
    """Copy 8 x 8 items, transposed, and cut to the target's type if it is narrower.

    The rows read begin at `source[start]`, `step` items apart. The rows written are consecutive,
    and begin at `target[index]`.
    """
    read, written = Vector(source.dtype, 8), Vector(target.dtype, 8)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        def places(first: int, vector: Vector, stride: Any) -> list[Any]:
            pair = slice(first, first + 2)
            address = vector_address(context, builder, signature.args[pair], args[pair], vector)
            item = builder.bitcast(address, context.get_value_type(vector.dtype).as_pointer())
            offsets = (builder.mul(stride, stride.type(k)) for k in range(8))
            return [builder.bitcast(builder.gep(item, [k]), address.type) for k in offsets]

        kind = context.get_value_type(written)
        rows = [builder.trunc(builder.load(at, align=1), kind) for at in places(0, read, args[2])]
        picks = ir.VectorType(ir.IntType(32), 8)
        halves = [picks([half + k // 2 + 8 * (k % 2) for k in range(8)]) for half in (0, 4)]
        for _ in range(3):
            rows = [
                builder.shuffle_vector(rows[k], rows[k + 4], h) for k in range(4) for h in halves
            ]
        shape = context.make_array(target)(context, builder, args[3]).shape
        length = builder.extract_value(shape, target.ndim - 1)
        for row, at in zip(rows, places(3, written, length), strict=True):
            builder.store(row, at, align=1)

    return types.none(source, start, types.intp, target, index), generate


@intrinsic
def lane(_: Any, vector: Any, index: Any) -> Any:
    """Return one lane as a scalar."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(args[0], args[1])

    return vector.dtype(vector, index), generate


def _define(symbols: tuple[Any, ...], emit: Callable[..., Any], *, compares: bool = False) -> None:
    """Teach numba an operator. `emit(builder, dtype, left, right)` writes its instruction."""

    def infer(_: Any) -> Any:
        def result(left: Any, right: Any) -> Any:
            if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)):
                return Vector(types.boolean, left.lanes) if compares else left
            return None

        return result

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, kind = signature.args
        right = _broadcast(context, builder, args[1], kind, vector)
        return emit(builder, vector.dtype, args[0], right)

    for symbol in symbols:
        type_callable(symbol)(infer)
        lower_builtin(symbol, Vector, Vector)(generate)
        lower_builtin(symbol, Vector, types.Number)(generate)


def lesser(left: Any, right: Any) -> Any:
    """Return the lesser value in each lane."""
    return np.minimum(left, right)


def greater(left: Any, right: Any) -> Any:
    """Return the greater value in each lane."""
    return np.maximum(left, right)


def excess(left: Any, right: Any) -> Any:
    """Return `left - right` in the unsigned lanes where that is positive, and 0 elsewhere."""
    return np.maximum(left, right) - right


def _saturating(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
    return call_llvm(builder, f"llvm.usub.sat.v{left.type.count}i{dtype.bitwidth}", left, right)


def _instruction(for_integers: str, for_floats: str = "") -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        name = for_floats if isinstance(dtype, types.Float) else for_integers
        return getattr(builder, name)(left, right)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, dtype: Any, left: Any, right: Any) -> Any:
        if isinstance(dtype, types.Float):
            return builder.fcmp_ordered(symbol, left, right)
        return (builder.icmp_signed if dtype.signed else builder.icmp_unsigned)(symbol, left, right)

    return emit


_define((operator.add, operator.iadd), _instruction("add", "fadd"))
_define((operator.sub, operator.isub), _instruction("sub", "fsub"))
_define((operator.mul,), _instruction("mul", "fmul"))
_define((operator.truediv,), _instruction("", "fdiv"))
_define((operator.and_,), _instruction("and_"))
_define((operator.or_,), _instruction("or_"))
_define((operator.xor,), _instruction("xor"))
_define((operator.lshift,), _instruction("shl"))
_define((operator.rshift,), _instruction("lshr"))
_define((lesser,), lambda b, dtype, x, y: b.select(_comparison("<")(b, dtype, x, y), x, y))
_define((greater,), lambda b, dtype, x, y: b.select(_comparison(">")(b, dtype, x, y), x, y))
_define((excess,), _saturating)
_define((operator.lt,), _comparison("<"), compares=True)
_define((operator.eq,), _comparison("=="), compares=True)
