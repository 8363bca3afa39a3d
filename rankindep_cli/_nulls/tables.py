"""Null tables: look one up, simulate what it lacks, and save as the draws come in."""

import time
from collections.abc import Iterable, Mapping
from contextlib import closing
from itertools import pairwise

from rankindep_cli._laws.store import Identity, Lengths, Store, lengths_of, longest
from rankindep_cli._measures.totals import Aggregates, kinds_of
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, COEFFICIENTS, DEGREE, aggregate_name
from rankindep_cli._runtime.resources import Resources
from .draws import Experiment, FreeRanks, join

DEFAULT_DRAWS = 4999
ONE_PASS = frozenset([*COEFFICIENTS, *CHEAP_SUMS, "w-tau"])  # All but the slow unbiased squares.
_UNBIASED_SQUARES = [f"w-{name}" for name in DEGREE]
STORABLE = (*COEFFICIENTS, *_UNBIASED_SQUARES)

# The coefficients of which a table holds only some aggregates.
_STORED_KINDS = {
    "rho": ("max", "sumsq"),
    "r": ("max",),
    "xi": ("max",),
    **dict.fromkeys(_UNBIASED_SQUARES, ("sum",)),
}
_SECONDS_BETWEEN_SAVES = 2.0


def identity(n: int, p: int, seed: int) -> Identity:
    return {"kind": "table", "n": n, "p": p, "seed": seed}


def stored_columns(name: str) -> set[str]:
    """Return the aggregates of a coefficient that a table holds. They are stored together."""
    kinds = _STORED_KINDS.get(name, kinds_of(name))
    return {aggregate_name(kind, name) for kind in kinds}


def draws_held(table: Aggregates, coefficients: Iterable[str]) -> int:
    """Return how many draws the table has of every one of these coefficients."""
    return draws_among(lengths_of(table), coefficients)


def draws_among(lengths: Lengths, coefficients: Iterable[str]) -> int:
    """Return the least length of any column of these coefficients."""
    columns = [column for name in coefficients for column in stored_columns(name)]
    return min(lengths.get(column, 0) for column in columns)


def built_draws(n: int, p: int, seed: int, store: Store) -> dict[str, int]:
    """Return how many draws of each coefficient a plan may count as free.

    What a run happened to cache is not among them, or one run would change the next one's answer.
    """
    built = store.built(identity(n, p, seed))
    return {name: draws_among(built, [name]) for name in (*STORABLE, *CHEAP_SUMS)}


def complete(
    wanted: Mapping[str, int], n: int, p: int, seed: int, store: Store, resources: Resources
) -> Aggregates:
    """Return a table with at least `wanted[coefficient]` draws of each coefficient.

    Only missing draws are simulated. What has been simulated is saved every few seconds, and on an
    interruption, as a shorter table that is whole in itself.
    """
    table = store.load(identity(n, p, seed))
    held = {name: draws_held(table, [name]) for name in wanted}
    # Between two of these counts, the same coefficients are missing.
    counts = sorted({*held.values(), *wanted.values()})
    for start, stop in pairwise(counts):
        names = [name for name in wanted if held[name] <= start < wanted[name]]
        if names:
            experiment = Experiment(FreeRanks.of(n, p, names), seed)
            _extend(table, experiment, range(start, stop), store, resources)
    return table


def _extend(
    table: Aggregates, experiment: Experiment, draws: range, store: Store, resources: Resources
) -> None:
    """Add these draws to the table, in memory and in the store."""
    scan = experiment.null.scan
    columns = [column for name in scan.measures for column in stored_columns(name)]
    runs = []
    if draws.start:
        runs.append({column: table[column][: draws.start] for column in columns})

    def save() -> None:
        table.update(longest(table, join(runs)))
        store.save(identity(scan.columns.n, scan.pairs.p, experiment.seed), table)

    last_saved = time.monotonic()
    try:
        # Closing it takes down its progress bar, wherever an interruption falls.
        with closing(experiment.run(draws, resources)) as simulation:
            for run in simulation:
                runs.append({column: run[column] for column in columns})
                if time.monotonic() - last_saved > _SECONDS_BETWEEN_SAVES:
                    save()
                    last_saved = time.monotonic()
    finally:
        if runs:
            save()
