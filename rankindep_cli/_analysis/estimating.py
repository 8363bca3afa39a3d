"""What estimates the size of a sample's pairs, for intervals, `stronger_than` and `compare`."""

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.strength import Estimator
from rankindep_cli._laws.widening import Widening
from rankindep_cli._measures.bends import Contrast
from rankindep_cli._measures.estimates import PairEstimator, ScoreEstimator
from rankindep_cli._pairs.columns import Columns
from .fitting import Fitting


def estimator_of(sample: Sample, fitting: Fitting | None) -> PairEstimator:
    p = len(sample.names)
    by_ranks = Estimator(sample.values, sample.bounds)
    widening = Widening.of(sample)
    if fitting is None:
        return PairEstimator(by_ranks, None, np.zeros(p, bool), widening)
    model = fitting.model
    by_scores = ScoreEstimator(
        fitted=fitting.fitted,
        scores=model.by_row(model.fit.scores[Contrast.TREND], p),
        variances=model.by_row(model.fit.variances[Contrast.TREND], p),
        tied=model.tied_couples,
    )
    return PairEstimator(by_ranks, by_scores, fitting.is_fitted[:p], widening)


def columns_of(estimator: PairEstimator, fitting: Fitting | None) -> Columns:
    """Return the columns from whose tiles the estimator takes its `taus`."""
    variables = np.arange(len(estimator.is_fitted))
    codes = estimator.by_ranks.codes(variables)[None]
    cells = fitting.model.cells(variables)[None] if fitting else None
    return Columns(codes, codes, estimator.by_ranks.bounds, variables, cells)
