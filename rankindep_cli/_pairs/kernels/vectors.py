"""Fixed-width vectors for numba, so that a kernel can say `count + where(a < b, one, zero)`.

They are generic LLVM vectors, which LLVM lowers to AVX-512, AVX2, SSE or NEON alike. Arithmetic
wraps in the lane's type, and a scalar on the right of an operator is copied to every lane. Lane
counts must be constants. Nothing checks bounds: callers pad their arrays to whole vectors.
"""

import operator
from collections.abc import Callable
from ctypes import addressof, c_char
from functools import partial, wraps
from math import prod
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from .processor import has_feature

LANES = 64  # Bytes in the widest register, and so the number of pairs that share an instruction.
_INT = ir.IntType(32)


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


class Call(NamedTuple):
    """A call that is being compiled: numba's context, LLVM's builder, and the call's types."""

    context: Any
    builder: Any
    signature: Any

    @property
    def result(self) -> Any:
        return self.context.get_value_type(self.signature.return_type)

    def llvm(self, name: str, *values: Any, result: Any = None) -> Any:
        """Call one of LLVM's own functions. By default its result is like its first argument."""
        kind = ir.FunctionType(result or values[0].type, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, values)

    def address(self, array: Any, index: Any, vector: Vector, place: int = 0) -> Any:
        """Return `array[index]` as a vector's address. They are the arguments from this place."""
        (context, builder, _), (array_type, index_type) = self, self.signature.args[place:][:2]
        parts: Any = [(index, index_type)]
        if isinstance(index_type, types.BaseTuple):
            parts = zip(cgutils.unpack_tuple(builder, index), index_type, strict=True)
        index = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
        array = context.make_array(array_type)(context, builder, array)
        address = cgutils.get_item_pointer(context, builder, array_type, array, index)
        return builder.bitcast(address, context.get_value_type(vector).as_pointer())

    def spread(self, value: Any, place: int, vector: Vector) -> Any:
        """Return the argument at this place as a vector. A scalar is copied to every lane."""
        if isinstance(kind := self.signature.args[place], Vector):
            return value
        empty = self.context.get_value_type(vector)(ir.Undefined)
        lane = self.context.cast(self.builder, value, kind, vector.dtype)
        first = self.builder.insert_element(empty, lane, _INT(0))
        return self.builder.shuffle_vector(first, empty, ir.VectorType(_INT, vector.lanes)(None))


