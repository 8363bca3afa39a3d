"""The commands that read no data: build-table, tables and methods."""

from pathlib import Path
from typing import Annotated

import typer

import rankindep_cli
from rankindep_cli._api.checks import choice
from rankindep_cli._cli import flags as f
from rankindep_cli._cli.streams import show, tell_notes
from rankindep_cli._report.escaping import visible
from rankindep_cli._report.json_text import as_json
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, size_text

_Folder = Annotated[
    Path | None, f.flag("--out", f.OUTPUT, "DIR", "Store it here, in place of the cache.")
]
_Table = Annotated[
    Path | None, typer.Argument(metavar="[FILE]", help="A table's file; or give --n and --p.")
]
_N = Annotated[int | None, f.flag("--n", f.METHOD, "N", "The number of observations.")]
_P = Annotated[int | None, f.flag("--p", f.METHOD, "P", "The number of variables.")]
_All = Annotated[bool, typer.Option("--all", help="Remove every cached table and tail.")]
_Days = Annotated[
    float | None,
    typer.Option("--older-than", metavar="DAYS", min=0, help="Remove those written so long ago."),
]


def _wants_json(format: str) -> bool:
    return choice("--format", format, f.FORMATS[:2]) == "json"


def build_table(
    n: f.N,
    p: f.P,
    method: f.Methods = None,
    draws: f.Draws = None,
    seed: f.Seed = 0,
    out: _Folder = None,
    format: f.TextOrJson = "text",
    quiet: f.Quiet = False,
    threads: f.Threads = None,
    scheduler: f.Scheduler = None,
    cache_dir: f.CacheDir = None,
) -> None:
    """Simulate the null table for one size ahead of its use.

    It saves as it goes: run it again to resume, or to add draws or methods.
    """
    wants_json = _wants_json(format)
    table = rankindep_cli.build_table(
        n,
        p,
        method=method,
        draws=draws,
        seed=seed,
        out=out,
        threads=threads,
        scheduler=scheduler,
        cache_dir=cache_dir,
        progress=not quiet,
    )
    tell_notes(table.notes, quiet=quiet)
    work = f"{table.new_draws:,} new" if table.new_draws else "all there already"
    text = f"The table for n = {n:,}, p = {p:,} has {counted(table.draws, 'draw')} ({work}):"
    show(as_json(table) if wants_json else f"{text}\n{visible(str(table.path))}\n")


def list_tables(format: f.TextOrJson = "text", cache_dir: f.CacheDir = None) -> None:
    """List the shipped and the cached tables."""
    from rankindep_cli._analysis.tables.inventory import entries
    from rankindep_cli._nulls.store import cache_folder
    from rankindep_cli._report.text.catalogue import render_entries

    cache = cache_folder(cache_dir)
    found = entries(cache)
    show(as_json({"files": found}) if _wants_json(format) else render_entries(found, cache))


def show_table(
    file: _Table = None,
    n: _N = None,
    p: _P = None,
    seed: f.Seed = 0,
    format: f.TextOrJson = "text",
    cache_dir: f.CacheDir = None,
) -> None:
    """Print a table's quantiles and critical values."""
    from rankindep_cli._analysis.tables import summary
    from rankindep_cli._nulls.store import cache_folder
    from rankindep_cli._report.text.catalogue import render_summary

    if file is not None and n is None and p is None:
        table = summary.of_file(file)
    elif file is None and n is not None and p is not None:
        table = summary.of_size(n, p, seed, cache_folder(cache_dir))
    else:
        raise RankindepError(
            "Name one table, by both --n and --p or by its file. `rankindep tables list` has all."
        )
    show(as_json(table) if _wants_json(format) else render_summary(table))


def prune_tables(
    everything: _All = False, older_than: _Days = None, cache_dir: f.CacheDir = None
) -> None:
    """Remove damaged and left-over files from the cache, and sound ones if asked."""
    from rankindep_cli._analysis.tables.inventory import prune
    from rankindep_cli._nulls.store import cache_folder

    removed = prune(cache_folder(cache_dir), everything=everything, older_than_days=older_than)
    text = f"Removed {counted(len(removed), 'file')} ({size_text(sum(e.bytes for e in removed))})."
    if not everything and older_than is None:
        text += " Sound tables stay; --all or --older-than removes them."
    show(text + "\n")


def methods(format: f.TextOrJson = "text") -> None:
    """Say what each method is good at, and whose it is."""
    from rankindep_cli._report.text.catalogue import method_rows, render_methods

    show(as_json({"methods": method_rows()}) if _wants_json(format) else render_methods())
