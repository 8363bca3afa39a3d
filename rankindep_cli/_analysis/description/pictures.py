"""Each part of a method against its null law, on a scale that a reader can judge."""

from math import isfinite, sqrt

import numpy as np

from rankindep_cli._analysis.description.details import NullPicture
from rankindep_cli._data.matrix import Floats
from rankindep_cli._nulls.laws import Law, least_reaching
from rankindep_cli._nulls.statistics import Maximum, Part
from rankindep_cli._pairs.coefficients import null_variance

_BARS = 30


def picture(
    law: Law, part: Part, raw: Floats, alpha: float, *, by_own_laws: bool, with_bars: bool
) -> NullPicture:
    statistic, threshold = part.statistic, law.threshold(part, alpha)

    def shown(raws: Floats) -> Floats:
        if not isinstance(statistic, Maximum):
            return statistic.statistic(raws, law.shape)
        deviation = sqrt(null_variance(statistic.coefficient, law.shape.n))
        return raws / deviation if by_own_laws else raws

    edges = _edges(law, part) if with_bars else np.empty(0)
    return NullPicture(
        coefficient=statistic.coefficient,
        kind=statistic.kind,
        is_score=by_own_laws or not isinstance(statistic, Maximum),
        observed=float(shown(raw)[0]),
        cutoff=float(shown(np.array([threshold]))[0]) if isfinite(threshold) else None,
        edges=shown(edges),
        shares=-np.diff(law.own_p(statistic, edges)),
    )


def _edges(law: Law, part: Part) -> Floats:
    def own_p(raws: Floats) -> Floats:
        return law.own_p(part.statistic, raws)

    least_p = float(own_p(np.array([np.finfo(np.float32).max], float))[0])
    low, high = (least_reaching(own_p, level, law.shape) for level in (0.999, max(least_p, 1e-3)))
    return np.linspace(low, high, _BARS + 1) if low < high < np.inf else np.empty(0)
