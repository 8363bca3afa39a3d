"""Fixed-width vectors for numba, so that a kernel can say `count + where(a < b, one, zero)`.

They are generic LLVM vectors, which LLVM lowers to AVX-512, AVX2, SSE or NEON alike. Arithmetic
wraps in the lane's type, and a scalar on the right of an operator is copied to every lane. Lane
counts must be constants. Nothing checks bounds: callers pad their arrays to whole vectors.

A kernel calls an `instruction` without its first argument, as in `load(array, index, 8)`.
"""

from ctypes import addressof, c_char
from math import prod

import numpy as np
from llvmlite import ir
from numba import types
from numpy.typing import DTypeLike, NDArray

from .lowering import INT32, Call, Vector, compare, instruction
from .processor import has_feature

LANES = 64  # Bytes in the widest register, and so the number of pairs that share an instruction.

# The lanes of 32 and of 16 bits in a register, for kernels that keep many vectors in registers.
WORDS = 16 if has_feature("avx512bw") else 8
SHORTS = 2 * WORDS


def padded(count: int, multiple: int = LANES) -> int:
    """Round `count` up to a multiple."""
    return -(-count // multiple) * multiple


def aligned_empty(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray:
    """Return an array that starts on a cache line, where whole vectors load twice as fast."""
    size = prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + LANES, np.uint8)
    address = addressof(c_char.from_buffer(raw.data))  # Several times quicker than `raw.ctypes`.
    return np.ndarray(shape, dtype, raw, -address % LANES)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray:
    """Return an `aligned_empty` array, filled with zeros."""
    array = aligned_empty(shape, dtype)
    array.view(np.uint8).fill(0)  # As bytes, it is one `memset`.
    return array


@instruction(lambda array, index, lanes: Vector(array.dtype, lanes.literal_value))
def load(call: Call, array: ir.Value, index: ir.Value, lanes: ir.Value) -> ir.Value:
    """Read `lanes` neighbouring items, starting at `array[index]`."""
    address = call.address(array, index, call.signature.return_type)
    return call.builder.load(address, align=1)


@instruction(lambda array, index, vector: types.none if vector.dtype == array.dtype else None)
def store(call: Call, array: ir.Value, index: ir.Value, vector: ir.Value) -> None:
    """Write a vector of the array's own type, starting at `array[index]`."""
    address = call.address(array, index, call.signature.args[2])
    call.builder.store(vector, address, align=1)


@instruction(lambda array, index, vector: types.none if vector.dtype == array.dtype else None)
def add_to(call: Call, array: ir.Value, index: ir.Value, vector: ir.Value) -> None:
    """Add a vector of the array's own type to the items that start at `array[index]`."""
    builder = call.builder
    kind = call.signature.args[2]
    add = builder.fadd if isinstance(kind.dtype, types.Float) else builder.add
    address = call.address(array, index, kind)
    builder.store(add(builder.load(address, align=1), vector), address, align=1)


@instruction(lambda lanes, value, dtype: Vector(dtype.dtype, lanes.literal_value))
def full(call: Call, lanes: ir.Value, value: ir.Value, dtype: ir.Value) -> ir.Value:
    """Return a vector with `value` in every lane, as `np.full` does."""
    return call.spread(value, 1, call.signature.return_type)


@instruction(lambda vector, index: vector.dtype)
def lane(call: Call, vector: ir.Value, index: ir.Value) -> ir.Value:
    """Return one lane as a scalar."""
    return call.builder.extract_element(vector, index)


@instruction(lambda vector, dtype: Vector(dtype.dtype, vector.lanes))
def widen(call: Call, vector: ir.Value, dtype: ir.Value) -> ir.Value:
    """Convert lanes of integers to an integer type at least as wide, or to floats."""
    builder = call.builder
    source = call.signature.args[0].dtype
    target = call.signature.return_type.dtype
    if source == target:
        return vector
    if isinstance(target, types.Float):
        convert = builder.sitofp if source.signed else builder.uitofp
    else:
        convert = builder.sext if source.signed else builder.zext
    return convert(vector, call.result)


def _with_same_bits(vector: Vector, to: types.NumberClass) -> Vector:
    bits = vector.lanes * vector.dtype.bitwidth
    return Vector(to.dtype, bits // to.dtype.bitwidth)


@instruction(_with_same_bits)
def view(call: Call, vector: ir.Value, dtype: ir.Value) -> ir.Value:
    """Read the same bits as lanes of another integer type."""
    return call.builder.bitcast(vector, call.result)


@instruction(lambda mask: types.int64)
def as_bits(call: Call, mask: ir.Value) -> ir.Value:
    """Return a comparison as an integer, with bit k set where it held in lane k."""
    bits = call.builder.bitcast(mask, ir.IntType(mask.type.count))
    return call.builder.zext(bits, call.result)


@instruction(lambda mask, chosen, other: chosen)
def where(call: Call, mask: ir.Value, chosen: ir.Value, other: ir.Value) -> ir.Value:
    """Take `chosen` in the lanes where the comparison `mask` held, and `other` elsewhere."""
    return call.builder.select(mask, chosen, call.spread(other, 2, call.signature.return_type))


@instruction(lambda left, right: left)
def lesser(call: Call, left: ir.Value, right: ir.Value) -> ir.Value:
    """Return the minimum in each lane. `right` may be a scalar."""
    right = call.spread(right, 1, call.signature.return_type)
    return call.builder.select(compare("<", call, left, right), left, right)


@instruction(lambda left, right: left)
def greater(call: Call, left: ir.Value, right: ir.Value) -> ir.Value:
    """Return the maximum in each lane. `right` may be a scalar."""
    right = call.spread(right, 1, call.signature.return_type)
    return call.builder.select(compare(">", call, left, right), left, right)


@instruction(lambda left, right: left)
def excess(call: Call, left: ir.Value, right: ir.Value) -> ir.Value:
    """Return `left - right` in the unsigned lanes where that is positive, and 0 elsewhere."""
    return call.llvm(f"llvm.usub.sat.v{left.type.count}{left.type.element}", left, right)


@instruction(lambda total, left, right: total)
def add_product(call: Call, total: ir.Value, left: ir.Value, right: ir.Value) -> ir.Value:
    """Return `total + left * right` in float64. It must be exact, as some processors fuse it."""
    return call.llvm(f"llvm.fmuladd.v{total.type.count}f64", left, right, total)


@instruction(lambda vector: vector)
def root(call: Call, vector: ir.Value) -> ir.Value:
    """Return the square root of each lane of float64."""
    return call.llvm(f"llvm.sqrt.v{vector.type.count}f64", vector)


@instruction(lambda vector: vector.dtype)
def sum_lanes(call: Call, vector: ir.Value) -> ir.Value:
    """Add up lanes of integers, in their own type."""
    name = f"llvm.vector.reduce.add.v{vector.type.count}{call.result}"
    return call.llvm(name, vector, result=call.result)


@instruction(lambda source, start, step, target, index: types.none)
def turn_square(
    call: Call, source: ir.Value, start: ir.Value, step: ir.Value, target: ir.Value, index: ir.Value
) -> None:
    """Copy 8 x 8 items, transposed, and cut to the target's type if it is narrower.

    The rows read begin at `source[start]`, `step` items apart. The rows written are consecutive,
    and begin at `target[index]`.
    """
    context, builder, signature = call
    target_type = signature.args[3]
    row_type = context.get_value_type(Vector(target_type.dtype, 8))
    rows = [
        builder.trunc(builder.load(address, align=1), row_type)
        for address in _eight_rows(call, source, start, step, place=0)
    ]

    # To interleave row k with row k + 4, three times over, is to transpose.
    picks = ir.VectorType(INT32, 8)
    halves = [picks([0, 8, 1, 9, 2, 10, 3, 11]), picks([4, 12, 5, 13, 6, 14, 7, 15])]
    for _ in range(3):
        rows = [
            builder.shuffle_vector(rows[k], rows[k + 4], half) for k in range(4) for half in halves
        ]

    shape = context.make_array(target_type)(context, builder, target).shape
    row_length = builder.extract_value(shape, target_type.ndim - 1)
    addresses = _eight_rows(call, target, index, row_length, place=3)
    for row, address in zip(rows, addresses, strict=True):
        builder.store(row, address, align=1)


def _eight_rows(
    call: Call, array: ir.Value, first: ir.Value, step: ir.Value, place: int
) -> list[ir.Value]:
    """Return the addresses of eight vectors, from `array[first]` on and `step` items apart."""
    context, builder, signature = call
    dtype = signature.args[place].dtype
    address = call.address(array, first, Vector(dtype, 8), place)
    item = builder.bitcast(address, context.get_value_type(dtype).as_pointer())
    offsets = [builder.mul(step, step.type(k)) for k in range(8)]
    return [builder.bitcast(builder.gep(item, [offset]), address.type) for offset in offsets]
