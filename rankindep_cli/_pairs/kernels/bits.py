"""Sets of observations as bits, 32 to a word, made and counted as suits the processor."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rankindep_cli._runtime.arrays import Ranks
from .jit import helper
from .layout import in_lanes, side_by_side
from .vectors import (
    WORDS,
    aligned_empty,
    call_llvm,
    counts_bits_by_word,
    full,
    has_feature,
    load,
    padded,
    store,
    view,
)

MOST_TALLIES = 31  # Each adds up to 8 to a byte.
ABOVE_ALL = 0x7FFF  # Ranks are compared in 16 bits.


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


def rooms(xs: Ranks, ys: Ranks, chunk: int) -> tuple[Any, ...]:
    """Return the first x's place, all ranks in lanes, and room for `pair_up` and `chunk` words."""
    columns, first_x = side_by_side(xs, ys)
    length = padded(columns.shape[2], 32)
    rows = in_lanes(columns, WORDS, np.int32, length)
    pairs = aligned_empty((rows.shape[1], length // 32, 16 * WORDS), np.int32)
    return first_x, rows, pairs, aligned_empty((rows.shape[1], chunk, WORDS), np.int32)


@helper
def pair_up(rows: Any, draw: int, n: int, pairs: Any) -> None:
    """Put observations j and j + 16 of each word in the two halves of one lane of `pairs`.

    The observations that fill the last word are first set above every rank.
    """
    for block in range(len(pairs)):
        for i in range(n, rows.shape[2]):
            store(rows, (draw, block, i, 0), full(WORDS, ABOVE_ALL, np.int32))
        for word in range(pairs.shape[1]):
            for j in range(16):
                low = load(rows, (draw, block, 32 * word + j, 0), WORDS)
                high = load(rows, (draw, block, 32 * word + j + 16, 0), WORDS)
                store(pairs, (block, word, j * WORDS), low | high << 16)


@helper
def set_below(pairs: Any, block: int, word: int, ranks: Any) -> Any:
    """Return words whose bit j is set where observation `32 word + j` is below `ranks`."""
    bound = view(ranks | ranks << 16, np.int16)
    low = high = view(full(WORDS, 0, np.int32), np.int16)  # Two chains, to halve the wait.
    for j in range(8):
        earlier = load(pairs, (block, word, (7 - j) * WORDS), WORDS)
        later = load(pairs, (block, word, (15 - j) * WORDS), WORDS)
        low = append_bit(low, view(earlier, np.int16), bound)
        high = append_bit(high, view(later, np.int16), bound)
    return view(low | high << 8, np.int32)
