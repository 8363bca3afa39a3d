"""The `Problem`: a surveyed sample and its plan, set up as a scan of its pairs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import comb
from typing import Self

import numpy as np

from rankindep_cli._data.sample import Sample
from rankindep_cli._laws.tails.steps import Tail
from rankindep_cli._measures.bends import Contrast
from rankindep_cli._measures.measure import Measure
from rankindep_cli._measures.scan import Scan
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.testable import Testable
from rankindep_cli._pairs.coefficients import coefficient, without_bends
from rankindep_cli._pairs.columns import Columns
from rankindep_cli._pairs.kernels.tied.sparse import RankSums
from rankindep_cli._pairs.pair_sets import WIDEST, Band, PairSet, Rectangle, Triangle
from rankindep_cli._runtime.arrays import Floats, Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError, counted
from .fitting import Fitting
from .level_fitting import LevelFitting
from .measuring import columns_for, measures_for
from .notes import survey_notes
from .plan import Plan
from .planning.facts import Facts
from .rarity import least_p_values
from .survey import Survey

# Only about so many pairs' own p-values can matter to the largest. It is more where dependence
# among the pairs may leave few real tests.
FEW_PAIRS = 3
_FEW_DEPENDENT_PAIRS = 100


@dataclass(frozen=True, eq=False)
class Problem:
    """What is scanned. A screen's x is the last of the columns.

    Attributes:
        sample: With the notes of all the steps so far.
        is_coarse: Which variables' pairs go by bends, or by no kernel of untied ranks.
        least_p: The least p-value that each column could have.
        testable: The pairs that could reach each level.
        fitting, level_fitting: The variables' fit, and that of their levels, if any.
        summed: The rank sums by x, if they are known already.
    """

    sample: Sample
    facts: Facts
    plan: Plan
    scan: Scan
    is_coarse: Mask
    least_p: Floats
    testable: Testable
    fitting: Fitting | None = None
    level_fitting: LevelFitting | None = None
    summed: RankSums | None = None

    @classmethod
    def of(cls, survey: Survey, plan: Plan, resources: Resources) -> Self:
        """Set up the measures that the plan's treatment calls for."""
        treatment = plan._treatment
        columns = columns_for(survey, treatment)
        problem = cls.measured_by(
            survey, plan, columns, measures_for(survey, treatment, columns, resources)
        )
        problem = replace(problem, summed=None if problem.fitting else survey.summed)
        if treatment.keeps_ties and not survey.needs.plain:
            return problem._without_rare(least_p_values(survey))
        return problem

    @classmethod
    def measured_by(
        cls,
        survey: Survey,
        plan: Plan,
        columns: Columns,
        measures: Mapping[str, Measure],
        few_pairs: int | None = None,
    ) -> Self:
        """Set up measures of the caller's own. `few_pairs` says how many p-values must be exact."""
        facts = survey.facts
        treatment = plan._treatment
        if few_pairs is None:
            few_pairs = FEW_PAIRS if facts.pairs.are_independent else _FEW_DEPENDENT_PAIRS
        prices = replace(facts.prices, by_own_laws=treatment.by_own_laws)
        scan = Scan(columns, facts.pairs, measures, prices, level=few_pairs / facts.pairs.count)
        sample = survey.sample.with_notes(*survey_notes(survey, plan))
        is_coarse = survey.is_coarse & treatment.by_own_laws
        return cls(
            sample=sample,
            facts=facts,
            plan=plan,
            scan=scan,
            is_coarse=is_coarse,
            least_p=np.zeros(facts.pairs.p),
            testable=Testable.every(facts.pairs.count),
            fitting=survey.fitting,
            level_fitting=survey.level_fitting,
        )

    def _without_rare(self, least_p: Floats) -> Self:
        """Count only the pairs that can reach a level, which lets the others have a higher one."""
        pairs = self.scan.pairs
        if not isinstance(pairs, Triangle | Rectangle):
            return self
        is_number = np.ones(pairs.p, bool)
        if self.with_categories:
            is_number = ~self.sample.is_unordered
        first = int(is_number[: pairs.first].sum()) if isinstance(pairs, Rectangle) else None
        testable = Testable.of_pairs(least_p[is_number], first)
        scan = self.scan.down_to(testable.level(self.scan.level * pairs.count))
        return replace(self, scan=scan, least_p=least_p, testable=testable)

    @property
    def shape(self) -> Shape:
        by_own_laws = self.plan._treatment.by_own_laws
        return Shape(
            self.sample.n, self.scan.pairs, by_own_laws, self.testable, self.with_categories
        )

    @property
    def with_categories(self) -> int:
        """The number of a test's pairs that share the level apart, for their category."""
        return pairs_with_categories(self.sample) if self.sample.x is None else 0

    def of_numbers(self) -> Scan:
        """Return the scan of one table without its categories, which add nothing to a sum."""
        if not self.with_categories:
            return self.scan
        numbers = np.flatnonzero(~self.sample.is_unordered)
        return replace(
            self.scan, columns=self.scan.columns.some(numbers), pairs=Triangle(len(numbers))
        )

    def with_notes(self, *notes: Note) -> Self:
        return replace(self, sample=self.sample.with_notes(*notes))

    def tail(self, name: str) -> Tail:
        """Return the null law of one pair's strength."""
        return self.scan.measures[name].tail()

    def largest(self, name: str) -> float:
        """Return the strength of a perfect relation."""
        return self.scan.measures[name].largest(self.sample.bounds)

    def trend_scores(self) -> Floats | None:
        """Return each cell's residual score, if the variables were fitted."""
        if self.fitting is None:
            return None
        model = self.fitting.model
        return model.by_row(model.fit.scores[Contrast.TREND], len(self.sample.names))

    def with_coarse_last(self, *, skips_hopeless: bool) -> Scan:
        """Return the scan with many columns reordered, so that few tiles have both kinds of pair.

        Args:
            skips_hopeless: Whether the variables that could never be listed come last of all, and
                serve only the sums. One tile is measured in any case, so that each maximum has a
                value to show.
        """
        scan = self.scan
        is_wide = isinstance(scan.pairs, Triangle) and scan.pairs.p > WIDEST
        has_curves = any(coefficient(name).any_shape for name in without_bends(scan.measures))
        if not (
            is_wide and self.is_coarse.any() and (has_curves or self.plan._treatment.has_bends)
        ):
            return scan
        is_hopeless = (self.least_p > scan.level) & skips_hopeless
        order = np.lexsort([self.is_coarse, is_hopeless])
        if (np.diff(order) < 0).any():  # It copies the columns.
            scan = replace(scan, columns=scan.columns.some(order))
        return replace(scan, testable=max(int((~is_hopeless).sum()), WIDEST))


