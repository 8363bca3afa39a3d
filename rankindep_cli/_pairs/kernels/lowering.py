"""What teaches numba about vectors: their type, their operators, and the way to add instructions.

This is the compiler's side of `vectors.py`. A kernel can be read without it.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial, wraps
from typing import TYPE_CHECKING, Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.datamodel import DataModelManager
from numba.core.typing import Signature
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

INT32 = ir.IntType(32)


class Vector(types.Type):
    """numba's type for so many `lanes` of one `dtype`."""

    def __init__(self, dtype: types.Type, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        super().__init__(f"Vector({dtype} x {lanes})")

    if TYPE_CHECKING:  # Kernels annotate their vectors with this class.

        def __and__(self, other: "Vector | int") -> "Vector": ...


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


class Call(NamedTuple):
    """A call that is being compiled: numba's context, LLVM's builder, and the call's types."""

    context: BaseContext
    builder: ir.IRBuilder
    signature: Signature

    @property
    def result(self) -> ir.Type:
        """LLVM's type of the result."""
        return self.context.get_value_type(self.signature.return_type)

    def llvm(self, name: str, *values: ir.Value, result: ir.Type | None = None) -> ir.Value:
        """Call one of LLVM's own functions. By default its result is like its first argument."""
        kind = ir.FunctionType(result or values[0].type, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, values)

    def address(self, array: ir.Value, index: ir.Value, vector: Vector, place: int = 0) -> ir.Value:
        """Return the address of the `vector` that starts at `array[index]`.

        `array` is the call's argument at this `place`, and `index` the next.
        """
        context, builder, signature = self
        array_type = signature.args[place]
        index_type = signature.args[place + 1]
        if isinstance(index_type, types.BaseTuple):
            parts = list(zip(cgutils.unpack_tuple(builder, index), index_type, strict=True))
        else:
            parts = [(index, index_type)]
        indices = [context.cast(builder, part, kind, types.intp) for part, kind in parts]
        fields = context.make_array(array_type)(context, builder, array)
        address = cgutils.get_item_pointer(context, builder, array_type, fields, indices)
        return builder.bitcast(address, context.get_value_type(vector).as_pointer())

    def spread(self, value: ir.Value, place: int, vector: Vector) -> ir.Value:
        """Return the argument at this `place` as a `vector`. A scalar is copied to every lane."""
        kind = self.signature.args[place]
        if isinstance(kind, Vector):
            return value
        empty = self.context.get_value_type(vector)(ir.Undefined)
        lane = self.context.cast(self.builder, value, kind, vector.dtype)
        in_first_lane = self.builder.insert_element(empty, lane, INT32(0))
        always_the_first = ir.VectorType(INT32, vector.lanes)(None)
        return self.builder.shuffle_vector(in_first_lane, empty, always_the_first)


Writer = Callable[..., ir.Value]  # From a `Call` and its arguments' values, it writes LLVM.


def instruction(result: Callable[..., types.Type | None]) -> Callable[[Writer], Callable[..., Any]]:
    """Make a function that writes LLVM into one that kernels call, without its first argument.

    Args:
        result: From the types of the arguments, it gives that of the result, or None if they do
            not fit.
    """

    def decorate(write: Writer) -> Callable[..., Any]:
        def generate(
            context: BaseContext,
            builder: ir.IRBuilder,
            signature: Signature,
            values: Sequence[ir.Value],
        ) -> ir.Value:
            return write(Call(context, builder, signature), *values)

        @wraps(write)
        def infer(typing_context: object, *kinds: types.Type) -> tuple[Signature, Writer] | None:
            result_type = result(*kinds)
            if result_type is None:
                return None
            return result_type(*kinds), generate

        return intrinsic(prefer_literal=True)(infer)

    return decorate


def compare(symbol: str, call: Call, left: ir.Value, right: ir.Value) -> ir.Value:
    """Write a comparison, such as "<", of two vectors like the call's first argument."""
    dtype = call.signature.args[0].dtype
    if isinstance(dtype, types.Float):
        return call.builder.fcmp_ordered(symbol, left, right)
    if dtype.signed:
        return call.builder.icmp_signed(symbol, left, right)
    return call.builder.icmp_unsigned(symbol, left, right)


def _arithmetic(*, integers: Writer | None = None, floats: Writer | None = None) -> Writer:
    """Return the writer of an operator, from the builder's method for each kind of lane."""

    def write(call: Call, left: ir.Value, right: ir.Value) -> ir.Value:
        dtype = call.signature.args[0].dtype
        method = floats if isinstance(dtype, types.Float) else integers
        if method is None:
            raise TypeError(f"Vectors of {dtype} have no such operator.")
        return method(call.builder, left, right)

    return write


def _define(symbol: Callable[..., object], write: Writer, *, compares: bool = False) -> None:
    """Teach numba an operator, whose right side may be a vector or a scalar."""

    def result(left: types.Type, right: types.Type) -> Vector | None:
        if isinstance(left, Vector) and (right == left or isinstance(right, types.Number)):
            return Vector(types.boolean, left.lanes) if compares else left
        return None

    def generate(
        context: BaseContext,
        builder: ir.IRBuilder,
        signature: Signature,
        values: Sequence[ir.Value],
    ) -> ir.Value:
        call = Call(context, builder, signature)
        left, right = values
        return write(call, left, call.spread(right, 1, signature.args[0]))

    type_callable(symbol)(lambda typing_context: result)
    lower_builtin(symbol, Vector, Vector)(generate)
    lower_builtin(symbol, Vector, types.Number)(generate)


_ADD = _arithmetic(integers=ir.IRBuilder.add, floats=ir.IRBuilder.fadd)
_SUBTRACT = _arithmetic(integers=ir.IRBuilder.sub, floats=ir.IRBuilder.fsub)

_define(operator.add, _ADD)
_define(operator.iadd, _ADD)
_define(operator.sub, _SUBTRACT)
_define(operator.isub, _SUBTRACT)
_define(operator.mul, _arithmetic(integers=ir.IRBuilder.mul, floats=ir.IRBuilder.fmul))
_define(operator.truediv, _arithmetic(floats=ir.IRBuilder.fdiv))
_define(operator.and_, _arithmetic(integers=ir.IRBuilder.and_))
_define(operator.or_, _arithmetic(integers=ir.IRBuilder.or_))
_define(operator.xor, _arithmetic(integers=ir.IRBuilder.xor))
_define(operator.lshift, _arithmetic(integers=ir.IRBuilder.shl))
_define(operator.rshift, _arithmetic(integers=ir.IRBuilder.lshr))
_define(operator.lt, partial(compare, "<"), compares=True)
_define(operator.eq, partial(compare, "=="), compares=True)
