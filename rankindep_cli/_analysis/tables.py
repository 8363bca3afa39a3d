"""Stored null tables as users meet them: building, listing, summarising and pruning."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rankindep_cli._laws import store
from rankindep_cli._laws.store import SHIPPED, Store, cache_folder, file_name
from rankindep_cli._nulls import tables
from rankindep_cli._nulls.laws import Simulated
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, least_n
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.files import TEMPORARY_SUFFIX, check_writable, reason
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError
from .methods import METHODS
from .mutual.options import check_method_names, check_work
from .results import TableResult

# Only files with these names are ever listed or removed, whatever else the folder holds.
_OURS = re.compile(
    rf"(table-n\d+-p\d+-seed\d+|tail-[a-z-]+-n\d+)\.parquet(\{store.SET_ASIDE_SUFFIX})?"
    rf"|\.[0-9a-f]+\{TEMPORARY_SUFFIX}"
)
_SECONDS_TO_WRITE = 600  # A younger temporary file may belong to a running process.
QUANTILES = (0.5, 0.9, 0.95, 0.99)
LEVELS = (0.1, 0.05, 0.01)


@dataclass(frozen=True)
class Entry:
    """`kind` is "table", "tail", "damaged", "unfinished", "newer" or "unreadable"."""

    path: Path
    shipped: bool
    bytes: int
    kind: str
    n: int | None = None
    p: int | None = None
    seed: int | None = None
    draws: int | None = None
    coefficients: tuple[str, ...] = ()


def entries(cache: Path) -> list[Entry]:
    found = [*_entries(store.SHIPPED), *(_entries(cache) if cache != store.SHIPPED else ())]
    return sorted(found, key=lambda e: (e.kind, e.n or 0, e.p or 0, e.seed or 0, e.path.name))


def prune(cache: Path | None, *, everything: bool, older_than_days: float | None) -> list[Entry]:
    """Remove what is damaged or left over, and the sound files asked for. Return what went."""
    removed = []
    for entry in _entries(cache_folder(cache)):
        if entry.shipped:
            continue
        try:
            age = time.time() - entry.path.stat().st_mtime
            is_old = older_than_days is not None and age > older_than_days * 86_400
            is_left_over = entry.kind == "unfinished" and age > _SECONDS_TO_WRITE
            if everything or is_old or is_left_over or entry.kind == "damaged":
                entry.path.unlink()
                removed.append(entry)
        except FileNotFoundError:
            continue
        except OSError as error:
            raise RankindepError(
                f"Could not remove {str(entry.path)!r} ({reason(error)}). Check its permissions."
            ) from error
    return removed


def _entries(folder: Path) -> Iterator[Entry]:
    paths: list[Path] = []
    with suppress(OSError):
        paths = sorted(path for path in folder.iterdir() if _OURS.fullmatch(path.name))
    for path in paths:
        with suppress(FileNotFoundError):
            yield _entry(path)


def _entry(path: Path) -> Entry:
    place = (path, path.parent.samefile(store.SHIPPED), path.stat().st_size)
    if path.name.endswith(TEMPORARY_SUFFIX):
        return Entry(*place, "unfinished")
    try:
        identity, columns = store.read(path)
    except store.DamagedError:
        return Entry(*place, "damaged")
    except store.NewerFormatError:
        return Entry(*place, "newer")
    except OSError:
        return Entry(*place, "unreadable")
    n = int(identity["n"])
    if identity["kind"] == "tail":
        return Entry(*place, "tail", n, coefficients=(identity["coefficient"],))
    held = tuple(name for name in tables.STORABLE if tables.draws_held(columns, [name]))
    held += tuple(
        k for k, v in CHEAP_SUMS.items() if v not in held and tables.draws_held(columns, [k])
    )
    draws = max(map(len, columns.values()))
    return Entry(*place, "table", n, int(identity["p"]), int(identity["seed"]), draws, held)


@dataclass(frozen=True)
class Summary:
    """A stored table's `quantiles[aggregate][q]` and `critical_values[method][level]`."""

    n: int
    p: int
    seed: int
    draws: dict[str, int]
    quantiles: dict[str, dict[float, float]]
    critical_values: dict[str, dict[float, float | None]]
    notes: tuple[str, ...]


