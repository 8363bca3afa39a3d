"""Running an analysis, with every file that it was asked to write."""

from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from typing import Any, get_type_hints

from rankindep_cli._report.destinations import check_outputs
from . import read, working
from .calls import COMMAND, as_python


def run(module: str, values: dict[str, Any]) -> Any:
    """Run the `analyse` of this module of `_analysis`. Those that list pairs stream them."""
    analyse = import_module(f"rankindep_cli._analysis.{module}").analyse
    options = get_type_hints(analyse)["options"].of(values)
    kind = module.partition(".")[0]  # It names the plot too.
    data, out, plot, notes = values["data"], values["out"], values["plot"], list[str]()
    # The command line passes a list, which may hold standard output.
    targets = out if isinstance(out, list) else [] if out is None else [out]
    variables, scores = values.get("out_variables"), values.get("out_scores")
    streams = "out_variables" in values
    check_outputs(targets, values, of_pairs=streams or bool(values.get("pairs")))
    if targets or variables or scores:
        from rankindep_cli._report import writing
    with working(values) as resources, ExitStack() as stack:
        study = read(data, values)
        two = study.against is not None
        streamed, written_after = (targets, []) if streams else ([], targets)
        sinks = [stack.enter_context(writing.table_sink(t, notes, has_two=two)) for t in streamed]
        result = analyse(study, options, resources, *sinks)
        for target in written_after:
            notes += writing.write_whole(result, target)
        if variables:
            notes += writing.write_table(writing.variables_table(result._structures), variables)
        if scores:
            notes += writing.write_table(result._scores, scores)
        if plot is not None:
            notes += import_module(f"rankindep_cli._report.plots.{kind}").plot(result, plot) or []
        if options.html is not None:
            from rankindep_cli import __version__
            from rankindep_cli._report.html.page import write

            write(kind, result, options.html, COMMAND.get() or as_python(values), __version__)
    dropped = {"_findings": ()} if streams else {}  # They hold all the data.
    return replace(result, notes=(*result.notes, *dict.fromkeys(notes)), **dropped)
