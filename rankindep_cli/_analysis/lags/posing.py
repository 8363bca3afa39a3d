"""A study's series under one design, from which the problem of each lag is posed."""

from dataclasses import dataclass, replace
from typing import Self

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample, check_rows
from rankindep_cli._design import Design, apply_to_series
from rankindep_cli._laws.store import Store
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import RankindepError
from ..fitting import fit
from ..mutual.options import MutualOptions
from ..mutual.posing import Posed, pose_sample
from ..plan import Plan
from ..planning.facts import Needs
from ..planning.own_p import plan_of_scores
from ..preparing import handling_of
from .shifting import Shift, rows_apart, shifted, shifts_of

_LEAST_ROWS = 9  # At the longest lag.
_MOST_FOR_PASTS = 0.2  # A series' own past is mostly plain to see, and seldom the question.


@dataclass(frozen=True, eq=False)
class Timeline:
    """The samples have the same variables, and no covariates: those have been taken out.

    Attributes:
        levels: The series with their pasts.
        innovations: The series without.
        same_time: The problem of the lag 0, as `serial` poses it. One series has none.
    """

    design: Design
    levels: Sample
    innovations: Sample
    same_time: Posed | None
    shifts: list[Shift]
    options: MutualOptions
    store: Store
    resources: Resources

    @classmethod
    def of(
        cls,
        design: Design,
        study: Study,
        options: MutualOptions,
        store: Store,
        resources: Resources,
    ) -> Self:
        assert options.lags
        levels, innovations = apply_to_series(design, study, handling_of(options))
        check_rows(innovations, 2, option("lags"))
        same_time = None
        if len(innovations.names) != 1 or innovations.split is not None:
            same_time = pose_sample(design, innovations, options, store, resources)
        _check_lags(innovations, options.lags)
        shifts = shifts_of(innovations, options.lags)
        levels, innovations = (
            _residuals(each, options, resources) for each in (levels, innovations)
        )
        return cls(design, levels, innovations, same_time, shifts, options, store, resources)

    @property
    def sample(self) -> Sample:
        """The innovations with every note."""
        return self.same_time.problem.sample if self.same_time else self.innovations

    @property
    def longest(self) -> int:
        return self.shifts[-1].lag

    @property
    def method(self) -> str:
        return self.same_time.methods[0].name if self.same_time else "own-past"

    @property
    def plan(self) -> Plan:
        if self.same_time:
            return self.same_time.problem.plan
        return plan_of_scores(self.design, self.levels, self.method)

    @property
    def has_own_pasts(self) -> bool:
        """With two tables, only the pairs between them count."""
        return self.levels.split is None

    @property
    def pairs(self) -> int:
        return self.same_time.problem.scan.pairs.count if self.same_time else 0

    @property
    def share_of_pasts(self) -> float:
        """The share of the level that the series' own pasts get. The pairs have the rest."""
        if not (self.pairs and self.has_own_pasts):
            return float(self.has_own_pasts)
        p = len(self.levels.names)
        return min(p / (p + self.pairs), _MOST_FOR_PASTS)

    def between(self, shift: Shift) -> Posed | None:
        """Pose the pairs of innovations at one lag, unless gaps in time leave it too few rows."""
        if not shift.lag:
            return self.same_time
        sample = shifted(self.innovations, shift)
        if sample.n < _LEAST_ROWS:
            return None
        return pose_sample(self.design, sample, self.options, self.store, self.resources)

    def with_own_past(self, shift: Shift) -> Posed:
        """Pose the pairs of levels at one lag, which serves only to describe them."""
        options = replace(self.options, method=("hcl-rho",), stronger_than=None)
        sample = shifted(self.levels, shift)
        return pose_sample(self.design, sample, options, self.store, self.resources)


def _check_lags(sample: Sample, longest: int) -> None:
    lags = range(min(longest, sample.n), 0, -1)
    most = next((lag for lag in lags if len(rows_apart(sample, lag)[0]) >= _LEAST_ROWS), 0)
    if most < longest:
        way_out = f"Give at most {option('lags', most)}." if most else "Use longer series."
        raise RankindepError(
            f"{option('lags', longest)} leaves fewer than {_LEAST_ROWS} rows that have a row so "
            f"much earlier in their series. {way_out}"
        )


def _residuals(sample: Sample, options: MutualOptions, resources: Resources) -> Sample:
    """Take the covariates out of each row once, since a pair of rows has two sets of them."""
    if not sample.covariates:
        return sample
    fitting = fit(sample, Needs.of(["rho"], options), options.seed, resources)
    return replace(fitting.for_ranks, covariates=(), scaling=None, pasts=None)
