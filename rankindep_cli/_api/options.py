"""Every option's check and help, for the library and the command line alike.

To add an option, give the public function a keyword, pass it on, and add its entry here. Its flag
follows, with the keyword's name and default. `--help` lists the flags in the order of the entries.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from .values import (
    Folder,
    Number,
    Positional,
    Repeatable,
    ScreenMethod,
    Switch,
    TestMethods,
    Value,
    Whole,
    Word,
)


class Panel(Enum):
    """The parts of `--help`, in their order."""

    COMMON = "Options"
    INPUT = "Input"
    METHOD = "Method"
    OUTPUT = "Output"
    RESOURCES = "Resources"


@dataclass(frozen=True)
class Option:
    """Where `--help` lists an option, the kind of value that it takes, and what it is for."""

    panel: Panel
    takes: Value
    help: str


OptionTable = Mapping[str, Option]

_FILE = Value("FILE")
_NAME = Value("NAME")
_NAMES = Repeatable("NAMES")
_DRAWS = Whole(1, 10_000_000)
_TIES = Word("auto", "keep", "random", "error")
_TO_A_TABLE = "to a .csv, .tsv or .parquet"


def _panel(panel: Panel, /, **entries: tuple[Value, str]) -> dict[str, Option]:
    """Return the options of one panel, each given as the kind of its value and its help."""
    return {name: Option(panel, takes, text) for name, (takes, text) in entries.items()}


_COMMON = _panel(
    Panel.COMMON,
    data=(Positional("FILE"), "A table with observations in rows, or - for standard input."),
    x=(
        _NAME,
        "A variable of FILE or --samples; @order for the observations' order; @names for the "
        "number in their names.",
    ),
    ys=(_FILE, "The same as FILE."),
    by=(_NAME, "A column of FILE or --samples that makes two groups."),
    n=(Whole(2, 100_000_000), "The number of observations."),
    p=(Whole(2, 10_000_000), "The number of variables."),
    transpose=(Switch(), "Variables are in rows, as genes usually are."),
    exclude=(_NAMES, "Leave out these of the file's columns or rows."),
    samples=(_FILE, "A sample sheet with x, groups or covariates."),
    method=(TestMethods(), "A name from 'rankindep methods', or all. Repeat it for several."),
    coef=(Word("tau", "rho", "d", "r", "tau-star", "xi"), "tau, rho, d, r, tau-star or xi."),
    out=(_FILE, "Write every pair found to a .csv, .tsv, .parquet or .graphml."),
    html=(_FILE, "Write one .html page to explore the result."),
    plot=(_FILE, "Draw a .png, .svg or .pdf."),
)

_INPUT = _panel(
    Panel.INPUT,
    against=(_FILE, "A second table: take only the pairs between the two."),
    against_columns=(_NAMES, "The second table's variables; alone, it splits FILE in two."),
    ties=(_TIES, "auto (keep them where they matter), keep, random or error."),
    missing=(
        Word("auto", "pairwise", "lowest", "drop-rows", "drop-columns", "random", "error"),
        "auto (pairwise), lowest (below detection), drop-rows, drop-columns, random or error.",
    ),
    columns=(_NAMES, "Use only these of the file's columns: a,b or 'gene*'."),
    where=(Repeatable("NAME=VALUES"), "Keep only such observations; NAME!=VALUES drops them."),
    levels=(Repeatable("WORDS"), "Answers from lowest to highest: never,sometimes,often."),
    na=(Repeatable("TEXT"), "One more way of writing a missing value."),
    id=(
        _NAME,
        "The column that names the observations; A=B if a second table or sheet calls it B.",
    ),
    pivot=(Value("NAMES"), "A long file's three columns: ROW,VARIABLE,VALUE."),
    table=(_NAME, "A sheet, stacked table (from 1), layer or feature kind."),
    skip=(Whole(0), "Ignore the first N lines, or rows of a sheet."),
    header=(Switch(), "Whether the first row is names. Else detected."),
    sep=(Value("CHAR"), "The separator, or tab or space. Else detected."),
    decimal=(Value("CHAR"), "The decimal mark, . or , Else detected."),
    encoding=(_NAME, "Such as utf-8 or cp1252. Else detected."),
)

_METHOD = _panel(
    Panel.METHOD,
    as_is=(Switch(), "Detect nothing: rows are independent, and values as written."),
    within=(_NAMES, "Compare only rows of the same group, such as a batch."),
    given=(_NAMES, "Allow for covariates, such as age."),
    serial=(Switch(), "The rows are a time series: dated, or in order."),
    season=(Whole(2), "With --serial: the series repeat every N rows."),
    lags=(Whole(1, 10_000), "Find which series lead which, by up to N rows. Implies --serial."),
    period=(Number("P", least=1e-300, example=24), "Test for a cycle of length P, in x's units."),
    relative=(Switch(), "Counts of unequal depth, or shares of a total."),
    average=(_NAMES, "Make one row of each subject's mean ranks."),
    null=(
        Word("auto", "simulated", "formula", "asymptotic"),
        "auto (right at any size), simulated, formula (no draws), or asymptotic (limit law).",
    ),
    draws=(_DRAWS, "Simulated draws; up to 4,999 if not given."),
    stepdown=(Switch(), "Remove what is found and test again: finds more."),
    block_size=(Whole(1), "The bootstrap's; the best for n if not given."),
    min_rows=(Whole(1), "Leave an entry empty if its pair shares fewer rows."),
    control=(Word("fwer", "fdr"), "fwer: no false find, or fdr: a small share of false finds."),
    stronger_than=(
        Number("TAU", least=0, below=1, example=0.3),
        "Find only pairs whose tau is beyond ±TAU.",
    ),
    band=(Whole(0), "Test only pairs more than N columns apart."),
    resolution=(Number("X", least=0.01, below=100, example=2), "Above 1: more and smaller groups."),
    alpha=(Number("LEVEL", least=1e-300, below=1, example=0.05), "The significance level."),
    seed=(Whole(0, 2**64 - 1), "The seed of everything random."),
)

_OUTPUT = _panel(
    Panel.OUTPUT,
    top=(Whole(0), "Rows listed in text and JSON; 0 for all."),
    pairs=(Switch(), "A row for each pair, with n and p-values, not a matrix."),
    out_variables=(_FILE, f"Write each variable's group and partners {_TO_A_TABLE}."),
    out_scores=(_FILE, f"Write each observation's score for each group {_TO_A_TABLE}."),
)

_RESOURCES = _panel(
    Panel.RESOURCES,
    threads=(Whole(1, 4096), "One a usable core if not given."),
    scheduler=(Value("ADDRESS"), "Compute on this Dask cluster."),
    cache_dir=(Folder(), "Where tables are kept; or set RANKINDEP_CACHE_DIR."),
)

OPTIONS = _COMMON | _INPUT | _METHOD | _OUTPUT | _RESOURCES

# A function for which some option means something else has a table of its own.

LINEAR_OPTIONS = OPTIONS | {
    "ties": Option(Panel.INPUT, Word("auto", "random", "error"), "auto, random or error.")
}

SCREEN_OPTIONS = OPTIONS | {
    "method": Option(
        Panel.COMMON,
        ScreenMethod(),
        "auto; omnibus (any shape); bmb0, bmb1 or bmb2 (xi, by bootstrap); kruskal (groups); tau, "
        "rho, d, r, tau-star or xi.",
    ),
    "out": Option(Panel.COMMON, _FILE, f"Write every variable {_TO_A_TABLE}."),
    "draws": Option(Panel.METHOD, _DRAWS, "Bootstrap draws or shuffles; 9,999 if not given."),
}

COMPARE_OPTIONS = OPTIONS | {
    "out_variables": Option(
        Panel.OUTPUT, _FILE, f"Write each variable's number of changed links {_TO_A_TABLE}."
    )
}

CORR_OPTIONS = OPTIONS | {
    "out": Option(Panel.COMMON, _FILE, f"Write the matrix or the pairs {_TO_A_TABLE}."),
    "ties": Option(Panel.INPUT, _TIES, "keep (the default), random or error."),
}

BUILD_OPTIONS = OPTIONS | {
    "out": Option(Panel.COMMON, Folder(), "Store it here, in place of the cache.")
}
