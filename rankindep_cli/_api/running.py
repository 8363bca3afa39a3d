"""Running an analysis: check where its outputs go, read, analyse, and write them all or none."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeVar

from rankindep_cli._analysis.mutual.result import TestResult
from rankindep_cli._analysis.results import CompareResult, CorrResult, NetworkResult
from rankindep_cli._analysis.screening.result import ScreenResult
from rankindep_cli._report.destinations import Destinations, status_of
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Progress, Resources, usable_cores
from rankindep_cli._runtime.staging import Staging
from rankindep_cli._runtime.wording import RankindepError
from .aliases import FilePath
from .calls import current_command
from .inputs import Inputs
from .outputs import Outputs, Places, write_drawings, write_main_table, write_side_tables

if TYPE_CHECKING:
    from rankindep_cli._data.matrix import Study
    from rankindep_cli._report.writing.tables import Sink

Options = TypeVar("Options", contravariant=True)
Listing = TypeVar("Listing", TestResult, NetworkResult, CompareResult, covariant=True)
Whole = TypeVar("Whole", ScreenResult, CorrResult)

_STANDARD_OUTPUT = 1  # Its file descriptor.


class ListingAnalysis(Protocol[Options, Listing]):
    """An analysis that hands the pairs that it finds to each sink, and holds only the strongest."""

    def __call__(
        self, study: "Study", options: Options, resources: Resources, /, *sinks: "Sink"
    ) -> Listing: ...


def resources_for(
    threads: int | None,
    progress: bool,
    scheduler: str | None = None,
    cache_dir: FilePath | None = None,
) -> Resources:
    """Return what the public functions' arguments of these names allow a run to use."""
    return Resources(
        threads=threads or usable_cores(),
        scheduler=scheduler,
        cache_dir=None if cache_dir is None else Path(cache_dir),
        progress=Progress(visible=progress),
    )


def run_listing(
    analyse: ListingAnalysis[Options, Listing],
    options: Options,
    inputs: Inputs,
    outputs: Outputs,
    resources: Resources,
) -> Listing:
    """Run an analysis that lists pairs. There may be millions, so they stream to `out`."""
    from rankindep_cli._report.writing.tables import table_sink

    notes: list[str] = []
    with _staged(outputs, inputs, resources, of_pairs=True) as places, working_with(resources):
        study = inputs.read(with_ids=places.scores is not None)
        has_two = study.against is not None
        with ExitStack() as stack:
            sinks = [
                stack.enter_context(table_sink(destination, notes, has_two=has_two))
                for destination in places.out
            ]
            result = analyse(study, options, resources, *sinks)
        notes += write_side_tables(result, places)
        notes += write_drawings(result, places)
    # The findings were kept for the drawings, and hold all the data.
    return replace(result, notes=_joined(result.notes, notes), _findings=())


def run_whole(
    analyse: Callable[["Study", Options, Resources], Whole],
    options: Options,
    inputs: Inputs,
    outputs: Outputs,
    resources: Resources,
    *,
    of_pairs: bool = False,
) -> Whole:
    """Run an analysis whose result holds all its rows. With `of_pairs`, those are pairs."""
    with _staged(outputs, inputs, resources, of_pairs=of_pairs) as places, working_with(resources):
        result = analyse(inputs.read(), options, resources)
        notes = write_main_table(result, places)
        notes += write_drawings(result, places)
    return replace(result, notes=_joined(result.notes, notes))


@contextmanager
def working_with(resources: Resources) -> Iterator[None]:
    """Say when the compiler runs, and turn running out of memory into the library's own error."""
    try:
        with resources.progress.announcing_compilation():
            yield
    except MemoryError:
        raise RankindepError(
            "There is not enough memory for this analysis. Use fewer variables, lower "
            f"{option('threads')}, or run with more memory."
        ) from None


@contextmanager
def _staged(
    outputs: Outputs, inputs: Inputs, resources: Resources, *, of_pairs: bool
) -> Iterator[Places]:
    """Yield the outputs' places. The files appear when the call, or its command, has succeeded."""
    from rankindep_cli._laws.store import SHIPPED, cache_folder

    command = current_command()
    printed_to = status_of(_STANDARD_OUTPUT) if command else None
    stores = [SHIPPED, cache_folder(resources.cache_dir)]
    with nullcontext(command.staging) if command else Staging() as staging:
        destinations = Destinations(staging, inputs.files(), stores, printed_to)
        yield outputs.places(destinations, of_pairs=of_pairs)


def _joined(notes: tuple[str, ...], more: list[str]) -> tuple[str, ...]:
    """Add the notes on writing, each once: several files may give the same one."""
    return (*notes, *dict.fromkeys(more))
