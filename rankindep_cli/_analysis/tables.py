"""Stored null tables as users meet them: building, listing, summarising and pruning."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from rankindep_cli._laws import store
from rankindep_cli._laws.store import Arrays, Identity, Store, cache_folder
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.laws import Simulated
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, least_n
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.files import TEMPORARY_SUFFIX, check_writable, reason
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError
from .methods import METHODS
from .mutual.options import check_method_names, check_work
from .results import TableResult

QUANTILES = (0.5, 0.9, 0.95, 0.99)
LEVELS = (0.1, 0.05, 0.01)

# In a cache, only files with these names are ever listed or removed, whatever else it holds.
_TABLE_NAME = re.compile(rf"table-n\d+-p\d+-seed\d+\.parquet({re.escape(store.SET_ASIDE_SUFFIX)})?")
_TEMPORARY_NAME = re.compile(rf"\.[0-9a-f]+{re.escape(TEMPORARY_SUFFIX)}")
_SECONDS_TO_WRITE = 600  # A younger temporary file may belong to a running process.
_SECONDS_A_DAY = 86_400

# The memory that a simulation takes.
_BYTES_A_CELL = 24  # Of one draw, on each thread.
_BYTES_A_DRAW = 32  # Of one coefficient's columns.
_BYTES_A_VARIABLE = 100

Kind = Literal["table", "tail", "damaged", "unfinished", "newer", "unreadable"]


@dataclass(frozen=True)
class Entry:
    """One stored file. Only a sound table has all the fields. A tail has n and its coefficient.

    Attributes:
        shipped: Whether it came with the package.
        bytes: Its size.
        draws: The length of its longest column.
        built: The most draws of any column that are shipped or that `build-table` asked for.
        coefficients: Those that it serves.
    """

    path: Path
    shipped: bool
    bytes: int
    kind: Kind
    n: int | None = None
    p: int | None = None
    seed: int | None = None
    draws: int | None = None
    built: int | None = None
    coefficients: tuple[str, ...] = ()


@dataclass(frozen=True)
class Summary:
    """What a stored table says.

    Attributes:
        draws: The length of each column.
        quantiles: Each column's, at `QUANTILES`.
        critical_values: Each method's, at `LEVELS`. One is None if no value would reject.
        notes: Any trouble with stored files.
    """

    n: int
    p: int
    seed: int
    draws: dict[str, int]
    quantiles: dict[str, dict[float, float]]
    critical_values: dict[str, dict[float, float | None]]
    notes: tuple[str, ...]


def build(
    n: int,
    p: int,
    methods: tuple[str, ...],
    draws: int | None,
    seed: int,
    out: Path | None,
    resources: Resources,
) -> TableResult:
    """Complete the table in `out`, or else in the cache unless a shipped one will do.

    Its draws are then marked as built, so that a plan may count on them.

    Args:
        n: The number of observations.
        p: The number of variables.
        methods: Those that it must serve. With none, or "all", all that are quick to simulate.
        draws: How many it must hold, or None for the usual number.
        seed: That of the draws.
        out: The folder to store it in, in place of the cache.
        resources: The threads, the cache and the progress bar.
    """
    names = _coefficients(methods, n, p)
    draws = draws or tables.DEFAULT_DRAWS
    needed = _BYTES_A_CELL * n * p * resources.threads
    needed += _BYTES_A_DRAW * draws * len(names) + _BYTES_A_VARIABLE * p
    require_memory(needed, f"Simulating {draws:,} draws of {n:,} by {p:,}", "Ask for less.")

    folder = Store(cache_folder(out or resources.cache_dir), notes=[])
    identity = tables.identity(n, p, seed)
    shipped = folder.shipped(identity)
    cached = folder.cached(identity)
    present = tables.draws_held(store.longest(shipped.columns, cached.columns), names)
    new_draws = max(0, draws - present)
    is_shipped = tables.draws_held(shipped.columns, names) >= draws
    is_built = tables.draws_among(cached.built, names) >= draws

    path = folder.path(identity)
    if is_shipped and not is_built and out is None:
        path = store.SHIPPED / store.file_name(identity)
    elif not is_built:
        check_writable(path, option("out" if out else "cache_dir"), make_folder=True)
        if not folder.can_replace(identity):
            raise RankindepError(folder.notes[-1])
        table = tables.complete(dict.fromkeys(names, draws), n, p, seed, folder, resources)
        # Any further draws that a run left there stay unmarked, so they change nothing.
        asked = {column: draws for name in names for column in tables.stored_columns(name)}
        if not folder.save(identity, table, built=asked):
            raise RankindepError(folder.notes[-1])

    built = folder.built(identity)
    held = tables.draws_among(built, names)
    served = tuple(
        method.name
        for method in METHODS.values()
        if tables.draws_among(built, method.coefficients) >= held
    )
    return TableResult(n, p, seed, held, new_draws, served, path, tuple(map(str, folder.notes)))


def _coefficients(methods: tuple[str, ...], n: int, p: int) -> frozenset[str]:
    """Return the coefficients that these methods need. Refuse one that cannot run at this size."""
    check_method_names(methods)
    names: set[str] = set()
    for name in methods or ["all"]:
        if name == "all":
            names.update(each for each in tables.ONE_PASS if n >= least_n(each))
            continue
        method = METHODS[name]
        check_work(method, Shape(n, Triangle(p)))
        if n < method.least_n:
            raise RankindepError(
                f"{name} needs at least {method.least_n} observations, "
                f"and was given {option('n', n)}."
            )
        names.update(method.coefficients)
    return frozenset(names)


def entries(cache: Path) -> list[Entry]:
    """Return the shipped tables and tails, and the cache's tables, by kind and then by size."""
    shipped = [_entry(path, is_shipped=True) for path in store.SHIPPED.glob("*.parquet")]

    def order(entry: Entry) -> tuple[str, int, int, int, str]:
        return entry.kind, entry.n or 0, entry.p or 0, entry.seed or 0, entry.path.name

    return sorted([*shipped, *_cached_entries(cache)], key=order)


