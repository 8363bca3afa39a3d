"""What `build_table` returns."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class TableResult:
    """A stored null table.

    Attributes:
        n: The number of observations it is for.
        p: The number of variables it is for.
        seed: The seed of its draws.
        draws: The number of draws it holds of everything that was asked for.
        new_draws: How many of them this call had to simulate.
        methods: The methods that it holds that many draws for.
        path: The Parquet file.
        notes: Any trouble with stored files.
    """

    n: int
    p: int
    seed: int
    draws: int
    new_draws: int
    methods: tuple[str, ...]
    path: Path
    notes: tuple[str, ...]
