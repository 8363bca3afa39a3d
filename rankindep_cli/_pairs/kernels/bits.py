"""Sets of observations as bits, 32 to a word, made and counted as suits the processor."""

from typing import NamedTuple

import numpy as np
from llvmlite import ir
from numba import types

from rankindep_cli._runtime.arrays import Integers, Ranks
from .jit import helper
from .layout import in_lanes, side_by_side
from .lowering import INT32, Call, Vector, instruction
from .processor import counts_bits_by_word, has_feature
from .vectors import WORDS, aligned_empty, full, load, padded, store, view

MOST_TALLIES = 31  # Each adds up to 8 to a byte.
ABOVE_ALL = 0x7FFF  # Ranks are compared in 16 bits.

# Truth tables of three bits a, b and c, for AVX-512's ternary logic.
_PARITY = 0x96  # a ^ b ^ c
_CARRY = 0xB2  # a if it differs from b, and otherwise c.


@instruction(lambda bits, left, right: bits)
def append_bit(call: Call, bits: ir.Value, left: ir.Value, right: ir.Value) -> ir.Value:
    """Return `2 * bits + (left < right)`, for signed lanes whose difference does not overflow."""
    builder = call.builder
    kind = bits.type
    if has_feature("avx512vbmi2"):  # One instruction shifts the difference's sign in.
        name = f"llvm.fshl.v{kind.count}{kind.element}"
        return call.llvm(name, bits, builder.sub(left, right), kind([1] * kind.count))
    minus_one_if_below = builder.sext(builder.icmp_signed("<", left, right), kind)
    return builder.sub(builder.add(bits, bits), minus_one_if_below)


@instruction(lambda ones, first, left, right: types.UniTuple(ones, 2))
def add_two_bits(
    call: Call, ones: ir.Value, first: ir.Value, left: ir.Value, right: ir.Value
) -> ir.Value:
    """Add two bits to each bit of `ones`, and return the sums and the carries.

    The two are given as the `first`, and `left ^ right` for their XOR. Lanes have 32 bits.
    """
    builder = call.builder
    if ones.type.count == 16 and has_feature("avx512bw"):  # LLVM would take three steps.
        name = "llvm.x86.avx512.pternlog.d.512"
        sums = call.llvm(name, ones, left, right, INT32(_PARITY))
        carries = call.llvm(name, ones, sums, first, INT32(_CARRY))
    else:
        differ = builder.xor(left, right)
        sums = builder.xor(ones, differ)
        carries = builder.xor(first, builder.and_(differ, builder.xor(first, ones)))
    return call.context.make_tuple(builder, call.signature.return_type, [sums, carries])


@instruction(lambda total, words: total)
def tally(call: Call, total: ir.Value, words: ir.Value) -> ir.Value:
    """Add the count of each 32-bit lane's set bits to `total`, in a form that `settle` reads.

    A total starts at zero and takes at most `MOST_TALLIES`. Most processors count bits only by
    the byte, so there each byte keeps its own count until the end.
    """
    builder = call.builder
    bits = 32 if counts_bits_by_word() else 8
    kind = ir.VectorType(ir.IntType(bits), words.type.count * 32 // bits)
    counts = call.llvm(f"llvm.ctpop.v{kind.count}i{bits}", builder.bitcast(words, kind))
    raised = builder.add(builder.bitcast(total, kind), counts)
    return builder.bitcast(raised, total.type)


@instruction(lambda total: total)
def settle(call: Call, total: ir.Value) -> ir.Value:
    """Return the number of bits that `tally` has counted in each lane."""
    if counts_bits_by_word():
        return total
    builder = call.builder
    kind = total.type
    for shift, mask in (8, 0x00FF00FF), (16, 0x0000FFFF):  # Add up the bytes, and then the halves.
        shifts = kind([shift] * kind.count)
        masks = kind([mask] * kind.count)
        high = builder.and_(builder.lshr(total, shifts), masks)
        low = builder.and_(total, masks)
        total = builder.add(low, high)
    return total


class BitColumns(NamedTuple):
    """A tile's ys and then its xs, with a lane for each, ready to be made into sets.

    Attributes:
        n: The number of observations.
        first_x: The place of the first x among the columns.
        ranks: `[draw, block, observation, lane]`, padded to whole words of 32 observations.
        halves: `[block, word, :]`, room for `pair_up` to pack one draw's ranks.
    """

    n: int
    first_x: int
    ranks: Integers
    halves: Ranks


def bit_columns(xs: Ranks, ys: Ranks) -> BitColumns:
    """Lay out a tile's columns."""
    columns, first_x = side_by_side(xs, ys)
    n = columns.shape[2]
    length = padded(n, 32)
    ranks = in_lanes(columns, WORDS, np.int32, length)
    halves = aligned_empty((ranks.shape[1], length // 32, 16 * WORDS), np.int32)
    return BitColumns(n, first_x, ranks, halves)


@helper
def pair_up(columns: BitColumns, draw: int) -> None:
    """Put observations j and j + 16 of each word in the two `halves` of one lane.

    The observations that fill the last word are first set above every rank.
    """
    ranks = columns.ranks
    halves = columns.halves
    for block in range(len(halves)):
        for i in range(columns.n, ranks.shape[2]):
            store(ranks, (draw, block, i, 0), full(WORDS, ABOVE_ALL, np.int32))
        for word in range(halves.shape[1]):
            for j in range(16):
                low = load(ranks, (draw, block, 32 * word + j, 0), WORDS)
                high = load(ranks, (draw, block, 32 * word + j + 16, 0), WORDS)
                store(halves, (block, word, j * WORDS), low | (high << 16))


@helper
def set_below(halves: Ranks, block: int, word: int, ranks: Vector) -> Vector:
    """Return words whose bit j is set where observation `32 word + j` is below `ranks`.

    Each lane is a column of this `block`, and `halves` is as `pair_up` left it.
    """
    bound = view(ranks | (ranks << 16), np.int16)
    low = high = view(full(WORDS, 0, np.int32), np.int16)  # Two chains, to halve the wait.
    for j in range(8):
        earlier = load(halves, (block, word, (7 - j) * WORDS), WORDS)
        later = load(halves, (block, word, (15 - j) * WORDS), WORDS)
        low = append_bit(low, view(earlier, np.int16), bound)
        high = append_bit(high, view(later, np.int16), bound)
    return view(low | (high << 8), np.int32)
