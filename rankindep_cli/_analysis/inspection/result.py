"""What `inspect` returns."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False, repr=False)
class InspectResult:
    """How a table is read.

    Attributes:
        format: The kind of file, in words.
        transposed: Whether the file's rows were taken for the variables.
        n: The number of observations.
        p: The number of variables.
        columns: For each of the file's columns, its `name`, its `role` ("variable", "observation",
            "names" or "left out") and `why`. A variable also has its counts of `distinct` values
            and of `gaps`.
        names: The first few variables.
        first_rows: The first few observations, each with its `name` and those variables' `values`.
        n_tied: How many variables have ties.
        n_constant: How many have fewer than two different values.
        n_gaps: The number of missing cells.
        notes: What was assumed or left out.
        cautions: Those of the notes that could change a result.
        commands: Commands that suit the table.
        error: Why the table cannot be read, or None. With an error, only `first_lines` is filled.
        first_lines: The start of such a table, as it is written.
    """

    format: str = ""
    transposed: bool = False
    n: int = 0
    p: int = 0
    columns: tuple[dict[str, Any], ...] = ()
    names: tuple[str, ...] = ()
    first_rows: tuple[dict[str, Any], ...] = ()
    n_tied: int = 0
    n_constant: int = 0
    n_gaps: int = 0
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    commands: tuple[str, ...] = ()
    error: str | None = None
    first_lines: tuple[str, ...] = ()

    def __repr__(self) -> str:
        if self.error:
            return f"InspectResult(error={self.error!r})"
        return f"InspectResult(format={self.format!r}, n={self.n}, p={self.p})"
