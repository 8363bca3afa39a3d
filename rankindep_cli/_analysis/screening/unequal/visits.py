"""Subjects' mean ranks, each weighted by one over its variance: between + within / visits."""

import numpy as np

from rankindep_cli._data.ranking import chunks
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.arrays import Floats
from .contrasts import Contrasts, Rows
from .evidence import TINY, Evidence, Tested, best_of, normal_scores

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

    tested = []
    for way in rows.ways(name):
        parts = chunks(weights)
        correlations = np.vstack([_correlations(residuals[at], weights[at], way) for at in parts])
        shares = np.square(correlations).sum(axis=1) * is_present.mean(axis=1)
        tested.append(Tested(normal_scores(shares, rows.free, telling_rows, way), correlations))
    areas = 0.5 + residuals @ rows.differences(np.unique(sample.x.values)).T
    return Evidence(np.ones(len(weights), bool), *best_of(name, tested), areas, _NOTE)


def _correlations(residuals: Floats, weights: Floats, way: Contrasts) -> Floats:
    """Return `[variable, contrast]`, with the contrasts orthonormal under each one's weights."""
    shares = weights / weights.sum(axis=1, keepdims=True)
    centred = residuals - (shares * residuals).sum(axis=1, keepdims=True)
    means = shares @ way.axes.T
    products = (shares[:, None] * way.axes) @ way.axes.T - means[:, None] * means[:, :, None]
    roots = np.linalg.cholesky(products + TINY * np.eye(len(way.axes)))
    sums = np.linalg.solve(roots, ((shares * centred) @ way.axes.T)[..., None])[..., 0]
    return np.asarray(sums / np.sqrt((shares * centred**2).sum(axis=1, keepdims=True) + TINY**2))
