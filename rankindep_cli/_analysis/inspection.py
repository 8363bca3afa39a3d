"""`inspect`: what a table holds, and what to run on it. Nothing here may load a kernel."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Matrix, Predictor, Source, Study
from rankindep_cli._data.ranking import chunks, codes_of
from rankindep_cli._design import Asked, Design, detect
from rankindep_cli._runtime.arrays import Floats, Ints
from rankindep_cli._runtime.option_names import as_flag
from rankindep_cli._runtime.wording import published
from .doubting import design_notes
from .results import InspectResult

# The corner of the table that is shown.
_ROWS_SHOWN = 5
_VARIABLES_SHOWN = 8
_FEWEST_ROWS = 8  # Fewer show nothing of a study's design.


class _Counts(NamedTuple):
    """For each variable, how many different values it has, and how many gaps."""

    distinct: Ints
    gaps: Ints


def inspect_study(study: Study, source: Source, file: str) -> InspectResult:
    """Describe a study as it was read.

    Args:
        study: The study.
        source: How its source was understood.
        file: The file's name and the flags that it was read with, as a shell takes them.
    """
    matrix = study.matrix
    p, n = matrix.values.shape
    counts = _counts(matrix.values)
    design = detect(study, Asked()) if n >= _FEWEST_ROWS and not source.looks_turned else Design()
    return InspectResult(
        format=source.format,
        transposed=source.is_turned,
        n=n,
        p=p,
        columns=tuple(_columns(matrix, source, counts)),
        names=matrix.names[:_VARIABLES_SHOWN],
        first_rows=tuple(_first_rows(matrix, source)),
        n_tied=int((counts.distinct < n - counts.gaps).sum()),
        n_constant=int((counts.distinct < 2).sum()),
        n_gaps=int(counts.gaps.sum()),
        commands=tuple(_commands(study, source, design, file)),
        **published([*design_notes(design, 0, "pair"), *matrix.notes]),
    )


def _counts(values: Floats) -> _Counts:
    distinct = np.zeros(len(values), np.int64)
    gaps = np.zeros(len(values), np.int64)
    for part in chunks(values):
        codes = codes_of(values[part])
        distinct[part] = codes.max(axis=1) + 1
        gaps[part] = (codes < 0).sum(axis=1)
    return _Counts(distinct, gaps)


def _columns(matrix: Matrix, source: Source, counts: _Counts) -> Iterator[dict[str, object]]:
    """Describe each column of the source, and add the counts of those that are variables."""
    position_of = {name: j for j, name in enumerate(matrix.names)}
    for column in source.columns:
        described = asdict(column)
        if column.role == "variable":
            described["distinct"] = int(counts.distinct[position_of[column.name]])
            described["gaps"] = int(counts.gaps[position_of[column.name]])
        yield described


def _first_rows(matrix: Matrix, source: Source) -> Iterator[dict[str, object]]:
    corner = matrix.values[:_VARIABLES_SHOWN][:, :_ROWS_SHOWN]
    for row, values in enumerate(corner.T.tolist()):
        name = source.observations[row] if source.observations else ""
        cells = zip(values, matrix.names, strict=False)
        yield {"name": name, "values": [_as_written(*cell, matrix) for cell in cells]}


def _as_written(value: float, variable: str, matrix: Matrix) -> float | str:
    levels = matrix.levels.get(variable)
    return levels[int(value)] if levels and not np.isnan(value) else value


def _commands(study: Study, source: Source, design: Design, file: str) -> Iterator[str]:
    """Propose commands for a shell."""
    if source.looks_turned:
        yield f"rankindep inspect {file} {as_flag('transpose')}"
        return
    if len(study.matrix.names) > 1:
        yield f"rankindep test {file}"
        yield f"rankindep corr {file} {as_flag('pairs')} {as_flag('out', 'pairs.csv')}"
    for label in study.labels:
        if _can_be_x(label, design):
            yield f"rankindep screen {file} {as_flag('x', label.name)}"
            return


def _can_be_x(label: Predictor, design: Design) -> bool:
    """Tell whether a label is groups, or the dates of rows that are no time series."""
    are_groups = len(label.levels) > 1 and not label.is_id
    return bool(label.name) and (are_groups or (label.is_date and not design.serial))
