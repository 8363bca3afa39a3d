"""What a test of mutual independence returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from rankindep_cli._runtime.wording import RankindepError
from ..notebook import Shown
from ..results import Result

if TYPE_CHECKING:
    import pyarrow as pa

    from ..description.details import Details, Lagged, Structure

_Value = TypeVar("_Value")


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
class MethodResult(Shown):
    """One method's answer. A field that does not apply is None.

    Attributes:
        method: The method's name.
        statistic: Large values reject, but for `omnibus` and `adaptive-tau` small ones do.
        p_value: The p-value that decides.
        p_source: Where it comes from: "simulated", "permutation", "pair-tail" or "asymptotic".
        p_is_bound: Whether it is the least that its source resolves, so the true one may be less.
        p_asymptotic: The p-value by the Gumbel or normal limit.
        p_simulated: The p-value by simulation or permutation. None if no draws were made.
        draws: The number of draws behind `p_simulated`.
        critical_value: The statistic from which on the method rejects. None if none would.
        reject: Whether `p_value` is at most alpha: the variables are not all independent.
        n_rejected: The number of pairs found dependent.
        n_doubtful: How many more would be, were the `plan.doubts` ignored.
        pairs_from: The method that names the pairs. A sum names none, so for a sum it is the
            max test of the same coefficient.
        components: The parts of `omnibus` or `adaptive-tau`; otherwise empty.
        pairs: An Arrow table of the `top` strongest rejected pairs, strongest first: `a`, `b`,
            `coefficient` (a name; xi is that of b as a function of a), `value`, `p_adjusted`,
            `p_unadjusted`, `p_is_bound` (about `p_adjusted`), `p_unadjusted_is_bound`,
            `n` (the rows that both variables have), `shape` ("rising", "falling", "u", "hump",
            "wave" or "other", of whichever variable follows the other more closely), and Kendall's
            `tau` with its interval at level 1 - alpha, from `tau_low` to `tau_high`. A pair with
            a category has its `pattern` in words. With more than two levels its coefficient is
            "kruskal" or "g", its shape is "groups", and it has no tau. `explained_by` names a
            category within which the pair vanishes or turns round. With lags, `a` leads `b` by
            `lag` rows. The leads come first, then the lag 0, and last the series that follow their
            own past, as both `a` and `b`. With two tables `a` is then in the one of `a_table`.
        mean_tau: The mean Kendall's tau of all the pairs of one table, if the method measures
            tau and that is quick to find.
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
    n_doubtful: int
    pairs_from: str
    components: tuple[Component, ...]
    pairs: pa.Table
    mean_tau: float | None
    groups: tuple[Group, ...]
    _by_formula: tuple[float, bool] | None  # A p-value below the draws' least; if it is a bound.
    _details: Details
    _is_raised: bool = False  # Whether `p_value` is that of another reading of the study.

    def __repr__(self) -> str:
        return (
            f"MethodResult(method={self.method!r}, p_value{'<=' if self.p_is_bound else '='}"
            f"{self.p_value:.3g} ({self.p_source}), reject={self.reject}, "
            f"n_rejected={self.n_rejected})"
        )


class _OfOnlyMethod(Generic[_Value]):
    """A field of a result's one method, read from the result itself."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: TestResult | None, owner: type | None = None) -> _Value:
        if result and len(result.results) > 1:
            raise RankindepError(
                f"{len(result.results)} methods were run, and each has its own answer. Choose one, "
                f"as in result[{result.results[0].method!r}].{self._name}."
            )
        return cast(_Value, getattr(result.results[0], self._name) if result else self)


@dataclass(frozen=True, eq=False, repr=False)
class TestResult(Result):
    """Whether the p variables are independent, by each method that was asked for.

    `result["dhs-d"]` is one method's answer. When only one was run, `statistic`, `p_value`,
    `p_source`, `critical_value`, `reject`, `n_rejected`, `n_doubtful`, `pairs` and `groups` can be
    read here too.

    Attributes:
        band: Pairs this many columns apart, or fewer, were not tested. None if all were.
        lags: The longest lag that was tested, in rows, or None.
        results: One answer for each method, in the order asked.
        p_against: The number of the second table's variables. None without one.
        stronger_than: The size of tau that a pair had to exceed, or None.
    """

    __test__ = False  # Despite its name, pytest has no business with it.

    band: int | None
    lags: int | None
    results: tuple[MethodResult, ...]
    p_against: int | None
    stronger_than: float | None
    _scores: pa.Table | None
    _lagged: Lagged | None = None

    def __getitem__(self, method: str) -> MethodResult:
        return {result.method: result for result in self.results}[method]

    def __repr__(self) -> str:
        lines = [f"  {result!r}" for result in self.results]
        lines += [f"  note: {note}" for note in self.notes]
        return "\n".join([f"TestResult(n={self.n}, p={self.p}, alpha={self.alpha:g})", *lines])

    def _rows(self) -> list[list[str]]:
        return self.results[0]._rows()

    @property
    def _structures(self) -> dict[str, Structure]:
        return {each.method: each._details.structure for each in self.results}

    statistic = _OfOnlyMethod[float]()
    p_value = _OfOnlyMethod[float]()
    p_source = _OfOnlyMethod[str]()
    critical_value = _OfOnlyMethod[float | None]()
    reject = _OfOnlyMethod[bool]()
    n_rejected = _OfOnlyMethod[int]()
    n_doubtful = _OfOnlyMethod[int]()
    pairs = _OfOnlyMethod["pa.Table"]()
    mean_tau = _OfOnlyMethod[float | None]()
    groups = _OfOnlyMethod[tuple[Group, ...]]()
