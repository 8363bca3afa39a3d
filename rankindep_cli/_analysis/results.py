"""What the public functions return. `test` and `screen` have theirs beside their analyses."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .notebook import ROWS, Shown, as_text

if TYPE_CHECKING:
    import pyarrow as pa

    from rankindep_cli._runtime.arrays import Floats
    from .description.details import Findings, Structure
    from .mutual.result import Group
    from .plan import Plan


@dataclass(frozen=True, eq=False, repr=False)
class Result(Shown):
    """The fields that `test`, `screen`, `network` and `compare` all return.

    Attributes:
        schema: The version of the set of fields.
        n: The number of observations analysed.
        p: The number of variables analysed, without any x or second table.
        alpha: The level of the error rate that `control` names.
        seed: The seed of the tie-breaking and of any draws.
        control: "fwer", the chance of any false finding, or "fdr", their expected share.
        within: The names of the groups within which rows were compared.
        given: The names of the covariates that were allowed for.
        serial: Whether the rows were taken as time series.
        relative: Whether the variables were taken as counts or shares of a total.
        average: The names by which rows were averaged.
        season: The number of rows after which the series repeat, or None.
        notes: What was assumed, left out or drawn at random, and any warning.
        assumptions: Those of the notes that say what was assumed or left out unasked.
        cautions: Those that warn of what could have gone unseen.
        plan: How ties and gaps were treated, where the p-values come from, and why.
    """

    schema: int = field(default=1, init=False)
    n: int
    p: int
    alpha: float
    seed: int
    control: str
    within: tuple[str, ...]
    given: tuple[str, ...]
    serial: bool
    relative: bool
    average: tuple[str, ...]
    season: int | None
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]
    cautions: tuple[str, ...]
    plan: Plan
    _findings: tuple[Findings, ...] = field(default=(), kw_only=True)  # Until all is drawn.

    def __init_subclass__(cls) -> None:
        """A public docstring ends with its own attributes, and gains these."""
        cls.__doc__ = str(cls.__doc__).rstrip() + str(Result.__doc__).partition("Attributes:")[2]


@dataclass(frozen=True, eq=False, repr=False)
class PairsResult(Result):
    """`pairs` has the `top` strongest of the `n_rejected`."""

    n_rejected: int
    n_doubtful: int
    pairs: pa.Table
    _structures: dict[str, Structure]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n}, p={self.p}, n_rejected={self.n_rejected})"


@dataclass(frozen=True, eq=False, repr=False)
class NetworkResult(PairsResult):
    """The direct links.

    Attributes:
        n_related: The number of pairs that `hcl-tau` finds related.
        n_rejected: How many of them are direct links.
        n_doubtful: How many more would be, were the `plan.doubts` ignored.
        pairs: An Arrow table of the `top` clearest links: `a`, `b`, `value` (the partial
            correlation), `tau` (plain), `n` (the rows used), and p-values as in `test`.
        groups: The groups that the related pairs form, as in `MethodResult`.
    """

    n_related: int
    groups: tuple[Group, ...]
    _scores: pa.Table | None


@dataclass(frozen=True, eq=False, repr=False)
class CompareResult(PairsResult):
    """Whether any pair's tau differs between two groups.

    Attributes:
        by: The name of what makes the groups.
        levels, sizes: The two groups' names, and their numbers of observations.
        p_value: That of the hypothesis that every pair has the same tau in both.
        p_is_bound: Whether the true p-value may be smaller.
        reject: Whether it is at most alpha.
        n_rejected: The number of pairs found to differ.
        n_doubtful: How many more would be, were the `plan.doubts` ignored.
        pairs: An Arrow table of the `top` clearest: `a`, `b`, `tau_1` and `tau_2` in the order of
            `levels`, their `difference` (the first less the second), and p-values as in `test`.
    """

    by: str
    levels: tuple[str, ...]
    sizes: tuple[int, ...]
    p_against: int | None
    p_value: float
    p_is_bound: bool
    reject: bool
    _pairs_tested: int


@dataclass(frozen=True, eq=False, repr=False)
class CorrResult(Shown):
    """One coefficient for every two variables.

    Attributes:
        coefficient: The coefficient's name.
        n: The number of observations. A pair with missing cells used fewer.
        p: The number of variables.
        seed: The seed of any tie-breaking.
        notes: What was assumed, left out or drawn at random.
        names: The variables, in the order of the rows and columns of `values`.
        values: A read-only p x p array, NaN where the coefficient is undefined. For xi,
            `values[i, j]` is that of variable j as a function of variable i.
        p_against: The number of a second table's variables, or None.
        names_against: Those variables, which are then the columns of `values`; or None.
        pairs: If it was asked for, an Arrow table with a row for each pair, in the variables'
            order: `a`, `b`, `n`, `value`, `p_unadjusted`, and `p_adjusted` by Benjamini and
            Hochberg. Xi is that of `b` as a function of `a`, so one table has each pair twice.
            Tau and rho also have their 95% intervals, from `low` to `high`.
        n_doubtful: How many more of those would have a `p_adjusted` of at most 0.05, were the
            `plan.doubts` ignored.
        assumptions, cautions, plan: As in `TestResult`.
    """

    coefficient: str
    n: int
    p: int
    seed: int
    notes: tuple[str, ...]
    names: tuple[str, ...]
    values: Floats
    p_against: int | None
    names_against: tuple[str, ...] | None
    pairs: pa.Table | None
    n_doubtful: int
    assumptions: tuple[str, ...]
    cautions: tuple[str, ...]
    plan: Plan

    def __repr__(self) -> str:
        import numpy as np

        values = np.array2string(self.values, precision=3, threshold=100, suppress_small=True)
        return f"CorrResult(coefficient={self.coefficient!r}, n={self.n}, p={self.p})\n{values}"

    def _rows(self) -> list[list[str]]:
        if self.pairs is not None:
            return super()._rows()
        rows = zip(self.names, self.values[:ROWS, :ROWS].tolist(), strict=False)
        headers = ["", *(self.names_against or self.names)[:ROWS]]
        return [headers, *([name, *map(as_text, row)] for name, row in rows)]


@dataclass(frozen=True, eq=False, repr=False)
class InspectResult:
    """How a table is read.

    Attributes:
        format: The kind of file, in words.
        transposed: Whether the file's rows were taken for the variables.
        n: The number of observations.
        p: The number of variables.
        columns: For each of the file's columns, its `name`, its `role` ("variable", "observation",
            "names" or "left out") and `why`. A variable also has its counts of `distinct` values
            and of `gaps`.
        names: The first few variables.
        first_rows: The first few observations, each with its `name` and those variables' `values`.
        n_tied: How many variables have ties.
        n_constant: How many have fewer than two different values.
        n_gaps: The number of missing cells.
        notes: What was assumed or left out.
        assumptions, cautions: Those of the notes that `test` would show beside its verdict.
        commands: Commands that suit the table.
        error: Why the table cannot be read, or None. With an error, only `first_lines` is filled.
        first_lines: The start of such a table, as it is written.
    """

    format: str = ""
    transposed: bool = False
    n: int = 0
    p: int = 0
    columns: tuple[dict[str, Any], ...] = ()
    names: tuple[str, ...] = ()
    first_rows: tuple[dict[str, Any], ...] = ()
    n_tied: int = 0
    n_constant: int = 0
    n_gaps: int = 0
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()
    error: str | None = None
    first_lines: tuple[str, ...] = ()

    def __repr__(self) -> str:
        if self.error:
            return f"InspectResult(error={self.error!r})"
        return f"InspectResult(format={self.format!r}, n={self.n}, p={self.p})"


@dataclass(frozen=True)
class TableResult:
    """A stored null table.

    Attributes:
        n: The number of observations it is for.
        p: The number of variables it is for.
        seed: The seed of its draws.
        draws: The number of draws it holds of everything that was asked for.
        new_draws: How many of them this call had to simulate.
        methods: The methods that it holds that many draws for.
        path: The Parquet file.
        notes: Any trouble with stored files.
    """

    n: int
    p: int
    seed: int
    draws: int
    new_draws: int
    methods: tuple[str, ...]
    path: Path
    notes: tuple[str, ...]
