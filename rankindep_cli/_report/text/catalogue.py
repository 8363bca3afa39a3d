"""The reports of `rankindep methods` and `rankindep tables`."""

from pathlib import Path

from rankindep_cli._analysis.methods import METHODS
from rankindep_cli._analysis.screening.options import DESCRIPTIONS
from rankindep_cli._analysis.tables import Entry, Summary
from rankindep_cli._runtime.wording import listed, size_text
from ..numbers import statistic_text
from .page import Page

_TROUBLES = {
    "damaged": "is damaged; `rankindep tables prune` removes it",
    "unfinished": "is being written, or was left over; `rankindep tables prune` removes it",
    "newer": "is from a newer rankindep",
    "unreadable": "cannot be read",
}


def method_rows() -> list[dict[str, str]]:
    rows = [("test", method.name, method.good_at, method.source) for method in METHODS.values()]
    rows += [("screen", name, *about) for name, about in DESCRIPTIONS.items()]
    return [dict(zip(("command", "name", "good_at", "source"), row, strict=True)) for row in rows]


def render_methods() -> str:
    page = Page()
    for command in ("test", "screen"):
        page.line(f"rankindep {command} --method NAME", "bold")
        rows = [row for row in method_rows() if row["command"] == command]
        cells = [(row["name"], row["good_at"], _short(row["source"])) for row in rows]
        page.table(("Name", "Good at", "By"), cells, words=(0, 1, 2))
        page.line()
    page.line("If in doubt, give no --method.")
    return page.text()


def _short(source: str) -> str:
    """Return 'Han et al. 2017' for 'Han, Chen and Liu (2017)'."""
    authors, _, year = source.rstrip(")").partition(" (")
    first, comma, _ = authors.partition(",")
    return f"{f'{first} et al.' if comma else authors.replace(' and ', ', ')} {year}".strip()


def render_entries(entries: list[Entry], cache: Path) -> str:
    page = Page()
    page.line("Null tables", "bold")
    page.table(
        ("Where", "n", "p", "Seed", "Draws", "Size", "Coefficients"),
        [
            (
                "shipped" if e.shipped else "cache",
                *(f"{number:,}" for number in (e.n, e.p, e.seed, e.draws)),
                size_text(e.bytes),
                " ".join(e.coefficients),
            )
            for e in entries
            if e.kind == "table"
        ],
        words=(0, 6),
    )
    tails: dict[tuple[str, str], dict[str, None]] = {}
    shipped = [e.n for e in entries if e.kind == "tail" and e.shipped and e.n]
    for e in entries:
        if e.kind == "tail":
            sizes = f"{min(shipped)} to {max(shipped)}" if e.shipped else f"{e.n:,}"
            names = tails.setdefault(("shipped" if e.shipped else "cache", sizes), {})
            names.update(dict.fromkeys(e.coefficients))
    page.heading("Tails of one pair")
    rows = [(*key, " ".join(names)) for key, names in tails.items()]
    page.table(("Where", "n", "Coefficients"), rows, words=(0, 2))
    page.facts(
        [("Cache", f"{cache} ({size_text(sum(e.bytes for e in entries if not e.shipped))})")]
    )
    page.notes([f"{e.path.name} {_TROUBLES[e.kind]}." for e in entries if e.kind in _TROUBLES])
    return page.text()


def render_summary(summary: Summary) -> str:
    page = Page()
    page.line(f"Null table for n = {summary.n:,}, p = {summary.p:,}, seed {summary.seed}", "bold")
    page.heading("Quantiles of each aggregate")
    quantiles = next(iter(summary.quantiles.values()))
    page.table(
        ("Aggregate", "Draws", *(f"{q:.0%}" for q in quantiles)),
        [
            (column, f"{summary.draws[column]:,}", *map(statistic_text, values.values()))
            for column, values in summary.quantiles.items()
        ],
    )
    if critical := summary.critical_values:
        page.heading("Critical values of each method's statistic")
        page.table(
            ("Method", *(f"Level {level:g}" for level in next(iter(critical.values())))),
            [(name, *map(statistic_text, values.values())) for name, values in critical.items()],
        )
        if combined := [name for name in critical if METHODS[name].is_combined]:
            page.line()
            page.line(f"Large values reject, but for {listed(combined)} small ones do.", "dim")
    page.notes(summary.notes)
    return page.text()
