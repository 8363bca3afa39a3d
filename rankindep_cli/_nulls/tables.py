"""Null tables: look one up, simulate what it lacks, and save as the draws come in."""

import time
from collections.abc import Iterable, Mapping
from itertools import pairwise

from rankindep_cli._laws.store import Identity, Store, longest
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, COEFFICIENTS, DEGREE, aggregate_name
from rankindep_cli._pairs.scanning import Aggregates, kinds_of
from rankindep_cli._runtime.resources import Resources
from .designs import Experiment, FreeRanks, join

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
    wanted: Mapping[str, int], n: int, p: int, seed: int, store: Store, resources: Resources
) -> Aggregates:
    """Return a table with at least `wanted[coefficient]` draws of each coefficient.

    Only missing draws are simulated. What has been simulated is saved every few seconds, and on an
    interruption, as a shorter table that is whole in itself.
    """
    table = store.load(identity(n, p, seed))
    held = {name: draws_held(table, [name]) for name in wanted}
    for start, stop in pairwise(sorted({*held.values(), *wanted.values()})):
        names = frozenset(name for name in wanted if held[name] <= start < wanted[name])
        if names:
            experiment = Experiment(names, FreeRanks(n, p), seed)
            _extend(table, experiment, range(start, stop), store, resources)
    return table


def _extend(
    table: Aggregates, experiment: Experiment, draws: range, store: Store, resources: Resources
) -> None:
    columns = [column for name in experiment.names for column in stored_columns(name)]
    runs = [{column: table[column][: draws.start] for column in columns}] if draws.start else []
    which = identity(experiment.design.columns.n, experiment.design.pairs.p, experiment.seed)

    def save() -> None:
        drawn = join([{column: run[column] for column in columns} for run in runs])
        table.update(longest(table, drawn))
        store.save(which, table)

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
