"""The commands, each with the example that its `--help` ends on."""

from collections.abc import Callable
from typing import Annotated

import typer

import rankindep_cli
from . import analyses, catalogue
from .help import PlainCommand, PlainGroup
from .streams import show

app = typer.Typer(
    cls=PlainGroup,
    help="Tell whether the columns of a matrix are independent, and which ones are not.",
    epilog="Example: rankindep test data.csv",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
)
tables = typer.Typer(
    cls=PlainGroup,
    help="List, show or prune the stored null tables.",
    epilog="Example: rankindep tables list",
    no_args_is_help=True,
)


def _add(group: typer.Typer, name: str, command: Callable[..., object], example: str) -> None:
    group.command(name, cls=PlainCommand, epilog=f"Example: rankindep {example}")(command)


_add(app, "test", analyses.test, "test genes.tsv --transpose --html result.html")
_add(app, "screen", analyses.screen, "screen genes.parquet --x time --stepdown")
_add(app, "network", analyses.network, "network data.csv --plot network.png --out links.graphml")
_add(app, "compare", analyses.compare, "compare data.csv --by sex --plot changes.png")
_add(app, "corr", analyses.corr, "corr data.csv --coef tau --out tau.csv --plot tau.png")
_add(app, "inspect", analyses.inspect, "inspect survey.xlsx --skip 2")
_add(app, "methods", catalogue.methods, "methods")
_add(app, "build-table", catalogue.build_table, "build-table --n 48 --p 2000 --method dhs-d")
_add(tables, "list", catalogue.list_tables, "tables list")
_add(tables, "show", catalogue.show_table, "tables show --n 100 --p 50")
_add(tables, "prune", catalogue.prune_tables, "tables prune --older-than 90")
app.add_typer(tables, name="tables")


def _show_version(asked: bool) -> None:
    if asked:
        show(f"rankindep {rankindep_cli.__version__}\n")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", help="Print the version.", callback=_show_version, is_eager=True
)


@app.callback()
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Hold the options that come before a command."""
