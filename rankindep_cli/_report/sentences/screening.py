"""What `screen` found, in words."""

from collections import Counter
from itertools import pairwise
from math import floor, log10, sqrt
from typing import NamedTuple

import numpy as np

from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._data.matrix import Predictor
from rankindep_cli._pairs.coefficients import Coefficient, coefficient, null_variance
from rankindep_cli._runtime.wording import counted, listed
from ..numbers import p_claim
from .common import NO_PROOF, conditions, count_shapes
from .statistics import strength_name

_MOST_GROUPS_NAMED = 5  # A sentence with more is a list.
_PARTS_OF_A_CYCLE = 4
_NO_PROOF_OF_NO_CYCLE = "That does not prove that none has one: a weak cycle can go unseen."
_DERIVED_XS = {"@order": "the sample order", "@names": "x in the sample names"}


class Scale(NamedTuple):
    """What the variables' strengths measure, and the factor that puts them on that scale."""

    name: str
    factor: float


def headline(result: ScreenResult) -> str:
    """Say how many variables depend on x."""
    singular, plural = _predicates(result)
    variables = counted(result.p, "variable")
    if result.reject:
        claim = (
            f"{result.n_rejected:,} of {variables} {singular if result.n_rejected == 1 else plural}"
        )
    elif result.p == 1:
        claim = f"No evidence that the one variable {singular}"
    else:
        claim = f"No evidence that any of the {variables} {singular}"
    return f"{claim}{conditions(result)} ({p_claim(result.p_value, result.p_is_bound)})."


def _predicates(result: ScreenResult) -> tuple[str, str]:
    """Return what is claimed of one variable that is found, and of several."""
    x = x_title(result.x)
    if result.period:
        where = "" if result.x in _DERIVED_XS else f" in {x}"
        rest = f"a cycle of length {result.period:g}{where}"
        return f"has {rest}", f"have {rest}"
    if result._details.x.is_time:
        rest = "over time" if x.lower() == "time" else f"over time ({x})"
        return f"changes {rest}", f"change {rest}"
    return f"depends on {x}", f"depend on {x}"


def meaning(result: ScreenResult) -> str:
    """Say which way all the dependent variables go. A coefficient without a sign cannot tell."""
    if not result.reject:
        return _NO_PROOF_OF_NO_CYCLE if result.period else NO_PROOF
    found = result.every_variable[: result.n_rejected]
    if result.period:
        return _count_peaks(found["peak"].to_pylist(), result.period)
    if "shape" in found.column_names:
        return f"Of these, {count_shapes(found['shape'].to_pylist())}."
    if "coefficient" in found.column_names:  # Some are categories, which go no way.
        return ""

    is_signed = coefficient_of(result).two_sided
    has_two_groups = len(groups_of(result._details.x)) == 2
    if "highest_in" in found.column_names and (has_two_groups or not is_signed):
        highest = "Higher" if has_two_groups else "Highest"
        return f"{highest} in: {_count_groups(found['highest_in'].to_pylist())}."
    if not is_signed:
        return ""
    rising = int((result._details.selection.observed.values[: result.n_rejected] > 0).sum())
    return f"Rising with it: {rising:,}. Falling: {result.n_rejected - rising:,}."


def name_of_test(result: ScreenResult) -> str:
    """Name the test as a paper would. Between groups, a rank correlation has a name of its own."""
    measure = coefficient_of(result)
    groups = len(groups_of(result._details.x))
    if measure.compares_groups:
        return f"the Kruskal-Wallis test of {groups:,} groups"
    keeps_groups = groups > 0 and result._details.selection.observed.by_own_laws
    if not (keeps_groups and measure.two_sided):
        return measure.title
    if groups == 2:
        return "the rank-sum test of two groups (Wilcoxon, Mann-Whitney)"
    return f"a test for a trend over {groups:,} values of x, by {measure.title}"


def x_title(name: str) -> str:
    """Return x's name, or words for an x that is no column of the file."""
    return _DERIVED_XS.get(name, name)


def value_name(result: ScreenResult) -> str:
    """Name what each variable's `value` is."""
    if result.period or coefficient_of(result).compares_groups:
        return "share"
    return result._details.selection.coefficient


def strength_scale(result: ScreenResult) -> Scale:
    """Return the scale of the strengths. With ties kept, they are normal scores of p-values."""
    selection = result._details.selection
    if not selection.observed.by_own_laws:
        return Scale(strength_name(selection.coefficient), 1)
    deviation = sqrt(null_variance(selection.coefficient, result.n))
    return Scale("z (the normal score of its own p-value)", 1 / deviation)


def coefficient_of(result: ScreenResult) -> Coefficient:
    """Return the coefficient that the variables were measured by."""
    return coefficient(result._details.selection.coefficient)


def groups_of(x: Predictor) -> dict[float, str]:
    """Return the name of each group that x makes, by its value of x. A measured x makes none."""
    if not x.is_grouping:
        return {}
    values = np.unique(x.values[~np.isnan(x.values)])
    return dict(zip(values, x.texts(values), strict=True))


def _count_groups(groups: list[str]) -> str:
    """Count how often the commonest groups occur, as in "warm (2), cold (1)"."""
    counts = Counter(groups).most_common()
    texts = [f"{group} ({count:,})" for group, count in counts[:_MOST_GROUPS_NAMED]]
    if len(counts) > _MOST_GROUPS_NAMED:
        texts.append(f"and {len(counts) - _MOST_GROUPS_NAMED:,} more")
    return ", ".join(texts)


def _count_peaks(peaks: list[float], period: float) -> str:
    """Count the peaks in each quarter of the cycle."""
    if len(peaks) == 1:
        return f"It peaks at {peak_text(peaks[0], period)}."
    counts, edges = np.histogram(peaks, _PARTS_OF_A_CYCLE, (0, period))
    parts = [
        f"{count:,} from {start:g} to {end:g}"
        for count, (start, end) in zip(counts, pairwise(edges), strict=True)
        if count
    ]
    return f"Their peaks: {listed(parts)}."


def peak_text(peak: float | None, period: float) -> str:
    """Write a peak to about a hundredth of its cycle."""
    decimals = max(0, 2 - floor(log10(period)))
    return "" if peak is None else f"{peak:.{decimals}f}"
