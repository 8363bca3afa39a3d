"""One method's answer, from the observed aggregates and its laws."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa

from rankindep_cli._control.readings import Reading, verdict_under_every_reading
from rankindep_cli._measures.totals import Aggregates
from rankindep_cli._nulls.laws import FromOnePair, Law, Simulated
from rankindep_cli._nulls.statistics import Maximum, Part
from ..description.details import Details
from ..listing.listing import Listing
from .nulls import Laws
from .result import Component, MethodResult, groups_of


class Judged(NamedTuple):
    """A method's parts, of which the `best` has its p-value.

    Attributes:
        deciding: The part that is best by the deciding law, and whose statistic is shown.
        by_formula: A p-value below the least of the draws that decide, and whether it is a bound.
    """

    components: dict[Part, Component]
    best: Component
    deciding: Part
    statistic: float
    source: str
    by_formula: tuple[float, bool] | None


def judge(laws: Laws, observed: Aggregates, alpha: float) -> Judged:
    method = laws.method
    law = laws.deciding
    components = {part: _component(law, part, observed, alpha) for part in method.parts}
    scores = {part: law.score(part, observed[part.statistic.column])[0] for part in method.parts}
    deciding = min(method.parts, key=lambda part: (components[part].p_adjusted, scores[part]))
    best = components[deciding]
    source = law.source

    by_formula = None
    if laws.formula and best.p_is_bound:
        sharper = _beyond_the_draws(laws.formula, components, observed, alpha)
        sharpest = min(sharper.values(), key=lambda each: each.p_adjusted, default=None)
        if sharpest and laws.formula_takes_over:
            components |= sharper
            best = sharpest
            source = laws.formula.source
        elif sharpest:
            by_formula = sharpest.p_adjusted, sharpest.p_is_bound
    return Judged(components, best, deciding, float(scores[deciding]), source, by_formula)


def verdict(
    laws: Laws,
    observed: Aggregates,
    alpha: float,
    listing: Listing,
    pairs: pa.Table,
    details: Details,
    mean_tau: float | None,
) -> MethodResult:
    """Judge a method. `pairs` has the strongest of its listing."""
    method = laws.method
    law = laws.deciding
    components, best, deciding, statistic, source, by_formula = judge(laws, observed, alpha)
    return MethodResult(
        method=method.name,
        statistic=statistic,
        p_value=best.p_adjusted,
        p_source=source,
        p_is_bound=best.p_is_bound,
        p_asymptotic=float(laws.limit.p_value(observed)[0]) if laws.limit else None,
        p_simulated=float(law.p_value(observed)[0]) if isinstance(law, Simulated) else None,
        draws=law.draws if isinstance(law, Simulated) else None,
        critical_value=law.critical_value(deciding, alpha),
        reject=best.reject,
        n_rejected=listing.count,
        n_doubtful=listing.doubtful,
        pairs_from=method.pairs_from.name,
        components=tuple(components.values()) if method.is_combined else (),
        pairs=pairs,
        mean_tau=mean_tau if "tau" in method.coefficients else None,
        groups=groups_of(details.structure),
        _by_formula=by_formula,
        _details=details,
    )


def held_to(readings: Sequence[Reading], answer: MethodResult, alpha: float) -> MethodResult:
    """Raise an answer's p-value to that of the other readings. Its statistics stay as they are."""
    if not readings:
        return answer

    def held(part: Component) -> Component:
        p, is_bound = verdict_under_every_reading(part.p_adjusted, part.p_is_bound, readings)
        return replace(part, p_adjusted=p, p_is_bound=is_bound, reject=p <= alpha)

    p_value, is_bound = verdict_under_every_reading(answer.p_value, answer.p_is_bound, readings)
    return replace(
        answer,
        p_value=p_value,
        p_is_bound=is_bound,
        reject=p_value <= alpha,
        components=tuple(map(held, answer.components)),
        _by_formula=None,
        _is_raised=p_value > answer.p_value,
    )


def _component(law: Law, part: Part, observed: Aggregates, alpha: float) -> Component:
    raw = observed[part.statistic.column]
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


def _beyond_the_draws(
    formula: FromOnePair, components: dict[Part, Component], observed: Aggregates, alpha: float
) -> dict[Part, Component]:
    """Return the parts that lie beyond every draw and have a smaller p-value by the formula."""
    beyond = [part for part in formula.method.parts if components[part].p_is_bound]
    maxima = [part for part in beyond if isinstance(part.statistic, Maximum)]
    sharper = {}
    for part in maxima or beyond:  # A sum's law takes longer to find.
        raw = observed[part.statistic.column]
        p_adjusted = float(formula.bound(part, raw)[0])
        if p_adjusted < components[part].p_adjusted:
            sharper[part] = replace(
                components[part],
                p_value=float(formula.own_p(part.statistic, raw)[0]),
                p_adjusted=p_adjusted,
                p_is_bound=bool(formula.is_bound(part.statistic, raw)[0]),
                reject=p_adjusted <= alpha,
            )
    return sharper
