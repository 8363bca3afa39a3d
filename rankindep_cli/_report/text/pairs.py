"""The list of pairs, which `test`, `network` and `compare` share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from rankindep_cli._analysis.results import Result
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import p_text
from ..numbers import coefficient_text
from ..rows import Pair
from ..sentences.common import guarantee
from .listing import Column, Need
from .page import Page


@dataclass(frozen=True, kw_only=True)
class PairList:
    """What one report lists.

    Attributes:
        title: The heading.
        pairs: The pairs to list, strongest first.
        total: How many were found, which may be more.
        has_two_tables: Whether each pair joins a variable of one table with one of another.
        measures: The columns after the pair's names.
        legend: What those columns mean.
    """

    title: str
    pairs: Sequence[Pair]
    total: int
    has_two_tables: bool
    measures: Sequence[Column]
    legend: str


def list_pairs(page: Page, result: Result, found: PairList) -> None:
    """Add the list, if any pair was found, and the guarantee that goes with it."""
    if not found.pairs:
        return
    title = found.title
    legend = [found.legend, guarantee(result, "pair")]
    if len(found.pairs) < found.total:
        title += f": the strongest {len(found.pairs):,} of {found.total:,}"
        legend.append(f"{option('out', 'FILE')} writes them all.")

    names = _name_columns(found)
    short_names = [replace(names[0], header="a"), replace(names[1], header="b")]
    measures = those_that_fit(found.measures, page.width - _width(short_names))
    if _width([*names, *measures]) > page.width:
        names = short_names

    page.heading(title)
    page.listing(names, measures)
    page.legend(*legend)


def coefficient_column(header: str, values: Iterable[float | None]) -> Column:
    """Return a column of coefficients."""
    return Column(header, [coefficient_text(value) for value in values])


def evidence_columns(pairs: Sequence[Pair], n: int) -> list[Column]:
    """Return the pairs' p-values, after their numbers of rows if any has fewer than all `n`."""
    columns = []
    if any(pair.n is not None and pair.n < n for pair in pairs):
        columns.append(Column("n", [f"{pair.n:,}" for pair in pairs], need=Need.MEDIUM))
    adjusted = [p_text(pair.p_adjusted, pair.p_is_bound) for pair in pairs]
    columns.append(Column("p adjusted", adjusted))
    alone = [p_text(pair.p_unadjusted, pair.p_unadjusted_is_bound) for pair in pairs]
    columns.append(Column("p alone", alone, need=Need.LOW))
    return columns


def _name_columns(found: PairList) -> list[Column]:
    first = "First table" if found.has_two_tables else "Variable a"
    second = "Second table" if found.has_two_tables else "Variable b"
    return [
        Column(first, [pair.a for pair in found.pairs], has_words=True),
        Column(second, [pair.b for pair in found.pairs], has_words=True),
    ]


def those_that_fit(columns: Sequence[Column], room: int) -> list[Column]:
    """Leave out the empty columns, and then the least needed until the others fit."""
    kept = [column for column in columns if any(column.cells)]
    for need in (Need.LOW, Need.MEDIUM, Need.HIGH):
        if _width(kept) >= room:  # One space must be left between them and the names.
            kept = [column for column in kept if column.need > need]
    return kept


def _width(columns: Sequence[Column]) -> int:
    """Return the width of the columns, with one space between them."""
    return sum(column.width for column in columns) + len(columns) - 1
