"""Which rows and variables a test can use, under each `--missing` mode."""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, quote_some, share_text


def select_usable(
    matrix: Matrix, missing: str, *, keep_constant: bool = False
) -> tuple[Matrix, NDArray[np.bool_] | None]:
    """Leave out the variables and rows that cannot be used, with a note for each kind.

    Under "pairwise" the gaps stay, for the caller to deal with.
    """
    absent = np.isnan(matrix.values)
    gapped = np.asarray(absent.any(axis=1))
    if missing == "error" and gapped.any():
        raise _missing_error(absent, matrix.names)
    if matrix.values.shape[1] < 2:
        return matrix, None

    notes = list(matrix.notes)
    keep = np.ones(len(matrix.names), bool)

    def leave_out(which: NDArray[np.bool_], reason: str) -> None:
        names = [matrix.names[j] for j in np.flatnonzero(which & keep)]
        if names:
            notes.append(
                f"Left out {counted(len(names), 'variable')} {reason}: {quote_some(names, 3)}."
            )
            keep[which] = False

    if not keep_constant:
        leave_out(np.asarray(absent.all(axis=1)), "with no values")
        leave_out(_constant(matrix.values), "with the same value throughout")
    if missing == "drop-columns":
        leave_out(gapped, "with missing values")

    values, rows = matrix.values, None
    complete = absent[keep & gapped].sum(axis=0) == 0
    n, remaining = len(complete), int(complete.sum())
    if remaining < n and (missing == "drop-rows" or (missing == "auto" and 2 * remaining >= n)):
        if remaining >= 2 and not keep_constant:
            leave_out(_constant(values[:, complete]), "with the same value in every complete row")
            if keep.any():
                complete = absent[keep & gapped].sum(axis=0) == 0
        if not complete.all():
            values, rows = values.compress(complete, axis=1), complete
            notes.append(_dropped_note(n, int(complete.sum())))
    elif remaining < n and missing != "pairwise":
        notes.append(_random_note(absent[keep], remaining if missing == "auto" else None))

    if keep.all():
        return Matrix(values, matrix.names, tuple(notes)), rows
    names = tuple(matrix.names[j] for j in np.flatnonzero(keep))
    return Matrix(values[keep], names, tuple(notes)), rows


def _constant(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    return ~(np.fmin.reduce(values, axis=1) < np.fmax.reduce(values, axis=1))


def _dropped_note(n: int, remaining: int) -> str:
    return (
        f"Dropped {n - remaining:,} of {n:,} rows for missing values, which leaves {remaining:,}. "
        "--missing random keeps every row."
    )


def _random_note(absent: NDArray[np.bool_], complete_rows: int | None) -> str:
    cells, variables = int(absent.sum()), int(absent.any(axis=1).sum())
    note = (
        f"Gave a random rank to {counted(cells, 'missing cell')} "
        f"({share_text(cells, absent.size)} of the data) in {counted(variables, 'variable')}. "
        "That weakens the coefficients, and the p-values hold if cells are missing at random."
    )
    if complete_rows is None:
        return note
    return f"Only {complete_rows:,} of {absent.shape[1]:,} rows have no gap, so all stay. {note}"


def _missing_error(absent: NDArray[np.bool_], names: tuple[str, ...]) -> RankindepError:
    variable, row = np.unravel_index(absent.argmax(), absent.shape)
    return RankindepError(
        f"Variable {names[variable]!r} has no value in observation {row + 1:,} "
        f"({counted(int(absent.sum()), 'missing cell')} in all). "
        "Use --missing auto, drop-rows, drop-columns or random."
    )
