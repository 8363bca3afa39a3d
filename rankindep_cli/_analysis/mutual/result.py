"""What a test of mutual independence returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rankindep_cli._analysis import notebook
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import p_text

if TYPE_CHECKING:
    import pyarrow as pa

    from rankindep_cli._analysis.description.details import Details, Structure
    from rankindep_cli._analysis.plan import Plan


@dataclass(frozen=True)
class Group:
    """Variables that are closely linked. It describes the data, with no guarantee on errors.

    Attributes:
        size: Their number.
        variables: Their names, most central first.
    """

    size: int
    variables: tuple[str, ...]


def groups_of(structure: Structure) -> tuple[Group, ...]:
    return tuple(
        Group(len(members), tuple(structure.names[j] for j in members.tolist()))
        for members in structure.groups
    )


@dataclass(frozen=True)
class Component:
    """One of the statistics that `omnibus` or `adaptive-tau` combines.

    Attributes:
        name: The statistic's name.
        finds: The kind of dependence it is good at, in plain words.
        statistic: Its value.
        p_value: Its p-value as a test on its own.
        p_adjusted: Its p-value allowing for the other components. The least is the method's.
        p_is_bound: Whether the true p-values may be smaller than the two given.
        reject: Whether `p_adjusted` is at most alpha.
    """

    name: str
    finds: str
    statistic: float
    p_value: float
    p_adjusted: float
    p_is_bound: bool
    reject: bool


@dataclass(frozen=True, eq=False, repr=False)
class MethodResult:
    """One method's answer. A field that does not apply is None.

    Attributes:
        method: The method's name.
        statistic: Large values reject, but for `omnibus` and `adaptive-tau` small ones do.
        p_value: The p-value that decides.
        p_source: Where it comes from: "simulated", "permutation", "pair-tail" or "asymptotic".
        p_is_bound: Whether it is the least that its source resolves, so the true one may be less.
        p_asymptotic: The p-value by the Gumbel or normal limit.
        p_simulated: The p-value by simulation or permutation, whether or not it decides.
        draws: The number of draws behind `p_simulated`.
        critical_value: The statistic from which on the method rejects. None if none would.
        reject: Whether `p_value` is at most alpha: the variables are not all independent.
        n_rejected: The number of pairs found dependent.
        pairs_from: The method that names the pairs. A sum names none, so for a sum it is the
            max test of the same coefficient.
        components: The parts of `omnibus` or `adaptive-tau`; otherwise empty.
        pairs: An Arrow table of the `top` strongest rejected pairs, strongest first: `a`, `b`,
            `coefficient` (a name; xi is that of b as a function of a), `value`, `p_adjusted`,
            `p_unadjusted`, `p_is_bound` (about `p_adjusted`), `p_unadjusted_is_bound`,
            `n` (the rows that both variables have), and `shape`: "rising", "falling", "u",
            "hump", "wave" or "other", of whichever variable follows the other more closely.
        groups: The groups that all the rejected pairs form, largest first. Each has `size` and
            `variables`, most central first.
    """

    method: str
    statistic: float
    p_value: float
    p_source: str
    p_is_bound: bool
    p_asymptotic: float | None
    p_simulated: float | None
    draws: int | None
    critical_value: float | None
    reject: bool
    n_rejected: int
    pairs_from: str
    components: tuple[Component, ...]
    pairs: pa.Table
    groups: tuple[Group, ...]
    _by_formula: tuple[float, bool] | None  # A p-value below the draws' least; if it is a bound.
    _details: Details

    def __repr__(self) -> str:
        return (
            f"MethodResult(method={self.method!r}, p_value{'<=' if self.p_is_bound else '='}"
            f"{self.p_value:.3g} ({self.p_source}), reject={self.reject}, "
            f"n_rejected={self.n_rejected})"
        )

    def _repr_html_(self) -> str:
        return notebook.page(_summary([self]), self._pairs_html())

    def _pairs_html(self) -> str:
        return notebook.first_rows(f"Dependent pairs by {self.method}", self.pairs, self.n_rejected)


def _summary(results: Sequence[MethodResult], caption: str = "") -> str:
    return notebook.table(
        caption,
        ("method", "p_value", "p_source", "reject", "n_rejected", "groups"),
        [
            (
                *(each.method, p_text(each.p_value, each.p_is_bound), each.p_source),
                *(each.reject, each.n_rejected, len(each.groups)),
            )
            for each in results
        ],
    )


@dataclass(frozen=True, eq=False, repr=False)
class TestResult:
    """Whether the p variables are independent, by each method that was asked for.

    `result["dhs-d"]` is one method's answer. When only one was run, `statistic`, `p_value`,
    `p_source`, `critical_value`, `reject`, `n_rejected`, `pairs` and `groups` can be read here
    too.

    Attributes:
        schema: The version of this set of fields.
        n: The number of observations analysed.
        p: The number of variables analysed; with a second table, those of the first.
        alpha: The significance level.
        seed: The seed of the tie-breaking and the simulation.
        control: What alpha limits among the pairs: "fwer", the chance of any false one, or
            "fdr", their expected share.
        band: Pairs this many columns apart, or fewer, were not tested. None if all were.
        notes: What was assumed, left out or drawn at random, and any warning.
        results: One answer for each method, in the order asked.
        within: The names of the groups within which rows were compared.
        given: The names of the covariates that were allowed for.
        serial: Whether the rows were taken as time series.
        p_against: The number of the second table's variables. None without one.
        relative: Whether the variables were taken as counts or shares of a total.
        average: The names by which rows were averaged.
        season: The number of rows after which the series repeat, or None.
        cautions: Those of the notes that change what the verdict means.
        plan: How ties and gaps were treated, where the p-values come from, and why.
    """

    __test__ = False  # Despite its name, pytest has no business with it.

    schema: int = field(default=1, init=False)
    n: int
    p: int
    alpha: float
    seed: int
    control: str
    band: int | None
    notes: tuple[str, ...]
    results: tuple[MethodResult, ...]
    within: tuple[str, ...]
    given: tuple[str, ...]
    serial: bool
    p_against: int | None
    relative: bool
    average: tuple[str, ...]
    season: int | None
    cautions: tuple[str, ...]
    plan: Plan
    _is_in_doubt: bool = field(repr=False)

    def __getitem__(self, method: str) -> MethodResult:
        for result in self.results:
            if result.method == method:
                return result
        raise KeyError(method)

    def __repr__(self) -> str:
        lines = [f"  {result!r}" for result in self.results]
        lines += [f"  note: {note}" for note in self.notes]
        return "\n".join([f"TestResult(n={self.n}, p={self.p}, alpha={self.alpha:g})", *lines])

    def _repr_html_(self) -> str:
        size = notebook.size(self.n, self.p, self.p_against)
        summary = _summary(self.results, f"Test of independence: {size}")
        return notebook.page(
            summary, self.results[0]._pairs_html(), notes=self.notes, cautions=self.cautions
        )

    def _only(self) -> MethodResult:
        if len(self.results) > 1:
            raise RankindepError(
                f"{len(self.results)} methods were run, and each has its own answer. Choose one, "
                f"as in result[{self.results[0].method!r}].p_value."
            )
        return self.results[0]

    @property
    def statistic(self) -> float:
        return self._only().statistic

    @property
    def p_value(self) -> float:
        return self._only().p_value

    @property
    def p_source(self) -> str:
        return self._only().p_source

    @property
    def critical_value(self) -> float | None:
        return self._only().critical_value

    @property
    def reject(self) -> bool:
        return self._only().reject

    @property
    def n_rejected(self) -> int:
        return self._only().n_rejected

    @property
    def pairs(self) -> pa.Table:
        return self._only().pairs

    @property
    def groups(self) -> tuple[Group, ...]:
        return self._only().groups
