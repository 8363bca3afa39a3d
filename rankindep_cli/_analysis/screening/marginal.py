"""The marginal methods: each variable's own p-value, then a correction for their number."""

from math import isfinite

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._analysis.screening import corrections
from rankindep_cli._analysis.screening.options import ScreenOptions
from rankindep_cli._analysis.screening.selection import Selection
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._nulls.tails.steps import strength
from rankindep_cli._pairs.compute import against_one
from rankindep_cli._runtime.resources import Resources


def select_by_tail(
    x: NDArray[np.int32], ys: NDArray[np.int32], options: ScreenOptions, resources: Resources
) -> Selection:
    p, n = ys.shape
    name = options.coefficient
    notes: list[str] = []
    if name != options.method:
        notes.append(
            f"--control fdr needs each variable's own p-value, which {options.method} does not "
            "give. The p-values come from the finite-sample null law of xi, as with --method xi."
        )
    tail = pair_tail(name, n, resources, notes)

    values = against_one(x, ys, name, resources)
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

    perfect_p = float(tail.p(against_one(x, x[None, :], name, resources))[0])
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
