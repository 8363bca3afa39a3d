"""The flags that commands share, by the group in which `--help` shows them.

Values are checked by the library, so that a mistake gets the same message either way.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from rankindep_cli._api.checks import CHOICES

INPUT, METHOD, OUTPUT, RESOURCES = "Input", "Method", "Output", "Resources"
FORMATS = ("text", "json", "tsv")
_READING = ("transpose", "columns", "exclude", "na", "sep", "decimal", "encoding", "header")


def flag(
    name: str,
    panel: str,
    value: str | None,
    text: str,
    choices: Callable[[], Iterable[str]] | None = None,
) -> Any:
    """Declare a flag. `value` names what follows it, and `choices` feeds shell completion."""

    def complete(incomplete: str) -> list[str]:
        return [word for word in choices() if word.startswith(incomplete)] if choices else []

    return typer.Option(
        name,
        help=text,
        metavar=value or "",
        rich_help_panel=panel,
        autocompletion=complete if choices else None,
    )


def chosen(name: str, panel: str, text: str) -> Any:
    return flag(name, panel, "WORD", text, lambda: CHOICES[name])


def reading(arguments: dict[str, Any]) -> Any:
    """Pick the library's reading options out of a command's arguments."""
    return {name: arguments[name] for name in _READING}


def _test_methods() -> list[str]:
    from rankindep_cli._analysis.methods import METHODS

    return [*METHODS, "all"]


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="A table with observations in rows, or - for standard input."
    ),
]

Transpose = Annotated[
    bool, flag("--transpose", INPUT, None, "Variables are in rows, as genes usually are.")
]
Columns = Annotated[
    list[str] | None,
    flag("--columns", INPUT, "NAMES", "Use only these of the file's columns: a,b or 'gene*'."),
]
Exclude = Annotated[
    list[str] | None, flag("--exclude", INPUT, "NAMES", "Leave out these of the file's columns.")
]
Ties = Annotated[
    str, chosen("--ties", INPUT, "random (break them), keep (tau and rho tests), or error.")
]
Missing = Annotated[
    str, chosen("--missing", INPUT, "auto, drop-rows, drop-columns, random or error.")
]
Na = Annotated[
    list[str] | None, flag("--na", INPUT, "TEXT", "One more way of writing a missing value.")
]
Sep = Annotated[
    str | None, flag("--sep", INPUT, "CHAR", "The separator, or tab or space. Else detected.")
]
Decimal = Annotated[
    str | None, flag("--decimal", INPUT, "CHAR", "The decimal mark, . or , Else detected.")
]
Encoding = Annotated[
    str | None, flag("--encoding", INPUT, "NAME", "Such as utf-8 or cp1252. Else detected.")
]
Header = Annotated[
    bool | None,
    flag("--header/--no-header", INPUT, None, "Whether the first row is names. Else detected."),
]

Methods = Annotated[
    list[str] | None,
    flag(
        "--method",
        METHOD,
        "NAME",
        "A name from 'rankindep methods', or all. Repeat it for several.",
        _test_methods,
    ),
]
Draws = Annotated[int | None, flag("--draws", METHOD, "N", "Simulated draws; 4,999 if not given.")]
Control = Annotated[
    str,
    chosen("--control", METHOD, "fwer: no false find, or fdr: a small share of false finds."),
]
Alpha = Annotated[float, flag("--alpha", METHOD, "LEVEL", "The significance level.")]
Seed = Annotated[int, flag("--seed", METHOD, "N", "The seed of everything random.")]
N = Annotated[int, flag("--n", METHOD, "N", "The number of observations.")]
P = Annotated[int, flag("--p", METHOD, "P", "The number of variables.")]

Format = Annotated[str, flag("--format", OUTPUT, "WORD", "text, json or tsv.", lambda: FORMATS)]
TextOrJson = Annotated[str, flag("--format", OUTPUT, "WORD", "text or json.", lambda: FORMATS[:2])]
Top = Annotated[int, flag("--top", OUTPUT, "N", "Rows listed in text and JSON; 0 for all.")]
Plot = Annotated[Path | None, flag("--plot", OUTPUT, "FILE", "Draw a .png, .svg or .pdf.")]
Quiet = Annotated[bool, flag("--quiet", OUTPUT, None, "No progress or notes on standard error.")]

Threads = Annotated[int | None, flag("--threads", RESOURCES, "N", "One a core if not given.")]
Scheduler = Annotated[
    str | None, flag("--scheduler", RESOURCES, "ADDRESS", "Compute on this Dask cluster.")
]
CacheDir = Annotated[
    Path | None,
    flag("--cache-dir", RESOURCES, "DIR", "Where tables are kept; or set RANKINDEP_CACHE_DIR."),
]