def summary_of_size(n: int, p: int, seed: int, cache: Path | None) -> Summary:
    notes: list[Note] = []
    table = Store(cache_folder(cache), notes).load(tables.identity(n, p, seed))
    if not table:
        raise RankindepError(
            " ".join([*map(str, notes), f"There is no table for n = {n}, p = {p} and seed {seed}."])
            + f" `rankindep tables list` shows those there are, and `rankindep build-table --n {n} "
            f"--p {p}` makes this one."
        )
    return _summary(tables.identity(n, p, seed), table, notes)


def summary_of_file(path: Path) -> Summary:
    way_out = "`rankindep tables list` shows the tables there are."
    try:
        identity, table = store.read(path)
    except OSError as error:
        raise RankindepError(f"Cannot read {str(path)!r} ({reason(error)}). {way_out}") from error
    except store.NewerFormatError:
        raise RankindepError(
            f"{str(path)!r} is from a newer rankindep. Upgrade to read it."
        ) from None
    except store.DamagedError:
        identity = {}
    if identity.get("kind") != "table":
        raise RankindepError(f"{str(path)!r} is damaged, renamed or not a null table. {way_out}")
    return _summary(identity, table, [])


def _summary(identity: store.Identity, table: store.Arrays, notes: list[Note]) -> Summary:
    n, p, seed = (int(identity[key]) for key in ("n", "p", "seed"))
    quantiles = {
        column: dict(zip(QUANTILES, np.quantile(draws, QUANTILES).tolist(), strict=True))
        for column, draws in table.items()
    }
    critical = {}
    for method in METHODS.values():
        if n >= method.least_n and (held := tables.draws_held(table, method.coefficients)):
            law = Simulated(method, Shape(n, Triangle(p)), {c: v[:held] for c, v in table.items()})
            critical[method.name] = {a: law.critical_value(method.parts[0], a) for a in LEVELS}
    draws = {column: len(values) for column, values in table.items()}
    return Summary(n, p, seed, draws, quantiles, critical, tuple(map(str, notes)))


def build(
    n: int,
    p: int,
    methods: tuple[str, ...],
    draws: int | None,
    seed: int,
    out: Path | None,
    resources: Resources,
) -> TableResult:
    """Complete the table in `out`, or else in the cache unless a shipped one will do."""
    check_method_names(methods)
    for name in METHODS.keys() & methods:
        check_work(METHODS[name], Shape(n, Triangle(p)))
    names, draws = _coefficients(methods, n), draws or tables.DEFAULT_DRAWS
    needed = 24 * n * p * resources.threads + 32 * draws * len(names) + 100 * p
    require_memory(needed, f"Simulating {draws:,} draws of {n:,} by {p:,}", "Ask for less.")
    notes: list[Note] = []
    store = Store(cache_folder(out or resources.cache_dir), notes)
    identity = tables.identity(n, p, seed)
    table, path = store.load(identity), store.path(identity)
    new_draws = max(0, draws - tables.draws_held(table, names))

    if not new_draws and out is None and not store.holds(identity, table):
        path = SHIPPED / file_name(identity)
    elif new_draws or not store.holds(identity, table):
        check_writable(path, "--out" if out else "--cache-dir", make_folder=True)
        if not store.can_replace(identity):
            raise RankindepError(notes[-1])
        table = tables.complete(dict.fromkeys(names, draws), n, p, seed, store, resources)
        if not store.holds(identity, table) and not store.save(identity, table):
            raise RankindepError(notes[-1])

    held = tables.draws_held(table, names)
    served = [m.name for m in METHODS.values() if tables.draws_held(table, m.coefficients) >= held]
    return TableResult(n, p, seed, held, new_draws, tuple(served), path, tuple(map(str, notes)))


def _coefficients(methods: tuple[str, ...], n: int) -> frozenset[str]:
    names: set[str] = set()
    for method in methods or ["all"]:
        if method == "all":
            names.update(name for name in tables.ONE_PASS if n >= least_n(name))
        elif n < METHODS[method].least_n:
            raise RankindepError(
                f"{method} needs at least {METHODS[method].least_n} observations, and --n is {n}."
            )
        else:
            names.update(METHODS[method].coefficients)
    return frozenset(names)
