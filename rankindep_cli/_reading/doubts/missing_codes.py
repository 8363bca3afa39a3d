"""Numbers such as -99.99 or 999 that stand apart from the data, and may mean a missing value."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.wording import Caution, counted, listed, number_text, quote_some

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(2, 11) for part in range(4)]
_NEAR_NINES = [
    float(text)
    for length in range(1, 6)
    for text in ("9" * length + "8", "9" * length + "7", "8" * (length + 1), "7" * (length + 1))
]
_ROUND = [digit * 10.0**power for digit in (1, 2, 5) for power in range(2, 7)]
_WRITTEN = [
    *(sign * size for size in (9, *_NINES, *_NEAR_NINES, 1e20, 1e30) for sign in (1, -1)),
    *(-size for size in (1, 7, 8, 9.9, 9.99, 999.25, 32767, 32768, 2**31, *_ROUND)),
]
_SINGLE = {float(np.float32(code)): code for code in _WRITTEN}
_CODES = np.array([*_WRITTEN, *_SINGLE])
_TELLING_ALONE = (-999, -9999, -99999)
_MOST_EXAMINED = 30
_FEWEST_OTHERS = 4  # Beside fewer, any value may seem to stand apart.
_MOST_VALUES = 20_000


def missing_code_cautions(values: NDArray[Any], names: Sequence[str]) -> Iterator[Caution]:
    """`values` has a row for each variable."""
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    suspects: dict[float, int] = {}
    for sign, extremes in ((-1, lowest), (1, highest)):
        is_code = np.isin(extremes, _CODES) & (sign * extremes > 0)
        for extreme in np.unique(extremes[is_code]):
            for j in np.flatnonzero(extremes == extreme)[:_MOST_EXAMINED]:
                for code in _apart(sign * values[j].astype(np.float64), sign):
                    suspects.setdefault(code, int(j))
    found, holders, cells = [], np.zeros(len(values), bool), 0
    for code in sorted(suspects):
        counts = (values == code).sum(axis=1)
        extremes = lowest if code < 0 else highest
        is_extreme = (counts > 0) & np.isin(extremes, list(suspects))
        times = int(counts[is_extreme].sum())
        least = 1 if code in _TELLING_ALONE else 3 if abs(code) < 10 else 2
        near = [code + step for step in (-2, -1, 1, 2) if code + step not in (*suspects, 0, 1)]
        is_heap = times >= 0.7 * counts.sum() and times > np.isin(values, near).sum() / 2
        if times >= least and is_heap and _is_usual(values, code, is_extreme):
            found.append(number_text(_SINGLE.get(code, code)))
            holders |= is_extreme
            cells += times
    if found:
        one = len(found) == 1
        where = quote_some([names[j] for j in np.flatnonzero(holders).tolist()], 3)
        yield Caution(
            f"{listed(found)} {'lies' if one else 'lie'} far from the other values, in "
            f"{counted(cells, 'cell')} of {where}, and {'was' if one else 'were'} read as data. "
            "If that is a code for a missing value, the result is wrong: give "
            f"{' '.join(f'--na {code}' for code in found)}."
        )


def _is_usual(values: NDArray[Any], code: float, is_extreme: Mask) -> bool:
    """Whether it stands apart in a fair share of the variables that it ends, not in one of many."""
    sign = -1 if code < 0 else 1
    examined = np.flatnonzero(is_extreme)[:_MOST_EXAMINED]
    apart = sum(code in _apart(sign * values[j].astype(np.float64), sign) for j in examined)
    return apart >= len(examined) / 4


def _apart(signed: Floats, sign: int) -> list[float]:
    """The codes at the top of `signed`, a variable times `sign`, that stand apart.

    A wide gap cuts them off, or they are a heap at a value such as -99.99.
    """
    rest = signed[np.isfinite(signed)]
    peeled: list[float] = []
    for _ in range(4):
        top = float(rest.max(initial=-np.inf))
        if top <= 0 or sign * top not in _CODES:
            break
        peeled.append(sign * top)
        is_heap = sign < 0 and f"{top:.6g}".count("9") >= 3 and (rest == top).sum() >= 3
        rest = rest[rest < top]
        if len(rest) and (is_heap or _is_wide_gap(top, rest, sign)):
            below = float(rest.max())
            return peeled + (_apart(rest, sign) if sign * below in _CODES else [])
    return []


def _is_wide_gap(top: float, rest: Floats, sign: int) -> bool:
    nearest = float(rest.max())
    sample = rest[:: len(rest) // _MOST_VALUES + 1]
    if sign * top in _TELLING_ALONE and nearest <= top / 2:
        return True
    if sample.min() == sample.max() or (sign > 0 and len(rest) < _FEWEST_OTHERS):
        return False
    is_whole = bool((sample == np.round(sample)).all())
    if top < 9:  # A scale can run through -1 or -7, but not skip from there to 1.
        return is_whole and nearest <= (-1 if top == 1 else 0) and len(np.unique(sample)) > 2
    if sign < 0 and nearest <= 0:
        return True
    if (top == 9 and not is_whole) or (sign < 0 and top == 100):  # A loss of 100% is a number.
        return False
    low, high = np.quantile(sample, [0.02, 0.98])
    is_skewed = nearest - np.median(sample) > 4 * (np.median(sample) - low) + 1
    return bool(top - nearest >= (high - low) * (2 if is_skewed else 0.6) and top - nearest > 2)
