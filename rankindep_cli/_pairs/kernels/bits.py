"""Sets of observations as bits, 32 to a word, made and counted as suits the processor."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from rankindep_cli._runtime.arrays import Ranks
from . import vectors
from .jit import helper
from .layout import in_lanes, side_by_side
from .processor import counts_bits_by_word, has_feature
from .vectors import WORDS, Call, full, instruction, load, padded, store, view

MOST_TALLIES = 31  # Each adds up to 8 to a byte.
ABOVE_ALL = 0x7FFF  # Ranks are compared in 16 bits.


@instruction(lambda bits, left, right: bits)
def append_bit(call: Call, bits: Any, left: Any, right: Any) -> Any:
    """Return `2 * bits + (left < right)`, for signed lanes whose difference does not overflow."""
    builder, kind = call.builder, bits.type
    if has_feature("avx512vbmi2"):  # One instruction shifts the difference's sign in.
        name = f"llvm.fshl.v{kind.count}{kind.element}"
        return call.llvm(name, bits, builder.sub(left, right), kind([1] * kind.count))
    is_below = builder.sext(builder.icmp_signed("<", left, right), kind)
    return builder.sub(builder.add(bits, bits), is_below)


@instruction(lambda ones, first, left, right: types.UniTuple(ones, 2))
def add_two_bits(call: Call, ones: Any, first: Any, left: Any, right: Any) -> Any:
    """Add two bits to each bit of `ones`, and return the sums and the carries.

    The two are given as the `first`, and `left ^ right` for their XOR. Lanes have 32 bits.
    """
    builder = call.builder
    if ones.type.count == 16 and has_feature("avx512bw"):  # LLVM would take three steps.
        name, table = "llvm.x86.avx512.pternlog.d.512", ir.IntType(32)
        after = call.llvm(name, ones, left, right, table(0x96))
        carries = call.llvm(name, ones, after, first, table(0xB2))
    else:
        differ = builder.xor(left, right)
        after = builder.xor(ones, differ)
        carries = builder.xor(first, builder.and_(differ, builder.xor(first, ones)))
    return call.context.make_tuple(builder, call.signature.return_type, [after, carries])


@instruction(lambda total, words: total)
def tally(call: Call, total: Any, words: Any) -> Any:
    """Add the count of each 32-bit lane's set bits to `total`, in a form that `settle` reads.

    A total starts at zero and takes at most `MOST_TALLIES`. Most processors count bits only by
    the byte, so there each byte keeps its own count until the end.
    """
    builder, bits = call.builder, 32 if counts_bits_by_word() else 8
    kind = ir.VectorType(ir.IntType(bits), words.type.count * 32 // bits)
    counts = call.llvm(f"llvm.ctpop.v{kind.count}i{bits}", builder.bitcast(words, kind))
    return builder.bitcast(builder.add(builder.bitcast(total, kind), counts), total.type)


@instruction(lambda total: total)
def settle(call: Call, total: Any) -> Any:
    """Return the number of bits that `tally` has counted in each lane."""
    for bits, mask in () if counts_bits_by_word() else ((8, 0x00FF00FF), (16, 0xFFFF)):
        shift, low = (total.type([number] * total.type.count) for number in (bits, mask))
        high = call.builder.and_(call.builder.lshr(total, shift), low)
        total = call.builder.add(call.builder.and_(total, low), high)
    return total


def rooms(xs: Ranks, ys: Ranks, chunk: int) -> tuple[Any, ...]:
    """Return the first x's place, all ranks in lanes, and room for `pair_up` and `chunk` words."""
    columns, first_x = side_by_side(xs, ys)
    length = padded(columns.shape[2], 32)
    rows = in_lanes(columns, WORDS, np.int32, length)
    pairs = vectors.aligned_empty((rows.shape[1], length // 32, 16 * WORDS), np.int32)
    return first_x, rows, pairs, vectors.aligned_empty((rows.shape[1], chunk, WORDS), np.int32)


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
