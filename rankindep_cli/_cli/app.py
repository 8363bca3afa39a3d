"""The commands, each with the example that its `--help` ends on."""

from typing import Annotated

import typer

import rankindep_cli
from . import analyses, catalogue

app = typer.Typer(
    help="Tell whether the columns of a matrix are independent, and which ones are not.",
    epilog="Example: rankindep test data.csv",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode="rich",
    context_settings={"help_option_names": ["-h", "--help"]},
)
tables = typer.Typer(
    help="List, show or prune the stored null tables.",
    epilog="Example: rankindep tables list",
    no_args_is_help=True,
)

for _group, _name, _command, _arguments in (
    (app, "test", analyses.test, "test genes.tsv --transpose --html result.html"),
    (app, "screen", analyses.screen, "screen --x time --ys genes.parquet --stepdown"),
    (app, "network", analyses.network, "network data.csv --plot network.png --out links.graphml"),
    (app, "compare", analyses.compare, "compare data.csv --by sex --plot changes.png"),
    (app, "corr", analyses.corr, "corr data.csv --coef tau --out tau.csv --plot tau.png"),
    (app, "inspect", analyses.inspect, "inspect survey.xlsx --skip 2"),
    (app, "methods", catalogue.methods, "methods"),
    (app, "build-table", catalogue.build_table, "build-table --n 48 --p 2000 --method dhs-d"),
    (tables, "list", catalogue.list_tables, "tables list"),
    (tables, "show", catalogue.show_table, "tables show --n 100 --p 50"),
    (tables, "prune", catalogue.prune_tables, "tables prune --older-than 90"),
):
    _group.command(_name, epilog=f"Example: rankindep {_arguments}")(_command)
app.add_typer(tables, name="tables")


def _print(asked: bool) -> None:
    if asked:
        print(f"rankindep {rankindep_cli.__version__}")
        raise typer.Exit


_VERSION = typer.Option("--version", help="Print the version.", callback=_print, is_eager=True)


@app.callback()
def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """Hold the options that come before a command."""
