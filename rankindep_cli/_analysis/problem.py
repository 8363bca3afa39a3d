"""What a test or a screen works on: the columns, their pairs, and the null design that fits."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from rankindep_cli._analysis.options import Options
from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.ranking import Ranked, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.designs import Design, FreeRanks, ShuffledColumns, ShuffledRows
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.tails.lookup import pair_tail
from rankindep_cli._nulls.tails.steps import Tail
from rankindep_cli._nulls.ties.judged import Judged, JudgedColumns, score_tail
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.columns import Columns, ScoredColumns
from rankindep_cli._pairs.pair_sets import Band, PairSet, Rectangle
from rankindep_cli._pairs.ties import TiedColumns
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import listed


@dataclass(frozen=True, eq=False)
class Problem:
    sample: Sample
    columns: Columns
    pairs: PairSet

    @property
    def shape(self) -> Shape:
        return Shape(self.columns.n, self.pairs)

    def judges(self, names: Collection[str]) -> bool:
        """Tell whether any of these coefficients goes by each pair's own law."""
        return isinstance(self.columns, Judged) and any(coefficient(k).judged_as for k in names)

    def down_to(self, level: float) -> Columns:
        """Return the columns, with every p-value up to this level exact in their planes."""
        return self.columns.down_to(level) if isinstance(self.columns, Judged) else self.columns

    def design(self, names: Collection[str]) -> Design | None:
        """Return how to draw these coefficients under the null, or None if nothing can."""
        n, pairs = self.columns.n, self.pairs
        if isinstance(pairs, Band):  # No draw has the dependence inside the band.
            return None
        if isinstance(pairs, Rectangle):
            return ShuffledRows(self.columns, pairs, self.sample.bounds)
        if self.judges(names):
            return ShuffledColumns(self.columns, pairs)
        is_scored = isinstance(self.columns, ScoredColumns)
        return FreeRanks(n, [pairs.p], like=self.columns if is_scored else None)

    def tail(self, name: str, resources: Resources) -> Tail:
        """Return the null law of one pair's strength."""
        if self.judges([name]) or not coefficient(name).has_tail:
            return score_tail(name, self.columns.n)
        return pair_tail(name, self.columns.n, resources, self.sample.notes)


def rank_for(
    names: Collection[str], values: np.ndarray, sample: Sample, options: Options, **more: int
) -> Ranked:
    """Rank the values, and keep what these coefficients can use and the options allow."""
    keeps = any(coefficient(name).judged_as for name in names)
    return rank(
        values,
        options.seed,
        keep_ties=keeps and options.ties != "random",
        keep_gaps=keeps and options.missing != "random",
        keep_groups=keeps,
        bounds=sample.bounds,
        **more,
    )


def columns_of(
    ranked: Ranked, names: Collection[str], sample: Sample, pairs: PairSet, *, judged: bool
) -> Columns:
    if ranked.codes is None:
        return Columns(ranked.ranks[None])
    codes = ranked.codes[None]
    if not judged:
        return TiedColumns(ranked.ranks[None], codes, sample.bounds)
    needs_ranks = not all(coefficient(name).judged_as for name in names)
    return JudgedColumns.of(
        TiedColumns(ranked.ranks[None] if needs_ranks else codes, codes, sample.bounds), pairs
    )


def treatment_notes(
    ranked: Ranked, names: Collection[str], sample: Sample, options: Options, *, judged: bool
) -> list[str]:
    """Say what became of the gaps and the ties."""
    keeping = sorted(name for name in names if judged and coefficient(name).judged_as)
    others = sorted({name.split()[-1] for name in names}.difference(keeping))
    missing = options.missing if keeping else "random"
    notes = gap_notes(sample, missing, listed(others) if others else "")
    if keeping and options.ties != "random":
        return notes + ranked.tie_notes(listed(keeping), listed(others) if others else "")
    return notes + ranked.tie_notes("", "")
