"""One method's answer, from the observed aggregates and its null law."""

from math import isfinite

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.methods import Method
from rankindep_cli._analysis.mutual.options import MutualOptions
from rankindep_cli._analysis.mutual.result import Component, MethodResult, NullPicture
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.laws import Asymptotic, Law, Simulated, least_reaching
from rankindep_cli._nulls.statistics import Maximum, Part
from rankindep_cli._pairs.aggregates import Aggregates

_BARS = 30


def verdict(
    method: Method,
    law: Law,
    observed: Aggregates,
    options: MutualOptions,
    n_rejected: int,
    pairs: pa.Table,
) -> MethodResult:
    alpha = options.alpha
    raws = {part: observed[part.statistic.column] for part in method.parts}
    components = {part: _component(law, part, raw, alpha) for part, raw in raws.items()}
    deciding = min(raws, key=lambda p: (components[p].p_adjusted, law.score(p, raws[p])[0]))
    p_value = components[deciding].p_adjusted

    limit = None if law.source == "permutation" else Asymptotic(method, law.shape)
    return MethodResult(
        method=method.name,
        statistic=float(law.score(deciding, raws[deciding])[0]),
        p_value=p_value,
        p_source=law.source,
        p_is_bound=components[deciding].p_is_bound,
        p_asymptotic=float(limit.p_value(observed)[0]) if limit else None,
        p_simulated=p_value if isinstance(law, Simulated) else None,
        draws=law.draws if isinstance(law, Simulated) else None,
        critical_value=law.critical_value(deciding, alpha),
        reject=p_value <= alpha,
        n_rejected=n_rejected,
        pairs_from=method.pairs_from.name,
        components=tuple(components.values()) if method.is_combined else (),
        pairs=pairs,
        _pictures=tuple(
            _picture(law, part, raw, alpha) for part, raw in raws.items() if options.plot
        ),
    )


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


def _picture(law: Law, part: Part, raw: Floats, alpha: float) -> NullPicture:
    statistic, threshold = part.statistic, law.threshold(part, alpha)

    def shown(raws: Floats) -> Floats:
        return raws if isinstance(statistic, Maximum) else statistic.statistic(raws, law.shape)

    def own_p(raws: Floats) -> Floats:
        return law.own_p(statistic, raws)

    least_p = float(own_p(np.array([np.finfo(np.float32).max], float))[0])
    low, high = (least_reaching(own_p, level, law.shape) for level in (0.999, max(least_p, 1e-3)))
    edges = np.linspace(low, high, _BARS + 1) if low < high < np.inf else np.empty(0)
    return NullPicture(
        coefficient=statistic.coefficient,
        kind=statistic.kind,
        observed=float(shown(raw)[0]),
        cutoff=float(shown(np.array([threshold]))[0]) if isfinite(threshold) else None,
        edges=shown(edges),
        shares=-np.diff(own_p(edges)),
    )
