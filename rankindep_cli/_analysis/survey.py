"""The survey of a sample: it is fitted and ranked, and its facts are noted. Nothing is decided."""

from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import COARSE_TIES, Ranked, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse, dense, sparse_if_mostly_zero
from rankindep_cli._design import Design
from rankindep_cli._measures.prices import Prices
from rankindep_cli._pairs.kernels.tied.sparse import RankSums
from rankindep_cli._pairs.pair_sets import PairSet
from rankindep_cli._pairs.sparse import fine_ranks, rank_sparse
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.resources import Resources
from . import fitting as fittings
from .fitting import Fitting
from .level_fitting import LevelFitting, fit_levels
from .options import Options
from .planning.facts import Facts, Needs
from .planning.rules import is_large

# Keeps the ties of x apart from those of the ys: one stream for both would make them dependent.
_X_STREAM = int.from_bytes(b"x")
_BYTES_TO_FIT = 80  # For each cell.
_TYPICAL_VARIABLES = 64  # So many stand for all in the prices.


@dataclass(frozen=True, eq=False)
class Survey:
    """A sample, ready to be measured. In `ranked` and `is_coarse`, any x follows the variables.

    Attributes:
        sample: With a fit, it has the adjusted values.
        fitting: The fit, if there is one.
        level_fitting: That of the categories' levels, if there are any and the rows are not alike.
        summed: The rank sums by x, if the variables are sparse.
        is_coarse: Which variables xi and D do not suit.
    """

    sample: Sample
    needs: Needs
    fitting: Fitting | None
    level_fitting: LevelFitting | None
    ranked: Ranked
    summed: RankSums | None
    is_coarse: Mask
    facts: Facts

    @property
    def is_unordered(self) -> Mask:
        """Which variables are categories of more than two levels. An x never counts as one."""
        return _with_x(self.sample.is_unordered, self.sample)


def take_survey(
    design: Design,
    sample: Sample,
    pairs: PairSet,
    needs: Needs,
    options: Options,
    resources: Resources,
) -> Survey:
    sample = _sparse_or_dense(design, sample, needs)
    has_categories = bool(sample.is_unordered.any())
    is_adjusted = len(sample.bounds) > 2 or sample.covariates or sample.times is not None
    level_fitting = None
    if has_categories and is_adjusted:
        level_fitting = fit_levels(sample, needs, options.seed, resources)
    to_rank = sample
    fitting = None
    if sample.covariates or (sample.pasts is not None and needs.fits_pasts):
        fitting = fittings.fit(sample, needs, options.seed, resources)
        sample = fitting.sample
        to_rank = fitting.for_ranks

    ranked, summed = _rank(to_rank, needs, options.seed, resources)
    has_many_ties = ranked.is_coarse & (options.ties != "random")
    is_coarse = has_many_ties | (_has_small_groups(sample) and options.ties != "random")
    if fitting:
        is_coarse = fitting.is_coarse(is_coarse)
    is_coarse = is_coarse | _with_x(sample.is_unordered, sample)
    had_ties = fitting is not None and fitting.model.tied_couples.any()
    facts = Facts(
        pairs=pairs,
        prices=_prices(sample, ranked, is_coarse, fitting, is_large(pairs, sample.n, options)),
        has_ties=bool(ranked.tied_cells.any() or had_ties),
        has_gaps=bool(ranked.gap_shares.any()),
        has_groups=len(sample.bounds) > 2,
        has_coarse=bool(is_coarse.any()),
        has_categories=has_categories,
        has_fit=fitting is not None,
        has_covariates=bool(sample.covariates),
        has_unequal_rows=sample.has_unequal_rows,
        greatest_noise=float(ranked.noise.max()),
        mean_noise=float(ranked.noise.mean()),
        adjustment=design.adjustment,
        doubts=tuple(each.name for each in design.doubts),
    )
    return Survey(sample, needs, fitting, level_fitting, ranked, summed, is_coarse, facts)


def _with_x(marks: Mask, sample: Sample) -> Mask:
    return marks if sample.x is None else np.append(marks, False)


