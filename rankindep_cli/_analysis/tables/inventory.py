"""What the shipped folder and the cache hold, a table in a few numbers, and clearing out."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rankindep_cli._nulls import store, tables
from rankindep_cli._nulls.laws import Simulated
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.coefficients import CHEAP_SUMS
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.files import TEMPORARY_SUFFIX, reason
from rankindep_cli._runtime.wording import Note, RankindepError
from ..methods import METHODS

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


def prune(cache: Path, *, everything: bool, older_than_days: float | None) -> list[Entry]:
    """Remove what is damaged or left over, and the sound files asked for. Return what went."""
    removed = []
    for entry in _entries(cache):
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


def summary_of_size(n: int, p: int, seed: int, cache: Path) -> Summary:
    notes: list[Note] = []
    table = store.Store(cache, notes).load(tables.identity(n, p, seed))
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
