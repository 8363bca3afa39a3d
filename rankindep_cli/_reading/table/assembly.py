"""The data of a table, as a matrix of named variables."""

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._reading.doubts.hints import hints
from rankindep_cli._reading.doubts.lineages import lineage_cautions
from rankindep_cli._reading.doubts.missing_codes import missing_code_cautions
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.buffers import Indices
from rankindep_cli._reading.table.cells import LONG, Table
from rankindep_cli._reading.table.labels import Labels
from rankindep_cli._reading.table.names import renaming_notes, unique_names
from rankindep_cli._reading.table.triage import Triage


def assemble(table: Table, labels: Labels, data: Triage, options: ReadOptions) -> Matrix:
    if options.transpose:
        cells, variables, observations = table.cells, data.rows, data.columns
        written, all_names = labels.rows, unique_names(labels.rows)
    else:
        cells, variables, observations = table.cells.transposed(), data.columns, data.rows
        written, all_names = table.headers, labels.columns
    values = _block(cells.numbers, variables, observations)
    for k in np.flatnonzero((cells.kinds == LONG).any(axis=1)[variables]):
        values[k] = cells[variables[k], observations].ordered_numbers()

    positions = variables.tolist()
    names = tuple(all_names[j] for j in positions)
    notes = (
        *missing_code_cautions(values, names),
        *lineage_cautions(names),
        *table.notes,
        *data.notes,
        *hints(table, labels, data, options),
        *renaming_notes([written[j] for j in positions], names),
    )
    return Matrix(values, names, notes)


def _block(numbers: np.ndarray, rows: Indices, columns: Indices) -> np.ndarray:
    """A copy of these rows and columns, which are in rising order and usually without a gap."""
    if all(lines[-1] - lines[0] + 1 == len(lines) for lines in (rows, columns)):
        return numbers[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
    return np.ascontiguousarray(numbers[np.ix_(rows, columns)])
