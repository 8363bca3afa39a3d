"""Every option's check and help, for the library and the command line alike.

Its name and default are those in a public function's signature. An entry such as "screen.method"
takes the place of "method" for that one function.
"""

import operator
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

from rankindep_cli._runtime.wording import RankindepError, did_you_mean, listed

PANELS = INPUT, METHOD, OUTPUT, RESOURCES = "Input", "Method", "Output", "Resources"


@dataclass(frozen=True)
class Option:
    """`value` names what follows the flag in `--help`, and `kind` is what that is parsed as."""

    panel: str
    value: str
    help: str
    kind: Any = str
    check: Callable[[str, Any], Any] = lambda flag, value: value
    choices: Collection[str] = ()


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(function: str, name: str) -> Option | None:
    return OPTIONS.get(f"{function}.{name}") or OPTIONS.get(name)


def checked(function: Callable[..., Any], arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the function and its arguments, each checked. None passes where it is the default."""
    values, defaults = {**arguments, "function": function}, function.__kwdefaults__ or {}
    for name, value in arguments.items():
        is_unset = value is None and defaults.get(name, ...) is None
        if (entry := option(function.__name__, name)) and not is_unset:
            values[name] = entry.check(flag_of(name), value)
    return values


def _word(panel: str, help: str, *choices: str) -> Option:
    def check(flag: str, value: Any) -> str:
        if not isinstance(value, str) or value not in choices:
            raise RankindepError(
                f"{flag} must be {listed(choices, 'or')}, not {value!r}."
                + did_you_mean(str(value), choices)
            )
        return value

    return Option(panel, "WORD", help or f"{listed(choices, 'or')}.", str, check, choices)


def _whole(panel: str, help: str, least: int, most: int = 2**62) -> Option:
    def check(flag: str, value: Any) -> int:
        if isinstance(value, bool) or not hasattr(value, "__index__"):
            raise RankindepError(f"{flag} must be a whole number, not {value!r}.")
        if not least <= value <= most:
            bound = f"at least {least}" if value < least else f"at most {most:,}"
            raise RankindepError(f"{flag} must be {bound}, not {value}.")
        return operator.index(value)

    return Option(panel, "N", help, int, check)


def _between(help: str, value: str, low: float, high: float, example: float) -> Option:
    """`low` is allowed, and `high` is not."""

    def check(flag: str, number: Any) -> float:
        is_number = isinstance(number, Real) and not isinstance(number, bool)
        if not (is_number and low <= float(number) < high):
            bounds = f"{round(low, 9):g} and {high:g}, such as {example}"
            raise RankindepError(f"{flag} must lie between {bounds}, not {number!r}.")
        return float(number)

    return Option(METHOD, value, help, float, check)


def _names(flag: str, given: Any) -> tuple[str, ...]:
    """Take one name, several, or a comma-separated list."""
    items = [given] if isinstance(given, str) or not isinstance(given, Iterable) else given
    return tuple(name.strip() for item in items for name in str(item).split(","))


def _out(what: str) -> Option:
    return Option(OUTPUT, "FILE", f"Write {what} to a .csv, .tsv or .parquet.", Path)


_TIES = ("random", "keep", "error")
_MOST_DRAWS = 10_000_000
# fmt: off
OPTIONS = {
    "data": Option(INPUT, "FILE", "A table with observations in rows, or - for standard input."),
    "x": Option(INPUT, "NAME", "A variable of --ys or --samples; @order for the observations' "
                "order; @names for the number in their names."),
    "ys": Option(INPUT, "FILE", "The variables, or - for standard input."),
    "samples": Option(INPUT, "FILE", "A sample sheet with x, groups or covariates."),
    "against": Option(INPUT, "FILE", "A second table: take only the pairs between the two."),
    "against_columns": Option(INPUT, "NAMES", "The second table's variables; alone, it splits "
                              "FILE in two.", list[str]),
    "within": Option(METHOD, "NAMES", "Compare only rows of the same group, such as a batch.",
                     list[str]),
    "given": Option(METHOD, "NAMES", "Allow for covariates, such as age.", list[str]),
    "serial": Option(METHOD, "", "The rows are a time series, in order.", bool),
    "season": _whole(METHOD, "With --serial: the series repeat every N rows.", 2),
    "relative": Option(METHOD, "", "Counts of unequal depth, or shares of a total.", bool),
    "average": Option(METHOD, "NAMES", "Make one row of each subject's rows, their mean.",
                      list[str]),
    "transpose": Option(INPUT, "", "Variables are in rows, as genes usually are.", bool),
    "columns": Option(INPUT, "NAMES", "Use only these of the file's columns: a,b or 'gene*'.",
                      list[str]),
    "exclude": Option(INPUT, "NAMES", "Leave out these of the file's columns or rows.", list[str]),
    "pivot": Option(INPUT, "NAMES", "A long file's three columns: ROW,VARIABLE,VALUE."),
    "table": Option(INPUT, "NAME", "A sheet, stacked table (from 1), layer or feature kind."),
    "id": Option(INPUT, "NAME", "The column that names the observations; A=B if a second table or "
                 "sheet calls it B."),
    "skip": _whole(INPUT, "Ignore the first N lines, or rows of a sheet.", 0),
    "where": Option(INPUT, "NAME=VALUES", "Keep only such observations; NAME!=VALUES drops them.",
                    list[str]),
    "levels": Option(INPUT, "WORDS", "Answers from lowest to highest: never,sometimes,often.",
                     list[str]),
    "na": Option(INPUT, "TEXT", "One more way of writing a missing value.", list[str]),
    "sep": Option(INPUT, "CHAR", "The separator, or tab or space. Else detected."),
    "decimal": Option(INPUT, "CHAR", "The decimal mark, . or , Else detected."),
    "encoding": Option(INPUT, "NAME", "Such as utf-8 or cp1252. Else detected."),
    "header": Option(INPUT, "", "Whether the first row is names. Else detected.", bool),
    "ties": _word(INPUT, "auto (keep them where they matter), keep, random or error.", "auto",
                  *_TIES),
    "corr.ties": _word(INPUT, "keep (the default for tau, rho and xi), random or error.", "auto",
                       *_TIES),
    "linear_rank_test.ties": _word(INPUT, "", "auto", "random", "error"),
    "missing": _word(INPUT, "auto (pairwise), lowest (below detection), drop-rows, drop-columns, "
                     "random or error.", "auto", "pairwise", "lowest", "drop-rows",
                     "drop-columns", "random", "error"),

    "method": Option(METHOD, "NAME", "A name from 'rankindep methods', or all. Repeat it for "
                     "several.", list[str], _names),
    "screen.method": Option(METHOD, "NAME", "auto; omnibus (any shape); bmb0, bmb1 or bmb2 (xi, by "
                            "bootstrap); kruskal (groups); tau, rho, d, r, tau-star or xi.", str,
                            lambda flag, name: str(name)),
    "coef": _word(METHOD, "", "tau", "rho", "d", "r", "tau-star", "xi"),
    "min_rows": _whole(METHOD, "Leave an entry empty if its pair shares fewer rows.", 1),
    "null": _word(METHOD, "auto (right at any size), simulated, formula (no draws), or asymptotic "
                  "(limit law).", "auto", "simulated", "formula", "asymptotic"),
    "draws": _whole(METHOD, "Simulated draws; up to 4,999 if not given.", 1, _MOST_DRAWS),
    "screen.draws": _whole(METHOD, "Bootstrap draws or shuffles; 9,999 if not given.",
                           1, _MOST_DRAWS),
    "stepdown": Option(METHOD, "", "Remove what is found and test again: finds more.", bool),
    "block_size": _whole(METHOD, "The bootstrap's; the best for n if not given.", 1),
    "control": _word(METHOD, "fwer: no false find, or fdr: a small share of false finds.",
                     "fwer", "fdr"),
    "band": _whole(METHOD, "Test only pairs more than N columns apart.", 0),
    "alpha": _between("The significance level.", "LEVEL", 1e-300, 1, 0.05),
    "stronger_than": _between("Find only pairs whose tau is beyond ±TAU.", "TAU", 0, 1, 0.3),
    "resolution": _between("Above 1: more and smaller groups.", "X", 0.01, 100, 2),
    "by": Option(INPUT, "NAME", "A column of FILE or --samples that makes two groups."),
    "seed": _whole(METHOD, "The seed of everything random.", 0, 2**64 - 1),
    "n": _whole(METHOD, "The number of observations.", 2, 100_000_000),
    "p": _whole(METHOD, "The number of variables.", 2, 10_000_000),

    "format": _word(OUTPUT, "", "text", "json"),
    **{f"{name}.format": _word(OUTPUT, "", "text", "json", "tsv")
       for name in ("test", "screen", "network", "compare")},
    "top": _whole(OUTPUT, "Rows listed in text and JSON; 0 for all.", 0),
    "out": Option(OUTPUT, "FILE", "Write every pair found to a .csv, .tsv, .parquet or .graphml.",
                  Path),
    "out_scores": _out("each observation's score for each group"),
    "compare.out_variables": _out("each variable's number of changed links"),
    "out_variables": _out("each variable's group and partners"),
    "pairs": Option(OUTPUT, "", "A row for each pair, with n and p-values, not a matrix.", bool),
    "screen.out": _out("every variable"),
    "corr.out": _out("the matrix or the pairs"),
    "build_table.out": Option(OUTPUT, "DIR", "Store it here, in place of the cache.", Path),
    "plot": Option(OUTPUT, "FILE", "Draw a .png, .svg or .pdf.", Path),
    "html": Option(OUTPUT, "FILE", "Write one .html page to explore the result.", Path),
    "quiet": Option(OUTPUT, "", "No progress or notes on standard error.", bool),
    "all": Option(INPUT, "", "Remove every cached table and tail.", bool),

    "threads": _whole(RESOURCES, "One a usable core if not given.", 1, 4096),
    "scheduler": Option(RESOURCES, "ADDRESS", "Compute on this Dask cluster."),
    "cache_dir": Option(RESOURCES, "DIR", "Where tables are kept; or set RANKINDEP_CACHE_DIR.",
                        Path, lambda flag, path: Path(path)),
}
# fmt: on
