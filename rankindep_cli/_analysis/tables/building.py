"""Building a table on request, where a table that cannot be stored is a failure."""

from pathlib import Path

from rankindep_cli._nulls import tables
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._nulls.store import SHIPPED, Store, cache_folder, file_name
from rankindep_cli._pairs.coefficients import least_n
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.files import check_writable
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Note, RankindepError
from ..methods import METHODS
from ..mutual.options import check_method_names, check_work
from ..results import TableResult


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
