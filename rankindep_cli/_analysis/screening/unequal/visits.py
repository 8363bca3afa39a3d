"""Subjects' mean ranks, each weighted by one over its variance: between + within / visits."""

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.strata import less_weighted_means
from rankindep_cli._runtime.arrays import Floats, Ints
from .contrasts import Rows
from .evidence import TINY, Evidence, Tested, by_way, normal_scores

# Few subjects tell the variance between them badly, so it counts as at least this share of theirs.
_LEAST_BETWEEN = 0.1
_NOTE = "A mean of more rows varies less, so its subject has more weight."


def weighted_evidence(sample: Sample, name: str) -> Evidence:
    """Test every variable."""
    assert sample.visits is not None and sample.x is not None
    rows = Rows(sample)
    is_present = ~np.isnan(sample.values)
    raised = np.nan_to_num(sample.values - np.nanmin(sample.values, axis=1, keepdims=True))
    telling_rows = raised.sum(axis=1) ** 2 / (np.square(raised).sum(axis=1) + TINY)
    means = np.nanmean(sample.values, axis=1, keepdims=True)
    residuals = rows.residuals(np.nan_to_num(sample.values - means))

    within = np.outer(sample.visits.within[sample.places], 1 / sample.visits.sizes)
    total = np.square(residuals).sum(axis=1) / rows.free
    between = np.maximum(total - within.mean(axis=1), _LEAST_BETWEEN * total)
    weights = is_present / (between[:, None] + within + TINY)
    weights /= weights.max(axis=1, keepdims=True)

    tested = []
    for way in rows.ways(name, np.ones(sample.n)):
        correlations = np.vstack(
            [
                _correlations(residuals[j], weights[j], way.axes, sample.bounds)
                for j in chunks(weights)
            ]
        )
        squares = rows.free * np.square(correlations).sum(axis=1) * is_present.mean(axis=1)
        tested.append(Tested(normal_scores(squares, telling_rows, way), correlations))
    areas = 0.5 + residuals @ rows.differences(np.unique(sample.x.values)).T
    return Evidence(np.ones(len(weights), bool), *by_way(name, tested), areas, _NOTE)


def _correlations(residuals: Floats, weights: Floats, axes: Floats, bounds: Ints) -> Floats:
    """Return `[variable, contrast]`. The contrasts are made orthonormal by each one's weights."""
    scales = np.sqrt(weights)[:, None]
    ys = less_weighted_means(residuals[:, None], weights, bounds) * scales
    xs = less_weighted_means(axes[None], weights, bounds) * scales
    roots = np.linalg.cholesky(xs @ xs.swapaxes(1, 2) + TINY * np.eye(len(axes)))
    sums = np.linalg.solve(roots, xs @ ys.swapaxes(1, 2))[..., 0]
    return np.asarray(sums / (np.linalg.norm(ys, axis=2) + TINY))
