"""A stored table in a few numbers: its quantiles, and each method's critical values."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rankindep_cli._analysis.methods import METHODS, Method
from rankindep_cli._nulls import store, tables
from rankindep_cli._nulls.laws import Simulated
from rankindep_cli._nulls.statistics import Shape
from rankindep_cli._pairs.pair_sets import Triangle
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.files import reason
from rankindep_cli._runtime.wording import Note

QUANTILES = (0.5, 0.9, 0.95, 0.99)
LEVELS = (0.1, 0.05, 0.01)


@dataclass(frozen=True)
class Summary:
    """`quantiles[aggregate][q]` and `critical_values[method][level]`."""

    n: int
    p: int
    seed: int
    draws: dict[str, int]
    quantiles: dict[str, dict[float, float]]
    critical_values: dict[str, dict[float, float | None]]
    notes: tuple[str, ...]


def of_size(n: int, p: int, seed: int, cache: Path) -> Summary:
    notes: list[Note] = []
    table = store.Store(cache, notes).load(tables.identity(n, p, seed))
    if not table:
        raise RankindepError(
            " ".join([*map(str, notes), f"There is no table for n = {n}, p = {p} and seed {seed}."])
            + f" `rankindep tables list` shows those there are, and `rankindep build-table --n {n} "
            f"--p {p}` makes this one."
        )
    return _summary(Shape(n, Triangle(p)), seed, table, notes)


def of_file(path: Path) -> Summary:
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
    return _summary(
        Shape(int(identity["n"]), Triangle(int(identity["p"]))), int(identity["seed"]), table, []
    )


def _summary(shape: Shape, seed: int, table: store.Arrays, notes: list[Note]) -> Summary:
    quantiles = {
        column: dict(zip(QUANTILES, np.quantile(draws, QUANTILES).tolist(), strict=True))
        for column, draws in table.items()
    }
    critical = {
        method.name: _critical_values(method, shape, {c: v[:held] for c, v in table.items()})
        for method in METHODS.values()
        if shape.n >= method.least_n and (held := tables.draws_held(table, method.coefficients))
    }
    draws = {column: len(values) for column, values in table.items()}
    return Summary(shape.n, shape.p, seed, draws, quantiles, critical, tuple(map(str, notes)))


def _critical_values(
    method: Method, shape: Shape, table: store.Arrays
) -> dict[float, float | None]:
    law, part = Simulated(method, shape, table), method.parts[0]
    return {level: law.critical_value(part, level) for level in LEVELS}