def prune(cache: Path | None, *, everything: bool, older_than_days: float | None) -> list[Entry]:
    """Remove what is damaged or left over from the cache, and return what went.

    Args:
        cache: The folder, or None for the usual one.
        everything: Whether to remove all the sound tables too.
        older_than_days: The age from which to remove a sound table, if any.
    """
    removed = []
    for entry in _cached_entries(cache_folder(cache)):
        try:
            if everything or _is_spent(entry, older_than_days):
                entry.path.unlink()
                removed.append(entry)
        except FileNotFoundError:  # Another process was quicker.
            continue
        except OSError as error:
            raise RankindepError(
                f"Could not remove {str(entry.path)!r} ({reason(error)}). Check its permissions."
            ) from error
    return removed


def _is_spent(entry: Entry, older_than_days: float | None) -> bool:
    age = time.time() - entry.path.stat().st_mtime
    is_old = older_than_days is not None and age > older_than_days * _SECONDS_A_DAY
    is_left_over = entry.kind == "unfinished" and age > _SECONDS_TO_WRITE
    return is_old or is_left_over or entry.kind == "damaged"


def _cached_entries(cache: Path) -> Iterator[Entry]:
    """Yield our files in a cache. The shipped folder is no cache, even if it is named as one."""
    try:
        if cache.samefile(store.SHIPPED):
            return
        paths = sorted(cache.iterdir())
    except OSError:
        return
    for path in paths:
        if _TABLE_NAME.fullmatch(path.name) or _TEMPORARY_NAME.fullmatch(path.name):
            with suppress(FileNotFoundError):
                yield _entry(path, is_shipped=False)


def _entry(path: Path, *, is_shipped: bool) -> Entry:
    entry = Entry(path, is_shipped, path.stat().st_size, kind="unfinished")
    if path.name.endswith(TEMPORARY_SUFFIX):
        return entry
    try:
        identity, columns, built = store.read(path)
    except store.DamagedError:
        return replace(entry, kind="damaged")
    except store.NewerFormatError:
        return replace(entry, kind="newer")
    except OSError:
        return replace(entry, kind="unreadable")
    n = int(identity["n"])
    if identity["kind"] == "tail":
        return replace(entry, kind="tail", n=n, coefficients=(identity["coefficient"],))
    draws = max(len(values) for values in columns.values())
    return replace(
        entry,
        kind="table",
        n=n,
        p=int(identity["p"]),
        seed=int(identity["seed"]),
        draws=draws,
        built=draws if is_shipped else max(built.values(), default=0),
        coefficients=_coefficients_held(columns),
    )


def _coefficients_held(table: Arrays) -> tuple[str, ...]:
    """Return the coefficients that a table holds whole, and then any that it has only a sum of."""
    whole = [name for name in tables.STORABLE if tables.draws_held(table, [name])]
    sums = [
        summed
        for summed, name in CHEAP_SUMS.items()
        if name not in whole and tables.draws_held(table, [summed])
    ]
    return (*whole, *sums)


def summary_of_size(n: int, p: int, seed: int, cache: Path | None) -> Summary:
    """Summarise the table for this size and seed, whether it is shipped or cached."""
    notes: list[Note] = []
    identity = tables.identity(n, p, seed)
    table = Store(cache_folder(cache), notes).load(identity)
    if not table:
        absence = (
            f"There is no table for n = {n}, p = {p} and seed {seed}. "
            "`rankindep tables list` shows those there are, and "
            f"`rankindep build-table --n {n} --p {p}` makes this one."
        )
        raise RankindepError(" ".join([*map(str, notes), absence]))
    return _summary(identity, table, notes)


def summary_of_file(path: Path) -> Summary:
    """Summarise the table in this file."""
    way_out = "`rankindep tables list` shows the tables there are."
    not_a_table = f"{str(path)!r} is damaged, renamed or not a null table. {way_out}"
    try:
        identity, table, _ = store.read(path)
    except OSError as error:
        raise RankindepError(f"Cannot read {str(path)!r} ({reason(error)}). {way_out}") from error
    except store.NewerFormatError as error:
        raise RankindepError(
            f"{str(path)!r} is from a newer rankindep. Upgrade to read it."
        ) from error
    except store.DamagedError as error:
        raise RankindepError(not_a_table) from error
    if identity["kind"] != "table":
        raise RankindepError(not_a_table)
    return _summary(identity, table, notes=[])


def _summary(identity: Identity, table: Arrays, notes: list[Note]) -> Summary:
    n = int(identity["n"])
    p = int(identity["p"])
    quantiles = {
        column: dict(zip(QUANTILES, np.quantile(draws, QUANTILES).tolist(), strict=True))
        for column, draws in table.items()
    }
    return Summary(
        n=n,
        p=p,
        seed=int(identity["seed"]),
        draws={column: len(draws) for column, draws in table.items()},
        quantiles=quantiles,
        critical_values=_critical_values(table, Shape(n, Triangle(p))),
        notes=tuple(map(str, notes)),
    )


def _critical_values(table: Arrays, shape: Shape) -> dict[str, dict[float, float | None]]:
    """Return them for each method that the table serves."""
    critical = {}
    for method in METHODS.values():
        held = tables.draws_held(table, method.coefficients)
        if held and shape.n >= method.least_n:
            draws = {column: values[:held] for column, values in table.items()}
            law = Simulated(method, shape, draws)
            critical[method.name] = {
                level: law.critical_value(method.parts[0], level) for level in LEVELS
            }
    return critical
