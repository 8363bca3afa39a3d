"""The reports of `rankindep methods` and `rankindep tables`, which only the command line prints."""

from collections import defaultdict
from pathlib import Path
from typing import TypedDict

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.screening.options import DESCRIPTIONS
from rankindep_cli._analysis.tables import Entry, Summary
from rankindep_cli._runtime.wording import listed, size_text
from ..numbers import statistic_text
from .page import Page

# What is wrong with each kind of entry that is neither a table nor a tail.
_TROUBLES = {
    "damaged": "is damaged; `rankindep tables prune` removes it",
    "unfinished": "is being written, or was left over; `rankindep tables prune` removes it",
    "newer": "is from a newer rankindep",
    "unreadable": "cannot be read",
}


class MethodRow(TypedDict):
    """One method of one command, as `rankindep methods` writes it in JSON."""

    command: str
    name: str
    good_at: str
    source: str


def method_rows() -> list[MethodRow]:
    """Return every method of `test`, and then of `screen`."""
    of_test = [
        MethodRow(command="test", name=method.name, good_at=method.good_at, source=method.source)
        for method in METHODS.values()
    ]
    of_screen = [
        MethodRow(command="screen", name=name, good_at=good_at, source=source)
        for name, (good_at, source) in DESCRIPTIONS.items()
    ]
    return [*of_test, *of_screen]


def render_methods() -> str:
    """Return a table of each command's methods."""
    page = Page()
    for command in ("test", "screen"):
        rows = [
            [method["name"], method["good_at"], _short_citation(method["source"])]
            for method in method_rows()
            if method["command"] == command
        ]
        page.line(f"rankindep {command} --method NAME", "bold")
        page.table(["Name", "Good at", "By"], rows, words=[0, 1, 2])
        page.line()
    page.line("If in doubt, give no --method.")
    return page.text()


def render_entries(entries: list[Entry], cache: Path) -> str:
    """Return the list of the shipped files, and of those in the cache's folder."""
    page = Page()
    _list_tables(page, [entry for entry in entries if entry.kind == "table"])
    _list_tails(page, [entry for entry in entries if entry.kind == "tail"])
    size = sum(entry.bytes for entry in entries if not entry.shipped)
    page.facts([("Cache", f"{cache} ({size_text(size)})")])
    troubled = [entry for entry in entries if entry.kind in _TROUBLES]
    page.notes([f"{entry.path.name} {_TROUBLES[entry.kind]}." for entry in troubled])
    return page.text()


def render_summary(summary: Summary) -> str:
    """Return one table's quantiles, and the critical values that follow from them."""
    page = Page()
    page.line(f"Null table for n = {summary.n:,}, p = {summary.p:,}, seed {summary.seed}", "bold")
    _list_quantiles(page, summary)
    if summary.critical_values:
        _list_critical_values(page, summary)
    page.notes(summary.notes)
    return page.text()


def _short_citation(source: str) -> str:
    """Return "Han et al. 2017" for "Han, Chen and Liu (2017)", and "A, B 2018" for two authors."""
    authors, _, year = source.removesuffix(")").partition(" (")
    names = authors.replace(" and ", ", ").split(", ")
    short = f"{names[0]} et al." if len(names) > 2 else ", ".join(names)
    return f"{short} {year}".strip()


def _where(entry: Entry) -> str:
    return "shipped" if entry.shipped else "cache"


def _list_tables(page: Page, tables: list[Entry]) -> None:
    rows = [
        [
            _where(table),
            f"{table.n:,}",
            f"{table.p:,}",
            f"{table.seed:,}",
            f"{table.draws:,}",
            size_text(table.bytes),
            " ".join(table.coefficients),
        ]
        for table in tables
    ]
    page.line("Null tables", "bold")
    page.table(["Where", "n", "p", "Seed", "Draws", "Size", "Coefficients"], rows, words=[0, 6])


def _list_tails(page: Page, tails: list[Entry]) -> None:
    """Give all the shipped tails one row, and the cached ones a row for each n."""
    shipped_sizes = [tail.n for tail in tails if tail.shipped and tail.n]
    coefficients: dict[tuple[str, str], list[str]] = defaultdict(list)
    for tail in tails:
        sizes = f"{min(shipped_sizes)} to {max(shipped_sizes)}" if tail.shipped else f"{tail.n:,}"
        coefficients[_where(tail), sizes] += tail.coefficients
    rows = [
        [where, sizes, " ".join(dict.fromkeys(names))]
        for (where, sizes), names in coefficients.items()
    ]
    page.heading("Tails of one pair")
    page.table(["Where", "n", "Coefficients"], rows, words=[0, 2])


def _list_quantiles(page: Page, summary: Summary) -> None:
    shares = next(iter(summary.quantiles.values()))
    headers = ["Aggregate", "Draws", *(f"{share:.0%}" for share in shares)]
    rows = [
        [aggregate, f"{summary.draws[aggregate]:,}", *map(statistic_text, quantiles.values())]
        for aggregate, quantiles in summary.quantiles.items()
    ]
    page.heading("Quantiles of each aggregate")
    page.table(headers, rows)


def _list_critical_values(page: Page, summary: Summary) -> None:
    levels = next(iter(summary.critical_values.values()))
    headers = ["Method", *(f"Level {level:g}" for level in levels)]
    rows = [
        [method, *map(statistic_text, by_level.values())]
        for method, by_level in summary.critical_values.items()
    ]
    page.heading("Critical values of each method's statistic")
    page.table(headers, rows)

    combined = [method for method in summary.critical_values if METHODS[method].is_combined]
    if combined:
        page.line()
        page.legend(f"Large values reject, but for {listed(combined)} small ones do.")
