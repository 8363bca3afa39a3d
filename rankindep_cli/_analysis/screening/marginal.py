"""The marginal methods: each variable's own p-value, then a correction for their number."""

from math import isfinite

import numpy as np

from rankindep_cli._analysis import corrections
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._pairs.coefficients import coefficient, strength
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.pair_sets import Rectangle
from rankindep_cli._pairs.scanning import Hits, Scan, Sieve
from rankindep_cli._runtime.resources import Resources


def with_x(columns: Columns, name: str, resources: Resources) -> Floats:
    """Return the coefficient of each column but the last, which is x, as a function of x."""
    pairs = Rectangle(columns.ranks.shape[1] - 1, 1, one_way=True)
    found: list[Hits] = []
    scan = Scan(columns, pairs, frozenset([name]), [Sieve({name: -np.inf})])
    scan.run(resources, [found.append], "Screening")
    return np.concatenate([hits.values[0] for hits in found])


def select_by_tail(
    columns: Columns, values: Floats, options: ScreenOptions, resources: Resources
) -> Selection:
    p, n = len(values), columns.n
    name = options.coefficient
    notes: list[str] = []
    if name != options.method:
        notes.append(
            f"--control fdr needs each variable's own p-value, which {options.method} does not "
            "give. The p-values come from the finite-sample null law of xi, as with --method xi."
        )
    tail = pair_tail(name, n, resources, notes)

    strengths = strength(name, values)
    order = np.argsort(-strengths, kind="stable")
    strengths = strengths[order]
    p_values, is_bound = tail.p(strengths), tail.is_bound(strengths)
    if options.control == "fdr":
        corrected = corrections.benjamini_hochberg(p_values, options.alpha)
    elif options.stepdown:
        corrected = corrections.holm(p_values, options.alpha)
        # Holm carries a bound forward to any weaker variable whose own p-value would be lower.
        is_bound = corrected.p_adjusted <= corrected.p_adjusted[is_bound].max(initial=-1)
    else:
        corrected = corrections.bonferroni(p_values, options.alpha)

    def cutoff(level: float) -> float | None:
        least = tail.critical(level)
        return least if isfinite(least) else None

    perfect_p = float(tail.p(coefficient(name).largest(n)))
    return Selection(
        method=name,
        coefficient=name,
        order=order,
        values=values[order],
        p_adjusted=corrected.p_adjusted,
        p_unadjusted=p_values,
        p_is_bound=is_bound & (corrected.p_adjusted < 1),
        steps=corrected.steps,
        statistic=float(strengths[0]),
        critical_value=cutoff(corrected.first_level),
        first_cutoff=cutoff(corrected.first_level),
        last_cutoff=cutoff(corrected.last_level),
        can_reject=p * perfect_p <= options.alpha,
        p_source="pair-tail",
        notes=tuple(notes),
    )
