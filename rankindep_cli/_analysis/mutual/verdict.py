"""One method's answer, from the observed aggregates and its null law."""

from dataclasses import replace

import pyarrow as pa

from rankindep_cli._analysis.description.details import Details
from rankindep_cli._analysis.mutual.nulls import Laws
from rankindep_cli._analysis.mutual.options import MutualOptions
from rankindep_cli._analysis.mutual.result import Component, MethodResult, groups_of
from rankindep_cli._nulls.laws import FromOnePair, Law
from rankindep_cli._nulls.statistics import Maximum, Part
from rankindep_cli._pairs.aggregates import Aggregates
from rankindep_cli._runtime.arrays import Floats


def verdict(
    laws: Laws,
    observed: Aggregates,
    options: MutualOptions,
    n_rejected: int,
    pairs: pa.Table,
    details: Details,
) -> MethodResult:
    method, law, alpha = laws.method, laws.deciding, options.alpha
    raws = {part: observed[part.statistic.column] for part in method.parts}
    components = {part: _component(law, part, raw, alpha) for part, raw in raws.items()}
    deciding = min(raws, key=lambda p: (components[p].p_adjusted, law.score(p, raws[p])[0]))
    best, source = components[deciding], law.source

    sharper = _beyond_the_draws(laws.formula, components, raws, alpha) if best.p_is_bound else {}
    sharpest = min(sharper.values(), key=lambda each: each.p_adjusted, default=None)
    if sharpest and laws.formula and laws.formula_takes_over:
        components |= sharper
        best, source, sharpest = sharpest, laws.formula.source, None

    return MethodResult(
        method=method.name,
        statistic=float(law.score(deciding, raws[deciding])[0]),
        p_value=best.p_adjusted,
        p_source=source,
        p_is_bound=best.p_is_bound,
        p_asymptotic=float(laws.limit.p_value(observed)[0]) if laws.limit else None,
        p_simulated=float(laws.simulated.p_value(observed)[0]) if laws.simulated else None,
        draws=laws.simulated.draws if laws.simulated else None,
        critical_value=law.critical_value(deciding, alpha),
        reject=best.reject,
        n_rejected=n_rejected,
        pairs_from=method.pairs_from.name,
        components=tuple(components.values()) if method.is_combined else (),
        pairs=pairs,
        groups=groups_of(details.structure),
        _by_formula=(sharpest.p_adjusted, sharpest.p_is_bound) if sharpest else None,
        _details=details,
    )


def _beyond_the_draws(
    formula: FromOnePair | None,
    components: dict[Part, Component],
    raws: dict[Part, Floats],
    alpha: float,
) -> dict[Part, Component]:
    """Return the parts that lie beyond every draw and have a smaller p-value by the formula."""
    if formula is None:
        return {}
    beyond = [part for part in formula.method.parts if components[part].p_is_bound]
    maxima = [part for part in beyond if isinstance(part.statistic, Maximum)]
    sharper = {}
    for part in maxima or beyond:  # A sum's law takes longer to find.
        p_adjusted = float(formula.bound(part, raws[part])[0])
        if p_adjusted < components[part].p_adjusted:
            sharper[part] = replace(
                components[part],
                p_value=float(formula.own_p(part.statistic, raws[part])[0]),
                p_adjusted=p_adjusted,
                p_is_bound=bool(formula.is_bound(part.statistic, raws[part])[0]),
                reject=p_adjusted <= alpha,
            )
    return sharper


def _component(law: Law, part: Part, raw: Floats, alpha: float) -> Component:
    p_adjusted = float(law.adjusted_p(part, raw)[0])
    return Component(
        name=part.name,
        finds=part.finds,
        statistic=float(part.statistic.statistic(raw, law.shape)[0]),
        p_value=float(law.own_p(part.statistic, raw)[0]),
        p_adjusted=p_adjusted,
        p_is_bound=bool(law.is_bound(part.statistic, raw)[0]) and p_adjusted < 1,
        reject=p_adjusted <= alpha,
    )