def _has_small_groups(sample: Sample) -> bool:
    """Ranks within groups of ten rows have ten values, and are as coarse as any such variable."""
    sizes = np.diff(sample.bounds)
    return len(sizes) > 1 and bool((1 / sizes).sum() / sample.n >= COARSE_TIES)


def _sparse_or_dense(design: Design, sample: Sample, needs: Needs) -> Sample:
    """Hold data that are mostly zeros by their other values, if no step needs a dense array."""
    if sample.covariates:
        groups = len(sample.bounds) - 1
        has_many_rows = sample.n >= fittings.SIZES * fittings.ROWS_A_SIZE * groups
        has_only_sizes = sample.scaling is not None and len(sample.covariates) == 1
        may_be_sparse = needs.takes_pooled and has_only_sizes and has_many_rows
    else:
        may_be_sparse = needs.takes_sparse
    if may_be_sparse and not (needs.plain or design.serial or sample.split or sample.levels):
        return replace(sample, values=sparse_if_mostly_zero(sample.values))
    if sample.covariates:
        return replace(sample, values=dense(sample.values, _BYTES_TO_FIT))
    return replace(sample, values=dense(sample.values))


def _rank(
    sample: Sample, needs: Needs, seed: int, resources: Resources
) -> tuple[Ranked, RankSums | None]:
    x = _rank_x(sample, needs, seed)
    if not isinstance(sample.values, Sparse):
        ranked = rank(
            sample.values,
            seed,
            keep_ties=needs.keeps_ties,
            keep_gaps=needs.keeps_gaps,
            keep_groups=needs.has_own_laws,
            bounds=sample.bounds,
            followed_by=x,
            resources=resources,
        )
        if needs.keeps_constants:
            ranked = _as_untied(ranked, is_constant(sample.values))
        return ranked, None

    ranked, summed = rank_sparse(sample, x, resources)
    if sample.covariates:  # It is the residuals that are measured, and they have no ties.
        ranked = replace(ranked, tied_cells=np.zeros_like(ranked.tied_cells))
    elif needs.finds_curves:
        ranked = replace(ranked, ranks=fine_ranks(sample, x, ranked.is_coarse, seed))
    return ranked, summed


def _rank_x(sample: Sample, needs: Needs, seed: int) -> Ranked | None:
    """A label keeps its numbers across the groups."""
    if sample.x is None:
        return None
    return rank(
        sample.x.values[None],
        seed,
        keep_ties=needs.compares_groups or needs.keeps_ties,
        keep_gaps=needs.keeps_gaps,
        keep_groups=True,
        bounds=sample.bounds if needs.has_own_laws and not needs.compares_groups else None,
        stream=_X_STREAM,
    )


def _as_untied(ranked: Ranked, which: Mask) -> Ranked:
    tied_cells = np.where(which, 0, ranked.tied_cells)
    return replace(ranked, tied_cells=tied_cells, tie_shares=np.where(which, 0, ranked.tie_shares))


def _prices(
    sample: Sample, ranked: Ranked, is_coarse: Mask, fitting: Fitting | None, is_large: bool
) -> Prices:
    p = len(sample.names)
    typical = np.arange(0, p, max(1, p // _TYPICAL_VARIABLES))
    levels = ranked.codes_or_ranks[typical].max(axis=1) + 1
    keeps_ties = is_coarse if is_large else is_coarse | (ranked.noise > 0)
    pool = fitting.fitted.pool if fitting else None
    return Prices(
        n=sample.n,
        has_fit=fitting is not None,
        stored_share=len(pool.rows) / (p * sample.n) if pool else 1.0,
        groups=len(sample.bounds) - 1,
        gaps=float(ranked.gap_shares.mean() * sample.n),
        levels=tuple(levels.tolist()),
        labels=len(np.unique(sample.x.values)) if sample.x else 0,
        has_fine=not is_coarse.all(),
        tied_pairs=_share_of_pairs(keeps_ties, sample),
    )


def _share_of_pairs(is_marked: Mask, sample: Sample) -> float:
    """Return the share of the pairs that have a marked variable. Any x is the last."""
    of_partners = is_marked[-1] if sample.x else is_marked.mean()
    return float(1 - (1 - is_marked.mean()) * (1 - float(of_partners)))
