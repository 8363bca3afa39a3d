"""The evidence of the low counts, in a screen whose rows' depths follow x.

Each is judged by its scores after thinning, in place of the ranks of its shares.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse, as_sparse
from rankindep_cli._data.strata import crossed
from rankindep_cli._laws.distributions import normal_tail, scores_of
from rankindep_cli._laws.thinning import normal_scores, thin
from rankindep_cli._measures.best_of import BestOf
from rankindep_cli._measures.residuals import on_scale_of
from rankindep_cli._pairs.coefficients import SCREEN_WEIGHTS_WITHOUT_XI, coefficient
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.wording import counted
from .contrasts import Contrasts, Rows

# A row with a tenth of the depth that nine in ten reach would cost the others most of their reads.
_TENTH = 0.1
_NOISY = 0.1  # A variable without zeros is thinned if counting makes this share of its variance.
_TINY = 1e-12


class Evidence(NamedTuple):
    """Which variables were thinned, and what was found of each. The others' entries mean nothing.

    Attributes:
        scores: The normal score of its p-value.
        values: Its coefficient, or None if those of the shares are to stay.
        parts: Its place in `SCREEN_WEIGHTS`: whether it has a trend or a bend.
        areas: `[variable, group]`, about its AUC in each of x's groups, if x has groups.
        note: What the reader should know.
    """

    is_thinned: Mask
    scores: Floats
    values: Floats | None
    parts: Indices
    areas: Floats
    note: str


class _Summary(NamedTuple):
    """Some variables' scores, boiled down. `Thinned` has the fields not described here.

    Attributes:
        sums: `[variable, axis]`, the scores' products with some axes.
        variances: Those of their residuals.
    """

    has_zeros: Mask
    sums: Floats
    variances: Floats
    counting: Floats
    at_least_depth: Floats
    telling_rows: Floats


class _Tested(NamedTuple):
    """Each variable's normal score for some contrasts, and its correlation with each of them."""

    scores: Floats
    correlations: Floats


def thinned_evidence(whole: Sample, name: str) -> Evidence:
    """Test the counts for what the coefficient of this name finds, or for a trend and a bend."""
    assert whole.depths is not None and whole.x is not None
    is_used = whole.depths.sizes >= _TENTH * np.quantile(whole.depths.sizes, _TENTH)
    sample = whole.take_rows(is_used)
    rows = Rows(sample)
    groups = crossed(whole.x.values)
    ways = list(_ways(name, whole.x.values[is_used], rows))
    differences = _differences(groups, is_used, rows) if whole.x.is_grouping else ways[0].axes

    axes = [*(way.axes for way in ways), differences]
    summary = _summarise(sample, rows, np.vstack(axes))
    *sums, areas = np.split(summary.sums, np.cumsum([len(each) for each in axes[:-1]]), axis=1)
    tested = [_test(*each, summary, rows) for each in zip(ways, sums, strict=True)]
    scores, parts = _best(tested)

    is_thinned = summary.has_zeros | (summary.counting > _NOISY * summary.variances)
    is_thinned &= whole.depths.is_count[whole.places]
    note = _note(int(is_thinned.sum()), int((~is_used).sum()))
    return Evidence(is_thinned, scores, _values(name, tested, parts), parts, 0.5 + areas, note)


def _ways(name: str, x: Floats, rows: Rows) -> Iterator[Contrasts]:
    kind = coefficient(name)
    if kind.compares_groups:
        yield rows.between(crossed(x))
        return
    ranks = np.nan_to_num(mid_ranks(x) - 0.5)
    yield rows.along(ranks)
    if not kind.is_monotone and len(np.unique(ranks)) > 2:
        yield rows.along(ranks**2 - ranks * (ranks**3).sum() / (ranks**2).sum())


def _differences(groups: Indices, is_used: Mask, rows: Rows) -> Floats:
    """Return `[group, row]`: the weights of each group's mean less that of the other rows."""
    residuals = rows.residuals(1.0 * (groups[is_used] == np.arange(groups.max() + 1)[:, None]))
    return residuals / (np.square(residuals).sum(axis=1, keepdims=True) + _TINY)


def _summarise(sample: Sample, rows: Rows, axes: Floats) -> _Summary:
    assert sample.depths is not None
    shares = sample.values if isinstance(sample.values, Sparse) else as_sparse(sample.values)
    pieces = []
    for block in shares.blocks():
        block.data = np.maximum(block.data * sample.depths.sizes[block.indices], 0)
        scores, *rest = thin(block, rows.depths)
        has_zeros = np.diff(block.indptr) < sample.n
        pieces.append((has_zeros, scores @ axes.T, rows.variances(scores), *rest))
    return _Summary(*map(np.concatenate, zip(*pieces, strict=True)))


def _test(way: Contrasts, sums: Floats, summary: _Summary, rows: Rows) -> _Tested:
    between_samples = np.maximum(summary.variances - summary.counting, 0)
    by_counting = np.outer(summary.at_least_depth, way.shallowness)
    squares = (sums**2 / (between_samples[:, None] + by_counting + _TINY)).sum(axis=1)
    scores = normal_scores(squares / rows.free, summary.telling_rows, way.sizes)
    if way.is_smooth:  # Its tails may be longer than those of two groups.
        scores = np.minimum(scores, np.sqrt(squares))
    return _Tested(scores, sums / np.sqrt(rows.free * summary.variances[:, None] + _TINY))


def _best(tested: list[_Tested]) -> tuple[Floats, Indices]:
    if len(tested) == 1:
        return tested[0].scores, np.zeros(len(tested[0].scores), np.intp)
    p_values = (2 * normal_tail(each.scores) for each in tested)
    by_part = dict(zip(SCREEN_WEIGHTS_WITHOUT_XI, p_values, strict=True))
    best = BestOf(SCREEN_WEIGHTS_WITHOUT_XI).best(by_part)
    return scores_of(best.p), best.part


def _values(name: str, tested: list[_Tested], parts: Indices) -> Floats | None:
    kind = coefficient(name)
    if kind.compares_groups:
        return np.asarray(np.square(tested[0].correlations).sum(axis=1))
    correlations = np.choose(parts, [each.correlations.sum(axis=1) for each in tested])
    if name == "tau":
        return on_scale_of(correlations, is_rho=False).value
    return correlations if kind.is_monotone or kind.on_fine else None


def _note(variables: int, failed_rows: int) -> str:
    note = (
        f"The rows' depths differ with x, so {counted(variables, 'variable')} with zeros or low "
        "counts counted as if every row had the least depth."
    )
    if failed_rows:
        note += f" For those, {counted(failed_rows, 'row')} had too few reads to be used."
    return note
