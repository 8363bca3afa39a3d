"""The steps that every analysis shares: rank, survey, plan, and set the columns up for a scan.

The laws for ties are imported only where there are ties, which keeps the start quick.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from rankindep_cli._data.missing import is_constant
from rankindep_cli._data.ranking import Ranked, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse, dense, sparse_if_mostly_zero
from rankindep_cli._design import Design, doubts
from rankindep_cli._laws.store import Store, cache_folder
from rankindep_cli._laws.tails.lookup import pair_tail
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.designs import Design as NullDesign
from rankindep_cli._nulls.designs import FreeRanks, ShuffledColumns, ShuffledRows
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import BENDS, coefficient
from rankindep_cli._pairs.columns import Columns, ScoredColumns
from rankindep_cli._pairs.pair_sets import PairSet, Rectangle, Triangle
from rankindep_cli._pairs.ties import TiedColumns, TiedResponses, highest_ranks
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note
from . import plan as plans
from .notes import treatment_notes
from .options import Options
from .plan import Facts, Names, Plan, Question, Scoring

if TYPE_CHECKING:
    from rankindep_cli._nulls.ties.bends import BendColumns
    from rankindep_cli._pairs.kernels.tied.sparse import RankSums

# Keeps the ties of x apart from those of the ys: one stream for both would make them dependent.
_X_STREAM = int.from_bytes(b"x")
_FEW = 256  # Variables that fill one tile.
_BYTES_TO_ADJUST = 80  # For each cell.


@dataclass(frozen=True, eq=False)
class Problem:
    """What is scanned. A screen's x is the last of the columns."""

    sample: Sample
    columns: Columns
    pairs: PairSet
    is_coarse: Mask  # Which variables' pairs go by bends in omnibus.
    order: Indices | None = None  # Each column's variable, if they are not in the sample's order.
    summed: "RankSums | None" = None  # If the variables are sparse.
    scores: Floats | None = None  # With covariates, each cell's trend score.

    @property
    def shape(self) -> Shape:
        return Shape(self.columns.n, self.pairs)

    def with_coarse_last(self, *, by_formula: bool) -> "Problem":
        """Reorder many columns, so that few tiles have both fine and coarse pairs.

        Last come those that a formula could never list, whose pairs then serve only the sums. One
        tile is measured in any case, so that each maximum has a value to show.
        """
        columns: Any = self.columns
        if not (isinstance(self.pairs, Triangle) and self.pairs.p > _FEW and self.is_coarse.any()):
            return self
        is_idle = columns.untestable() & by_formula
        order = np.lexsort([self.is_coarse, is_idle])
        columns = columns.some(order) if (np.diff(order) < 0).any() else columns  # That copies.
        columns = replace(columns, testable=max((~is_idle).sum(), _FEW))
        return replace(self, columns=columns, order=order)

    def design(self, source: str) -> NullDesign:
        """Return how "simulated" draws are made, or those by "permutation"."""
        if isinstance(self.pairs, Rectangle):
            return ShuffledRows(self.columns, self.pairs, self.sample.bounds)
        if source == "permutation":
            return ShuffledColumns(self.columns, self.pairs)
        like = self.columns if isinstance(self.columns, ScoredColumns) else None
        return FreeRanks(self.columns.n, self.pairs.p, like)

    def tail(self, name: str) -> Tail:
        """Return the null law of one pair's strength."""
        if self.columns.has_own_laws([name]) or not coefficient(name).has_tail:
            from rankindep_cli._nulls.ties.columns import score_tail

            return score_tail(name, self.columns.n)
        return pair_tail(name, self.columns.n)


