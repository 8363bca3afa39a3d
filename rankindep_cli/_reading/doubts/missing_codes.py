"""Numbers such as -99.99 or 999 that stand apart from the data, and so mean a missing value."""

from collections.abc import Sequence

import numpy as np

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, counted, listed, number_text, quote_some
from ..table.cells import are_whole

# 99, 99.9, ... 9999999999.999
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 11) for part in range(4)]
# 98, 97, 88, 77, 998, ...: surveys tell a refusal from "don't know" by these.
_NEAR_NINES = [
    float(text)
    for length in range(1, 6)
    for text in ("9" * length + "8", "9" * length + "7", "8" * (length + 1), "7" * (length + 1))
]
_ROUND = [digit * 10.0**power for digit in (1, 2, 5) for power in range(2, 7)]
_OF_EITHER_SIGN = (9, *_NINES, *_NEAR_NINES, 1e20, 1e30)
_ONLY_NEGATIVE = (1, 7, 8, 9.9, 9.99, 999.25, 32767, 32768, 2**31, *_ROUND)
_WRITTEN = [*_OF_EITHER_SIGN, *(-size for size in (*_OF_EITHER_SIGN, *_ONLY_NEGATIVE))]
_WRITTEN_OF_FLOAT32 = {float(np.float32(code)): code for code in _WRITTEN}
_CODES = np.array([*_WRITTEN, *_WRITTEN_OF_FLOAT32])
_TELLING_ALONE = (-999, -9999, -99999)  # One cell of these is enough.

_MOST_CODES_IN_A_ROW = 4  # Such as 96, 97, 98 and 99.
_FEWEST_OTHERS = 4  # Beside fewer, any value may seem to stand apart.
_LEAST_SHARE_AT_ENDS = 0.7  # A code seldom occurs in a variable that has values beyond it.
_LEAST_SHARE_APART = 0.25  # Among many variables, one may have a gap by chance.

# A gap is wide if it is this many times the spread of the other values. A long tail has gaps of
# its own, and is one that reaches _SKEWED times as far from the median as the other tail.
_WIDE_GAP = 0.6
_WIDE_GAP_IF_SKEWED = 2
_SKEWED = 4

# These keep a large table quick.
_VARIABLES_SEEN = 30
_VALUES_SEEN = 20_000


def blank_codes(values: Floats, names: Sequence[str]) -> list[Assumption]:
    """Make the codes missing, in place. `values` has a row for each of the named variables."""
    lowest = np.fmin.reduce(values, axis=1)
    highest = np.fmax.reduce(values, axis=1)
    suspects = _suspects(values, lowest, sign=-1) | _suspects(values, highest, sign=1)

    variables_of = {}
    for code in sorted(suspects):
        counts = (values == code).sum(axis=1)
        ends = lowest if code < 0 else highest
        is_at_end = (counts > 0) & np.isin(ends, list(suspects))
        times = int(counts[is_at_end].sum())
        if (
            times >= _fewest_cells(code)
            and times >= _LEAST_SHARE_AT_ENDS * counts.sum()
            and times > _count_neighbours(values, code, suspects) / 2
            and _is_usually_apart(values, code, is_at_end)
        ):
            variables_of[code] = _where_coded(values, code, is_at_end)
    if not variables_of:
        return []

    is_code = np.zeros(values.shape, bool)
    for code, variables in variables_of.items():
        is_code[variables] |= values[variables] == code
    values[is_code] = np.nan
    codes = listed([number_text(_WRITTEN_OF_FLOAT32.get(code, code)) for code in variables_of])
    coded = quote_some([names[j] for j in np.flatnonzero(is_code.any(axis=1)).tolist()], 3)
    cells = counted(int(is_code.sum()), "cell")
    as_is = option("as_is", True)
    return [Assumption(f"Read {codes} as missing in {cells} of {coded} ({as_is} does not).")]


