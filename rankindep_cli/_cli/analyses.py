"""The commands that read data: the analyses, and inspect.

Each takes the flags of its library function as `**keywords`, and passes them on. The reports are
imported only when a command runs, so that `--help` is quick.
"""

import shlex
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, TypeVar

import rankindep_cli
from rankindep_cli import CompareResult, NetworkResult, ScreenResult, TestResult
from rankindep_cli._api.calls import as_command
from rankindep_cli._api.options import COMPARE_OPTIONS, CORR_OPTIONS, OPTIONS, SCREEN_OPTIONS
from rankindep_cli._report.destinations import Destination
from rankindep_cli._report.strict_json import as_json
from .flags import with_flags
from .options import LISTING, PRINTING
from .streams import Output, show, streams_are_joined, tell_notes

Result = TypeVar("Result", TestResult, NetworkResult, CompareResult, ScreenResult)

_TOP = 20  # About a screenful. The library's default is every row.


@with_flags(OPTIONS | LISTING, rankindep_cli.test)
def test(format: str = "text", top: int = _TOP, quiet: bool = False, **keywords: Any) -> None:
    """Test whether the variables are independent, and name the pairs that are not.

    Without --method it runs omnibus, which looks for every kind of dependence.
    """
    from rankindep_cli._report.text import lags, mutual

    render = lags.render if "lags" in keywords else mutual.render
    _list_pairs(rankindep_cli.test, render, format, top, quiet, **keywords)


@with_flags(OPTIONS | LISTING, rankindep_cli.network)
def network(format: str = "text", top: int = _TOP, quiet: bool = False, **keywords: Any) -> None:
    """Find the related pairs that other variables do not explain."""
    from rankindep_cli._report.text.network import render

    _list_pairs(rankindep_cli.network, render, format, top, quiet, **keywords)


@with_flags(COMPARE_OPTIONS | LISTING, rankindep_cli.compare)
def compare(format: str = "text", top: int = _TOP, quiet: bool = False, **keywords: Any) -> None:
    """Find the pairs whose tau differs between two groups, such as patients and controls."""
    from rankindep_cli._report.text.comparison import render

    _list_pairs(rankindep_cli.compare, render, format, top, quiet, **keywords)


@with_flags(SCREEN_OPTIONS | LISTING, rankindep_cli.screen)
def screen(
    data: str | None = None,
    ys: str | None = None,
    format: str = "text",
    top: int = _TOP,
    quiet: bool = False,
    **keywords: Any,
) -> None:
    """Find which of many variables depend on one, such as genes on time."""
    from rankindep_cli._report.text.screening import render
    from rankindep_cli._report.writing.tables import write_table

    if (data is None) == (ys is None):
        raise rankindep_cli.RankindepError(
            "screen takes one file of variables: as in `rankindep screen FILE --x NAME`, or "
            "after --ys."
        )
    if format == "tsv":
        top = 0  # It has every rejected variable.
    with _this_command():
        result = rankindep_cli.screen(ys=data or ys, **keywords, top=top, progress=not quiet)
        if format == "tsv":
            notes = write_table(result.variables, Destination(Output()))
            new_notes = [note for note in notes if note not in result.notes]
            result = replace(result, notes=(*result.notes, *new_notes))
        _present(result, render, format, quiet)


@with_flags(CORR_OPTIONS | PRINTING, rankindep_cli.corr)
def corr(quiet: bool = False, **keywords: Any) -> None:
    """Print the whole matrix of one coefficient as CSV, or its pairs with p-values.

    Each pair uses the rows that both variables have. For xi the row is x and the column y.
    """
    keywords.setdefault("out", Output())
    with _this_command():
        result = rankindep_cli.corr(**keywords, progress=not quiet)
    if not quiet:
        tell_notes(result)


@with_flags(OPTIONS | PRINTING, rankindep_cli.inspect)
def inspect(format: str = "text", **keywords: Any) -> None:
    """Show how a file is read, and which commands suit it. Nothing is analysed."""
    from rankindep_cli._report.text.inspection import render

    result = rankindep_cli.inspect(**keywords)
    show(as_json(result) if format == "json" else render(result))
    if result.error:
        raise rankindep_cli.RankindepError(result.error)


def _this_command() -> AbstractContextManager[None]:
    return as_command(shlex.join(["rankindep", *sys.argv[1:]]))


def _list_pairs(
    analyse: Callable[..., Result],
    render: Callable[[Result], str],
    format: str,
    top: int,
    quiet: bool,
    **keywords: Any,
) -> None:
    """Run an analysis that lists pairs, and print its result."""
    destinations = []
    if format == "tsv":
        destinations.append(Output())
        top = top or 1  # Every pair streams out as it comes, so the result need not hold them all.
    if "out" in keywords:
        destinations.append(keywords.pop("out"))
    with _this_command():
        result = analyse(**keywords, out=destinations, top=top, progress=not quiet)
        _present(result, render, format, quiet)


def _present(result: Result, render: Callable[[Result], str], format: str, quiet: bool) -> None:
    """Print the notes, and then the result, unless it went out as TSV."""
    notes_would_repeat = format == "text" and streams_are_joined()  # The report has them too.
    if not quiet and not notes_would_repeat:
        tell_notes(result)
    if format == "json":
        show(as_json(result))
    elif format == "text":
        show(render(result))
