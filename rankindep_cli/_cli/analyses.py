"""The commands that read data: the analyses, and inspect."""

from dataclasses import replace
from importlib import import_module
from typing import Any

import rankindep_cli
from rankindep_cli._report.strict_json import as_json
from .flags import with_flags
from .streams import Output, show, streams_are_joined, tell_notes

_LISTING = {"format": "text", "top": 20, "quiet": False}  # The library returns every row.


@with_flags(rankindep_cli.test, **_LISTING)
def test(**options: Any) -> None:
    """Test whether the variables are independent, and name the pairs that are not.

    Without --method it runs omnibus, which looks for every kind of dependence.
    """
    _pairs(rankindep_cli.test, "mutual", **options)


@with_flags(rankindep_cli.network, **_LISTING)
def network(**options: Any) -> None:
    """Find the related pairs that other variables do not explain."""
    _pairs(rankindep_cli.network, "network", **options)


@with_flags(rankindep_cli.compare, **_LISTING)
def compare(**options: Any) -> None:
    """Find the pairs whose tau differs between two groups, such as patients and controls."""
    _pairs(rankindep_cli.compare, "comparison", **options)


@with_flags(rankindep_cli.screen, **_LISTING)
def screen(format: str, top: int, quiet: bool, **options: Any) -> None:
    """Find which of many variables depend on one, such as genes on time."""
    result = rankindep_cli.screen(**options, top=0 if format == "tsv" else top, progress=not quiet)
    if format == "tsv":
        from rankindep_cli._report.writing import write_table

        notes = [n for n in write_table(result.variables, Output()) if n not in result.notes]
        result = replace(result, notes=(*result.notes, *notes))
    _present(result, "screening", format, quiet)


@with_flags(rankindep_cli.corr)
def corr(quiet: bool = False, **options: Any) -> None:
    """Print the whole matrix of one coefficient as CSV, or its pairs with p-values.

    Each pair uses the rows that both variables have. For xi the row is x and the column y.
    """
    options["out"] = options["out"] or Output()
    result = rankindep_cli.corr(**options, progress=not quiet)
    if not quiet:
        tell_notes(result.notes, result.cautions)


@with_flags(rankindep_cli.inspect)
def inspect(format: str = "text", **options: Any) -> None:
    """Show how a file is read, and which commands suit it. Nothing is analysed."""
    result = rankindep_cli.inspect(**options)
    _present(result, "inspection", format, quiet=True)
    if result.error:
        raise rankindep_cli.RankindepError(result.error)


def _pairs(analyse: Any, report: str, format: str, top: int, quiet: bool, **options: Any) -> None:
    is_tsv = format == "tsv"  # TSV streams every pair, and holds none.
    options["out"] = [Output()] * is_tsv + [options["out"]] * (options["out"] is not None)
    result = analyse(**options, top=top or int(is_tsv), progress=not quiet)
    _present(result, report, format, quiet)


def _present(result: Any, report: str, format: str, quiet: bool) -> None:
    if not quiet and not (format == "text" and streams_are_joined()):
        tell_notes(result.notes, result.cautions)
    if format == "json":
        show(as_json(result))
    elif format == "text":
        show(import_module(f"rankindep_cli._report.text.{report}").render(result))