def pairs_with_categories(sample: Sample) -> int:
    """Count the pairs of one table, or between two, with a category of more than two levels."""
    is_number = ~sample.is_unordered
    if sample.second is None:
        return comb(len(is_number), 2) - comb(int(is_number.sum()), 2)
    first, second = np.split(is_number, [sample.first])
    return len(first) * len(second) - int(first.sum() * second.sum())


def pair_set(sample: Sample, band: int | None = None) -> PairSet:
    """Return the pairs of one table, or those between two. Refuse a sample that has none."""
    p = len(sample.names)
    left_out = "".join(f"{note} " for note in sample.notes)
    if sample.split is not None:
        if not 0 < sample.first < p:
            which = "second" if sample.first else "first"
            raise RankindepError(
                f"The {which} table has no usable variable. {left_out}Check its columns."
            )
        return Rectangle(sample.first, p - sample.first)
    if p < 2:
        found = f"only {sample.names[0]!r} is" if p else "none is"
        if_series = f" To ask whether one series is only noise, test with {option('lags')}."
        raise RankindepError(
            f"A test needs at least 2 variables, and {found} usable. {left_out}Check the file, "
            f"{option('columns')} and {option('sep')}; if the variables are in rows, use "
            f"{option('transpose', True)}.{if_series if p else ''}"
        )
    if band is None:
        return Triangle(p)
    # A constant variable that was left out still stands between its neighbours.
    farthest = int(sample.places[-1] - sample.places[0])
    if band >= farthest:
        raise RankindepError(
            f"{option('band', band)} leaves no pair to test: no two variables are more than "
            f"{counted(farthest, 'column')} apart. Use a smaller {option('band')}."
        )
    return Band(sample.places, band)
