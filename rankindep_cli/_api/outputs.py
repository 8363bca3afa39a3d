"""What a call writes: the files that it asks for, and the writing of a result to their places."""

from dataclasses import dataclass
from pathlib import Path

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._analysis.results import CompareResult, CorrResult, NetworkResult
from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._report.destinations import (
    PAGE,
    PICTURE,
    Destination,
    Destinations,
    StagedFile,
    Stream,
)
from rankindep_cli._runtime.staging import reporting_failure
from .aliases import FilePath
from .calls import call_as_written

PageResult = TestResult | ScreenResult | NetworkResult | CompareResult
AnyResult = PageResult | CorrResult


@dataclass(frozen=True)
class Places:
    """Where a run writes each of its `Outputs`."""

    out: list[Destination]
    variables: Destination | None
    scores: Destination | None
    plot: StagedFile | None
    html: StagedFile | None


@dataclass(frozen=True)
class Outputs:
    """The outputs that a call asks for, as the public functions' arguments of these names.

    The command line may give a list for `out`: standard output for its TSV, and a file.
    """

    out: FilePath | Stream | list[FilePath | Stream] | None = None
    out_variables: FilePath | None = None
    out_scores: FilePath | None = None
    plot: FilePath | None = None
    html: FilePath | None = None

    def places(self, destinations: Destinations, *, of_pairs: bool) -> Places:
        """Check each output and give it a place. With `of_pairs`, `out` is a table of pairs."""
        targets = self.out if isinstance(self.out, list) else [self.out]
        out = [
            destinations.table("out", target, of_pairs=of_pairs)
            for target in targets
            if target is not None
        ]
        variables = scores = plot = html = None
        if self.out_variables is not None:
            variables = destinations.table("out_variables", self.out_variables)
        if self.out_scores is not None:
            scores = destinations.table("out_scores", self.out_scores)
        if self.plot is not None:
            plot = destinations.drawing("plot", self.plot, PICTURE)
        if self.html is not None:
            html = destinations.drawing("html", self.html, PAGE)
        return Places(out, variables, scores, plot, html)


def write_main_table(result: ScreenResult | CorrResult, places: Places) -> list[str]:
    """Write what `out` means to an analysis that holds all its rows. Return any notes."""
    from rankindep_cli._report.writing.matrix import write_correlations
    from rankindep_cli._report.writing.tables import write_table

    notes = []
    for destination in places.out:
        if isinstance(result, CorrResult):
            notes += write_correlations(result, destination)
        else:
            notes += write_table(result.every_variable, destination)
    return notes


def write_side_tables(
    result: TestResult | NetworkResult | CompareResult, places: Places
) -> list[str]:
    """Write the table of the variables and that of the groups' scores. Return any notes."""
    from rankindep_cli._report.writing.tables import write_table
    from rankindep_cli._report.writing.variables import variables_table

    notes = []
    if places.variables:
        has_groups = not isinstance(result, CompareResult)
        table = variables_table(result._structures, has_groups=has_groups)
        notes += write_table(table, places.variables)
    if places.scores and not isinstance(result, CompareResult):
        notes += write_table(result._scores, places.scores)
    return notes


def write_drawings(result: AnyResult, places: Places) -> list[str]:
    """Draw the picture and write the page. Return any notes."""
    notes = []
    if places.plot:
        with reporting_failure(places.plot.name):
            notes += _plot(result, places.plot.path)
    if places.html and not isinstance(result, CorrResult):
        with reporting_failure(places.html.name):
            _write_page(result, places.html.path)
    return notes


def _plot(result: AnyResult, path: Path) -> list[str]:
    from rankindep_cli._report.plots import (
        comparison,
        correlation,
        lags,
        mutual,
        network,
        screening,
    )

    match result:
        case TestResult(lags=None):
            mutual.plot(result, path)
        case TestResult():
            lags.plot(result, path)
        case ScreenResult():
            screening.plot(result, path)
        case NetworkResult():
            network.plot(result, path)
        case CompareResult():
            comparison.plot(result, path)
        case CorrResult():
            return correlation.plot(result, path)
    return []


def _write_page(result: PageResult, path: Path) -> None:
    from rankindep_cli import __version__
    from rankindep_cli._report.html.page import write_page

    write_page(result, path, call_as_written(), __version__)
