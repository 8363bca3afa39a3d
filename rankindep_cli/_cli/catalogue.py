"""The commands that read no data: build-table, tables and methods."""

from pathlib import Path
from typing import Any

import rankindep_cli
from rankindep_cli._api.options import BUILD_OPTIONS, OPTIONS
from rankindep_cli._report.strict_json import as_json
from rankindep_cli._runtime.wording import RankindepError, counted, size_text, visible
from .flags import with_flags
from .options import PRINTING, TABLES
from .streams import show, tell


@with_flags(BUILD_OPTIONS | PRINTING, rankindep_cli.build_table)
def build_table(format: str = "text", quiet: bool = False, **keywords: Any) -> None:
    """Simulate the null table for one size ahead of its use.

    It saves as it goes: run it again to resume, or to add draws or methods.
    """
    table = rankindep_cli.build_table(**keywords, progress=not quiet)
    if not quiet:
        for note in table.notes:
            tell(f"Note: {note}")
    if format == "json":
        show(as_json(table))
        return
    size = f"n = {table.n:,}, p = {table.p:,}"
    work = f"{table.new_draws:,} new" if table.new_draws else "all there already"
    show(f"The table for {size} has {counted(table.draws, 'draw')} ({work}):\n")
    show(f"{visible(str(table.path))}\n")


@with_flags(OPTIONS | TABLES)
def list_tables(format: str = "text", cache_dir: Path | None = None) -> None:
    """List the shipped and the cached tables."""
    from rankindep_cli._analysis.tables import entries
    from rankindep_cli._laws.store import cache_folder
    from rankindep_cli._report.text.catalogue import render_entries

    cache = cache_folder(cache_dir)
    found = entries(cache)
    show(as_json({"files": found}) if format == "json" else render_entries(found, cache))


@with_flags(OPTIONS | TABLES)
def show_table(
    file: str | None = None,
    n: int | None = None,
    p: int | None = None,
    seed: int = 0,
    format: str = "text",
    cache_dir: Path | None = None,
) -> None:
    """Print a table's quantiles and critical values."""
    from rankindep_cli._analysis.tables import summary_of_file, summary_of_size
    from rankindep_cli._report.text.catalogue import render_summary

    if file is not None and n is None and p is None:
        table = summary_of_file(Path(file))
    elif file is None and n is not None and p is not None:
        table = summary_of_size(n, p, seed, cache_dir)
    else:
        raise RankindepError(
            "Name one table, by both --n and --p or by its file. `rankindep tables list` has all."
        )
    show(as_json(table) if format == "json" else render_summary(table))


@with_flags(OPTIONS | TABLES)
def prune_tables(
    all: bool = False, older_than: float | None = None, cache_dir: Path | None = None
) -> None:
    """Remove damaged and left-over files from the cache, and sound ones if asked."""
    from rankindep_cli._analysis.tables import prune

    removed = prune(cache_dir, everything=all, older_than_days=older_than)
    size = size_text(sum(entry.bytes for entry in removed))
    text = f"Removed {counted(len(removed), 'file')} ({size})."
    if not all and older_than is None:
        text += " Sound tables stay; --all or --older-than removes them."
    show(f"{text}\n")


@with_flags(PRINTING)
def methods(format: str = "text") -> None:
    """Say what each method is good at, and whose it is."""
    from rankindep_cli._report.text.catalogue import method_rows, render_methods

    show(as_json({"methods": method_rows()}) if format == "json" else render_methods())
