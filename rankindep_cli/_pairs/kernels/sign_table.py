"""A table that gives, for any level y, Σ sign(y - y') over the rows y' added so far.

A level is written in hexadecimal digits, and each *tier* of the table has one digit. A row's sign
against a level is kept in the one tier where their digits first differ. So a query reads one
number a tier, and a new row adds to one vector a tier. It is exact for fewer than 2^31 rows.
"""

from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Integers
from .jit import helper, unsigned
from .vectors import Vector, add_to, aligned_zeros, full, load, padded, store

_DIGIT_BITS = 4
_DIGITS = 16
_TOP_DIGITS = 32  # The top tier takes one more bit, which often saves a tier.

# The rows of `SignTable.sums` that follow the lower tiers.
_TOP = 7  # The top tier.
_COUNTS = 8  # The rows that were added at each level.


class SignTable(NamedTuple):
    """The table.

    Attributes:
        sums: `[tier, the level without its lower digits]`.
        signs: The signs of -32 to 31. A stretch of them is what one row adds to a tier.
        tiers: A zero for each tier below the top, so that loops over them are unrolled.
    """

    sums: Integers
    signs: Integers
    tiers: tuple[int, ...]


def sign_table(levels: int, n: int) -> SignTable:
    """Return room for up to n rows, whose codes are below `levels`."""
    dtype = np.int16 if n < 2**15 else np.int32
    bits = (levels - 1).bit_length()
    lower_tiers = max((bits - 2) // _DIGIT_BITS, 1)
    return SignTable(
        sums=aligned_zeros((_COUNTS + 1, padded(levels + 1)), dtype),
        signs=np.sign(np.arange(-_TOP_DIGITS, _TOP_DIGITS)).astype(dtype),
        tiers=(0,) * lower_tiers,
    )


@helper
def cleared(table: SignTable, levels: int) -> Vector:
    """Empty the table up to so many levels, and return its top tier for `add_row`."""
    for tier in range(len(table.tiers)):
        last = ((levels - 1) >> (_DIGIT_BITS * tier)) | (_DIGITS - 1)
        for place in range(unsigned(last + 1)):
            table.sums[tier, place] = 0
            table.sums[_COUNTS, place] = 0
    top = full(_TOP_DIGITS, 0, table.sums.dtype)
    store(table.sums, (_TOP, 0), top)
    return top


@helper
def add_row(table: SignTable, top: Vector, y: int) -> Vector:
    """Add a row at level y.

    Every row changes the `top` tier, so that is also kept in a register, and returned.
    """
    table.sums[_COUNTS, np.uint32(y)] += 1
    for tier in range(len(table.tiers)):
        digit = y & (_DIGITS - 1)
        signs = load(table.signs, _TOP_DIGITS - digit, _DIGITS)
        add_to(table.sums, (tier, y & -_DIGITS), signs)
        y >>= _DIGIT_BITS
    top += load(table.signs, _TOP_DIGITS - y, _TOP_DIGITS)
    store(table.sums, (_TOP, 0), top)
    return top


@helper
def sum_at(table: SignTable, y: int) -> int:
    """Return Σ sign(y - y') over the rows added."""
    total = 0
    digits = np.uint64(np.uint32(y))
    for tier in range(unsigned(len(table.tiers))):
        total += table.sums[tier, digits]
        digits >>= np.uint64(_DIGIT_BITS)
    return total + table.sums[_TOP, digits]


@helper
def flatten(table: SignTable, levels: int) -> None:
    """Take the other tiers into the lowest. After that only `flat_sum_at` reads the sums."""
    for level in range(0, levels, _DIGITS):
        of_others = sum_at(table, level) - table.sums[0, level]
        store(table.sums, (0, level), load(table.sums, (0, level), _DIGITS) + of_others)


@helper
def flat_sum_at(table: SignTable, y: int) -> int:
    """Return what `sum_at` did before `flatten`, in one step."""
    return table.sums[0, np.uint32(y)]


@helper
def count_at(table: SignTable, y: int) -> int:
    """Return the number of rows added at level y."""
    return table.sums[_COUNTS, np.uint32(y)]