def _where_coded(values: Floats, code: float, is_at_end: Mask) -> list[int]:
    """An age may be 99 where an answer is coded so. But hardly anything measures -99 exactly."""
    variables: list[int] = np.flatnonzero(is_at_end).tolist()
    if code <= -99:
        return variables
    sign = -1 if code < 0 else 1
    return [j for j in variables if code in _codes_apart(sign * values[j], sign)]


def _suspects(values: Floats, ends: Floats, sign: int) -> set[float]:
    """Find the codes that stand apart at the low `ends` of variables, or with sign 1 the high."""
    is_code = np.isin(ends, _CODES) & (sign * ends > 0)
    found = set()
    for end in np.unique(ends[is_code]):
        for j in np.flatnonzero(ends == end)[:_VARIABLES_SEEN]:
            found.update(_codes_apart(sign * values[j], sign))
    return found


def _fewest_cells(code: float) -> int:
    """The likelier a code is as a true value, the more often it must occur."""
    if code in _TELLING_ALONE:
        return 1
    return 3 if abs(code) < 10 else 2


def _count_neighbours(values: Floats, code: float, suspects: set[float]) -> int:
    """Count the cells whose values are next to the code. Beside many, it is an ordinary value."""
    neighbours = {code + step for step in (-2, -1, 1, 2)} - suspects - {0, 1}
    return int(np.isin(values, list(neighbours)).sum())


def _is_usually_apart(values: Floats, code: float, is_at_end: Mask) -> bool:
    sign = -1 if code < 0 else 1
    seen = np.flatnonzero(is_at_end)[:_VARIABLES_SEEN]
    apart = sum(code in _codes_apart(sign * values[j], sign) for j in seen)
    return apart >= _LEAST_SHARE_APART * len(seen)


def _codes_apart(signed: Floats, sign: int) -> list[float]:
    """Return the codes that stand apart at one end of a variable.

    A wide gap cuts them off, or they are a heap at a value such as -99.99.

    Args:
        signed: The variable times `sign`, so that the end in question is the top.
        sign: -1 for the low end, and 1 for the high.
    """
    rest = signed[np.isfinite(signed)]
    peeled: list[float] = []
    for _ in range(_MOST_CODES_IN_A_ROW):
        top = float(rest.max(initial=-np.inf))
        if top <= 0 or sign * top not in _CODES:
            break
        peeled.append(sign * top)
        is_heap = sign < 0 and f"{top:.6g}".count("9") >= 3 and (rest == top).sum() >= 3
        rest = rest[rest < top]
        if len(rest) and (is_heap or _is_wide_gap(top, rest, sign)):
            return peeled + _codes_apart(rest, sign)
    return []


def _is_wide_gap(top: float, rest: Floats, sign: int) -> bool:
    """Whether `top` lies far above the `rest`. Both are multiplied by `sign`."""
    nearest = float(rest.max())
    if sign * top in _TELLING_ALONE and nearest <= top / 2:
        return True
    sample = rest[:: len(rest) // _VALUES_SEEN + 1]
    if sample.min() == sample.max() or (sign > 0 and len(rest) < _FEWEST_OTHERS):
        return False
    if top < 9:  # A scale can run through -1 or -7, but not skip from there to 1.
        is_skipped = nearest <= (-1 if top == 1 else 0)
        return is_skipped and are_whole(sample) and len(np.unique(sample)) > 2
    if sign < 0 and nearest <= 0:  # It is the only negative value.
        return True
    if top == 9 and not are_whole(sample):
        return False
    if sign < 0 and top == 100:  # A loss of 100% is a number.
        return False
    low, median, high = np.quantile(sample, [0.02, 0.5, 0.98])
    is_skewed = nearest - median > _SKEWED * (median - low) + 1
    least_gap = (high - low) * (_WIDE_GAP_IF_SKEWED if is_skewed else _WIDE_GAP)
    gap = top - nearest
    return bool(gap >= least_gap and gap > 2)
