"""Null tables: look one up, simulate what it lacks, and save as the draws come in."""

import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from rankindep_cli._nulls.designs import Experiment, FreeRanks, join
from rankindep_cli._nulls.store import Identity, Store, longest
from rankindep_cli._pairs.aggregates import Aggregates, kinds_of
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, COEFFICIENTS, DEGREE, aggregate_name
from rankindep_cli._runtime.resources import Resources

DEFAULT_DRAWS = 4999
ONE_PASS = frozenset([*COEFFICIENTS, *CHEAP_SUMS, "w-tau"])  # All but the slow unbiased squares.
STORABLE = (*COEFFICIENTS, *(f"w-{name}" for name in DEGREE))
_STORED_KINDS = {"rho": ("max", "sumsq"), "r": ("max",), "xi": ("max",)}
_STORED_KINDS |= {f"w-{name}": ("sum",) for name in DEGREE}
_SECONDS_BETWEEN_SAVES = 2.0


def identity(n: int, p: int, seed: int) -> Identity:
    return {"kind": "table", "n": n, "p": p, "seed": seed}


def stored_columns(name: str) -> set[str]:
    """Return the aggregates of a coefficient that a table holds. They are stored together."""
    return {aggregate_name(kind, name) for kind in _STORED_KINDS.get(name, kinds_of(name))}


def draws_held(table: Aggregates, coefficients: Iterable[str]) -> int:
    return min(len(table.get(c, ())) for name in coefficients for c in stored_columns(name))


def complete(
    wanted: Mapping[str, int],
    n: int,
    ps: Sequence[int],
    seed: int,
    store: Store,
    resources: Resources,
) -> list[Aggregates]:
    """Return a table for each p, with at least `wanted[coefficient]` draws of each coefficient.

    Only missing draws are simulated, in one run for all the p. What has been simulated is saved
    every few seconds, and on an interruption, as a shorter table that is whole in itself.
    """
    identities = [identity(n, p, seed) for p in ps]
    tables = list(map(store.load, identities))
    held = {name: min(draws_held(table, [name]) for table in tables) for name in wanted}
    for start, stop in pairwise(sorted({*held.values(), *wanted.values()})):
        names = frozenset(name for name in wanted if held[name] <= start < wanted[name])
        if names:
            experiment = Experiment(names, FreeRanks(n, ps), seed)
            _extend(tables, identities, experiment, range(start, stop), store, resources)
    return tables


def _extend(
    tables: list[Aggregates],
    identities: list[Identity],
    experiment: Experiment,
    draws: range,
    store: Store,
    resources: Resources,
) -> None:
    columns = [column for name in experiment.names for column in stored_columns(name)]
    earlier = [{c: table[c][: draws.start] for c in columns if c in table} for table in tables]
    runs = [earlier] if draws.start else []

    def save() -> None:
        for k, which in enumerate(identities):
            drawn = join([{column: run[k][column] for column in columns} for run in runs])
            tables[k] = longest(tables[k], drawn)
            store.save(which, tables[k])

    saved, simulation = time.monotonic(), experiment.run(draws, resources)
    try:
        for run in simulation:
            runs.append(run)
            if time.monotonic() - saved > _SECONDS_BETWEEN_SAVES:
                save()
                saved = time.monotonic()
    finally:
        simulation.close()  # Takes down its progress bar, wherever an interruption fell.
        if runs:
            save()