def set_up(
    design: Design,
    sample: Sample,
    pairs: PairSet,
    questions: list[Question],
    options: Options,
    work: Resources,
) -> tuple[Problem, Plan]:
    """The problem has a new sample, with any residuals and with the notes of these steps."""
    scores = questions[0].scores
    names = frozenset().union(*(question.coefficients for question in questions))
    bent = frozenset().union(*(question.with_bends for question in questions))
    if plans.stays_sparse(sample, questions, options):
        sample = replace(sample, values=sparse_if_mostly_zero(sample.values))
    else:
        bytes_a_cell = _BYTES_TO_ADJUST if sample.covariates else 16
        sample = replace(sample, values=dense(sample.values, bytes_a_cell))
    adjustment = summed = None
    if sample.covariates or (sample.pasts is not None and plans.may_fit_pasts(names, options)):
        from .adjusting import adjust  # It needs SciPy.

        adjustment = adjust(sample, bent, options.seed, work)
        sample = adjustment.sample
    to_rank = adjustment.for_ranks if adjustment else sample
    ties, gaps = plans.keepable(questions, options)
    x = _rank_x(to_rank, names, ties, gaps, options.seed)
    if isinstance(to_rank.values, Sparse):
        from rankindep_cli._pairs.sparse import fine_ranks, rank_sparse

        ranked, summed = rank_sparse(to_rank, x, work)
        if not adjustment and any(coefficient(name).on_fine for name in bent):
            ranked = replace(ranked, ranks=fine_ranks(sample, x, ranked.is_coarse, options.seed))
    else:
        keep = {"keep_ties": ties, "keep_gaps": gaps, "keep_groups": plans.has_own_law(names)}
        ranked = rank(to_rank.values, options.seed, bounds=sample.bounds, followed_by=x, **keep)
    if questions[0].kind == "matrix":  # It keeps constant variables, whose ties are no matter.
        flat = is_constant(sample.values)
        ranked = replace(
            ranked,
            tied_cells=np.where(flat, 0, ranked.tied_cells),
            tie_shares=np.where(flat, 0, ranked.tie_shares),
        )
    if adjustment and summed:  # The notes are of the residuals, which have no ties.
        ranked = replace(ranked, tied_cells=np.zeros_like(ranked.tied_cells))
    is_coarse = ranked.is_coarse & (options.ties != "random")

    @cache
    def problem(scoring: Scoring) -> Problem:
        plain = Problem(sample, Columns(ranked.ranks[None]), pairs, np.zeros(pairs.p, bool))
        if scoring is Scoring.JACKKNIFE:  # The caller knows what the taus are held against.
            return plain
        if scores is not None:
            return replace(plain, columns=ScoredColumns(ranked.ranks[None], np.array(scores)))
        plain = replace(plain, summed=summed)
        columns = _columns(scoring, ranked, names, plain, work)
        if scoring not in (Scoring.BENDS, Scoring.RESIDUALS):
            return replace(plain, columns=columns)
        columns = _with_bends(columns, is_coarse, bent)
        columns = adjustment.columns(columns) if adjustment else columns
        if adjustment and sample.covariates:
            trends = adjustment.model.by_row(adjustment.model.fit.scores[0], len(sample.names))
            plain = replace(plain, summed=None, scores=trends)
        return replace(plain, columns=columns, is_coarse=columns.coarse[0, :, 0])

    notes: list[Note] = []

    @cache
    def table() -> tables.Aggregates:
        store = Store(cache_folder(work.cache_dir), notes)
        return store.load(tables.identity(sample.n, pairs.p, options.seed))

    facts = Facts(
        n=sample.n,
        pairs=pairs,
        has_ties=bool(ranked.tied_cells.any())
        or bool(adjustment and adjustment.model.has_ties.any()),
        has_gaps=bool(ranked.gap_shares.any()),
        has_groups=len(sample.bounds) > 2,
        has_coarse=bool(is_coarse.any()),
        has_fit=adjustment is not None,
        is_pooled=bool(adjustment and summed),
        noise=(float(ranked.noise.max()), float(ranked.noise.mean())),
        has_covariates=bool(sample.covariates),
        adjustment=design.adjustment,
        cost=lambda scoring, source, names: problem(scoring).design(source).cost(names),
        stored=lambda names: 0 if scores is not None else tables.draws_held(table(), names),
    )
    plan = plans.make_plan(facts, options, questions)
    chosen = problem(plan._scoring)
    notes += treatment_notes(sample, ranked, questions, plan, chosen.is_coarse)
    notes += [doubt.caution for doubt in doubts(design, sample, None if summed else ranked.ranks)]
    return replace(chosen, sample=sample.with_notes(*notes)), plan


def _with_bends(columns: Columns, is_coarse: Mask, names: Names) -> "BendColumns":
    from rankindep_cli._nulls.ties.bends import BendColumns

    plain = {coefficient(name).on_fine for name in names}
    return columns.extended(
        BendColumns,
        coarse=np.broadcast_to(is_coarse[:, None], columns.ranks.shape),
        tails={k: pair_tail(k, columns.n) for k in BENDS if k in plain},
    )


def _rank_x(sample: Sample, names: Names, ties: bool, gaps: bool, seed: int) -> Ranked | None:
    """Rank any x, with codes for the ties and gaps that may be kept."""
    if sample.x is None:
        return None
    has_law, is_label = plans.has_own_law(names), any(coefficient(k).compares_groups for k in names)
    return rank(
        sample.x.values[None],
        seed,
        keep_ties=is_label or (ties and has_law),
        keep_gaps=gaps,
        keep_groups=True,
        bounds=sample.bounds if has_law and not is_label else None,
        stream=_X_STREAM,
    )


def _columns(
    scoring: Scoring, ranked: Ranked, names: Names, plain: Problem, resources: Resources
) -> Columns:
    sample, ranks, codes = plain.sample, ranked.ranks[None], ranked.codes_or_ranks[None]
    if scoring is Scoring.SHARED_ROWS:
        from rankindep_cli._pairs.shared_rows import SharedRowColumns

        if len(sample.bounds) > 2:  # Its codes would count only within a group.
            codes = np.where(np.isnan(sample.values), np.int32(-1), ranks)
        return SharedRowColumns(ranks, codes)
    if scoring is Scoring.TIED_RESPONSES:
        return TiedResponses(highest_ranks(codes))
    if scoring is Scoring.RANKS:
        is_plain = ranked.codes is None or not plans.has_own_law(names)
        return Columns(ranks) if is_plain else TiedColumns(ranks, codes, sample.bounds)
    if scoring is Scoring.OWN_LAWS and any(coefficient(name).compares_groups for name in names):
        from rankindep_cli._nulls.ties.kruskal import GroupedColumns

        return GroupedColumns.of(codes, sample.bounds, plain.summed, resources)
    from rankindep_cli._nulls.ties.columns import CorrelationColumns

    columns = TiedColumns(ranks, codes, sample.bounds)
    if all(coefficient(name).own_law and not coefficient(name).on_fine for name in names):
        columns = replace(columns, ranks=codes)  # The broken ranks need not be kept, or shuffled.
    return CorrelationColumns.of(columns, plain.pairs)