def instruction(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make a function that writes LLVM into one that kernels call, without its first argument.

    `result` gives its type from the types of the others, or None if they do not fit.
    """

    def decorate(write: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return write(Call(context, builder, signature), *values)

        def infer(_: Any, *kinds: Any) -> Any:
            return (kind := result(*kinds)) and (kind(*kinds), generate)

        return intrinsic(prefer_literal=True)(wraps(write)(infer))

    return decorate


@instruction(lambda array, index, lanes: Vector(array.dtype, lanes.literal_value))
def load(call: Call, array: Any, index: Any, lanes: Any) -> Any:
    """Read `lanes` neighbouring items, starting at `array[index]`."""
    return call.builder.load(call.address(array, index, call.signature.return_type), align=1)


@instruction(lambda array, index, vector: types.none if vector.dtype == array.dtype else None)
def store(call: Call, array: Any, index: Any, vector: Any) -> None:
    """Write a vector of the array's own type, starting at `array[index]`."""
    call.builder.store(vector, call.address(array, index, call.signature.args[2]), align=1)


@instruction(lambda array, index: types.none)
def prefetch(call: Call, array: Any, index: Any) -> None:
    """Start to bring `array[index]` into the cache."""
    address = call.address(array, index, Vector(types.int8, 1))
    call.llvm("llvm.prefetch.p0", address, _INT(0), _INT(3), _INT(1), result=ir.VoidType())


@instruction(lambda lanes, value, dtype: Vector(dtype.dtype, lanes.literal_value))
def full(call: Call, lanes: Any, value: Any, dtype: Any) -> Any:
    """Return a vector with `value` in every lane, as `np.full` does."""
    return call.spread(value, 1, call.signature.return_type)


@instruction(lambda vector, dtype: Vector(dtype.dtype, vector.lanes))
def widen(call: Call, vector: Any, dtype: Any) -> Any:
    """Convert lanes of integers to an integer type at least as wide, or to floats."""
    builder, kind, result = call.builder, call.signature.args[0], call.signature.return_type
    if result == kind:
        return vector
    if isinstance(result.dtype, types.Float):
        return (builder.sitofp if kind.dtype.signed else builder.uitofp)(vector, call.result)
    return (builder.sext if kind.dtype.signed else builder.zext)(vector, call.result)


@instruction(lambda v, to: Vector(to.dtype, v.lanes * v.dtype.bitwidth // to.dtype.bitwidth))
def view(call: Call, vector: Any, dtype: Any) -> Any:
    """Read the same bits as lanes of another integer type."""
    return call.builder.bitcast(vector, call.result)


@instruction(lambda total, left, right: total)
def add_product(call: Call, total: Any, left: Any, right: Any) -> Any:
    """Return `total + left * right` in float64. It must be exact, as some processors fuse it."""
    return call.llvm(f"llvm.fmuladd.v{total.type.count}f64", left, right, total)


@instruction(lambda vector: vector)
def root(call: Call, vector: Any) -> Any:
    """Return the square root of each lane of float64."""
    return call.llvm(f"llvm.sqrt.v{vector.type.count}f64", vector)


@instruction(lambda vector: vector.dtype)
def sum_lanes(call: Call, vector: Any) -> Any:
    """Add up lanes of integers, in their own type."""
    name = f"llvm.vector.reduce.add.v{vector.type.count}{call.result}"
    return call.llvm(name, vector, result=call.result)


@instruction(lambda mask: types.int64)
def as_bits(call: Call, mask: Any) -> Any:
    """Return a comparison as an integer, with bit k set where it held in lane k."""
    return call.builder.zext(call.builder.bitcast(mask, ir.IntType(mask.type.count)), call.result)


@instruction(lambda mask, chosen, other: chosen)
def where(call: Call, mask: Any, chosen: Any, other: Any) -> Any:
    """Take `chosen` in the lanes where the comparison `mask` held, and `other` elsewhere."""
    return call.builder.select(mask, chosen, call.spread(other, 2, call.signature.return_type))


@instruction(lambda source, start, step, target, index: types.none)
def turn_square(call: Call, source: Any, start: Any, step: Any, target: Any, index: Any) -> None:
    """Copy 8 x 8 items, transposed, and cut to the target's type if it is narrower.

    The rows read begin at `source[start]`, `step` items apart. The rows written are consecutive,
    and begin at `target[index]`.
    """
    (context, builder, _), kinds = call, call.signature.args

    def rows_from(array: Any, first: Any, place: int, stride: Any) -> list[Any]:
        address = call.address(array, first, Vector(kinds[place].dtype, 8), place)
        item = builder.bitcast(address, context.get_value_type(kinds[place].dtype).as_pointer())
        offsets = (builder.mul(stride, stride.type(k)) for k in range(8))
        return [builder.bitcast(builder.gep(item, [k]), address.type) for k in offsets]

    kind = context.get_value_type(Vector(kinds[3].dtype, 8))
    rows = [
        builder.trunc(builder.load(at, align=1), kind) for at in rows_from(source, start, 0, step)
    ]
    picks = ir.VectorType(_INT, 8)
    halves = [picks([half + k // 2 + 8 * (k % 2) for k in range(8)]) for half in (0, 4)]
    for _ in range(3):
        rows = [builder.shuffle_vector(rows[k], rows[k + 4], h) for k in range(4) for h in halves]
    shape = context.make_array(kinds[3])(context, builder, target).shape
    length = builder.extract_value(shape, kinds[3].ndim - 1)
    for row, at in zip(rows, rows_from(target, index, 3, length), strict=True):
        builder.store(row, at, align=1)


@instruction(lambda vector, index: vector.dtype)
def lane(call: Call, vector: Any, index: Any) -> Any:
    """Return one lane as a scalar."""
    return call.builder.extract_element(vector, index)


def _define(symbols: tuple[Any, ...], write: Callable[..., Any], *, compares: bool = False) -> None:
    """Teach numba an operator. `write(call, left, right)` takes two vectors."""

    def result(left: Any, right: Any) -> Any:
        if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)):
            return Vector(types.boolean, left.lanes) if compares else left
        return None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        call = Call(context, builder, signature)
        return write(call, values[0], call.spread(values[1], 1, signature.args[0]))

    for symbol in symbols:
        type_callable(symbol)(lambda _: result)
        lower_builtin(symbol, Vector, Vector)(generate)
        lower_builtin(symbol, Vector, types.Number)(generate)


@instruction(lambda left, right: left)
def lesser(call: Call, left: Any, right: Any) -> Any:
    right = call.spread(right, 1, call.signature.return_type)
    return call.builder.select(_compare("<", call, left, right), left, right)


@instruction(lambda left, right: left)
def greater(call: Call, left: Any, right: Any) -> Any:
    right = call.spread(right, 1, call.signature.return_type)
    return call.builder.select(_compare(">", call, left, right), left, right)


@instruction(lambda left, right: left)
def excess(call: Call, left: Any, right: Any) -> Any:
    """Return `left - right` in the unsigned lanes where that is positive, and 0 elsewhere."""
    return call.llvm(f"llvm.usub.sat.v{left.type.count}{left.type.element}", left, right)


def _compute(for_integers: str, for_floats: str, call: Call, left: Any, right: Any) -> Any:
    is_float = isinstance(call.signature.args[0].dtype, types.Float)
    return getattr(call.builder, for_floats if is_float else for_integers)(left, right)


def _compare(symbol: str, call: Call, left: Any, right: Any) -> Any:
    builder, dtype = call.builder, call.signature.args[0].dtype
    if isinstance(dtype, types.Float):
        return builder.fcmp_ordered(symbol, left, right)
    return (builder.icmp_signed if dtype.signed else builder.icmp_unsigned)(symbol, left, right)


_define((operator.add, operator.iadd), partial(_compute, "add", "fadd"))
_define((operator.sub, operator.isub), partial(_compute, "sub", "fsub"))
_define((operator.mul,), partial(_compute, "mul", "fmul"))
_define((operator.truediv,), partial(_compute, "", "fdiv"))
_define((operator.and_,), partial(_compute, "and_", ""))
_define((operator.or_,), partial(_compute, "or_", ""))
_define((operator.xor,), partial(_compute, "xor", ""))
_define((operator.lshift,), partial(_compute, "shl", ""))
_define((operator.rshift,), partial(_compute, "lshr", ""))
_define((operator.lt,), partial(_compare, "<"), compares=True)
_define((operator.eq,), partial(_compare, "=="), compares=True)
