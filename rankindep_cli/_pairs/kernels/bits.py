"""Making and counting the bits in a vector's lanes, in the way that suits the processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rankindep_cli._pairs.kernels.vectors import call_llvm, has_feature

MOST_TALLIES = 31  # Each adds up to 8 to a byte.


def counts_bits_by_word() -> bool:
    return has_feature("avx512vpopcntdq")


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    """Return the number of bits that are set in one 64-bit word."""
    return types.int64(word), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def append_bit(_: Any, bits: Any, left: Any, right: Any) -> Any:
    """Return `2 * bits + (left < right)`, for signed lanes whose difference does not overflow."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = args[0].type
        if has_feature("avx512vbmi2"):  # It shifts the difference's sign in with one instruction.
            name = f"llvm.fshl.v{bits.lanes}i{bits.dtype.bitwidth}"
            return call_llvm(builder, name, args[0], builder.sub(*args[1:]), kind([1] * bits.lanes))
        is_below = builder.sext(builder.icmp_signed("<", *args[1:]), kind)
        return builder.sub(builder.add(args[0], args[0]), is_below)

    return bits(bits, bits, bits), generate


@intrinsic
def add_two_bits(_: Any, ones: Any, first: Any, left: Any, right: Any) -> Any:
    """Add two bits to each bit of `ones`, and return the sums and the carries.

    The two are given as the `first`, and `left ^ right` for their XOR. Lanes have 32 bits.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        before, one = args[:2]
        if ones.lanes == 16 and has_feature("avx512bw"):  # Left to itself, LLVM takes three steps.
            name, table = "llvm.x86.avx512.pternlog.d.512", ir.IntType(32)
            after = call_llvm(builder, name, before, *args[2:], table(0x96))
            carries = call_llvm(builder, name, before, after, one, table(0xB2))
        else:
            differ = builder.xor(*args[2:])
            after = builder.xor(before, differ)
            carries = builder.xor(one, builder.and_(differ, builder.xor(one, before)))
        return context.make_tuple(builder, signature.return_type, [after, carries])

    return types.UniTuple(ones, 2)(ones, ones, ones, ones), generate


@intrinsic
def tally(_: Any, total: Any, words: Any) -> Any:
    """Add the count of each 32-bit lane's set bits to `total`, in a form that `settle` reads.

    A total starts at zero and takes at most `MOST_TALLIES`. Most processors count bits only by
    the byte, so there each byte keeps its own count until the end.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = 32 if counts_bits_by_word() else 8
        kind = ir.VectorType(ir.IntType(bits), words.lanes * 32 // bits)
        before, counted = (builder.bitcast(value, kind) for value in args)
        counts = call_llvm(builder, f"llvm.ctpop.v{kind.count}i{bits}", counted)
        return builder.bitcast(builder.add(before, counts), args[0].type)

    return total(total, words), generate


@intrinsic
def settle(_: Any, total: Any) -> Any:
    """Return the number of bits that `tally` has counted in each lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        value = args[0]
        for bits, mask in () if counts_bits_by_word() else ((8, 0x00FF00FF), (16, 0xFFFF)):
            shift, low = (value.type([number] * total.lanes) for number in (bits, mask))
            high = builder.and_(builder.lshr(value, shift), low)
            value = builder.add(builder.and_(value, low), high)
        return value

    return total(total), generate
