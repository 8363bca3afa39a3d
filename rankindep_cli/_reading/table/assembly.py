"""The data of a table, as a matrix of named variables."""

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import LONG, Table
from rankindep_cli._reading.table.hints import hints
from rankindep_cli._reading.table.labels import Labels
from rankindep_cli._reading.table.names import unique_names
from rankindep_cli._reading.table.triage import Triage
from rankindep_cli._runtime.wording import quote, quote_some


def assemble(table: Table, labels: Labels, data: Triage, options: ReadOptions) -> Matrix:
    if options.transpose:
        cells, variables, observations = table.cells, data.rows, data.columns
        written, all_names = labels.rows, unique_names(labels.rows)
    else:
        cells, variables, observations = table.cells.transposed(), data.columns, data.rows
        written, all_names = table.headers, labels.columns
    values = np.ascontiguousarray(cells.numbers[np.ix_(variables, observations)])
    for k in np.flatnonzero((cells.kinds == LONG).any(axis=1)[variables]):
        values[k] = cells[variables[k], observations].ordered_numbers()

    notes = [*table.notes, *data.notes, *hints(table, labels, data, options)]
    positions = variables.tolist()
    if renamed := [j for j in positions if written[j] and written[j] != all_names[j]]:
        repeated = list(dict.fromkeys(written[j] for j in renamed))
        notes.append(
            f"Some names occur more than once ({quote_some(repeated)}), so the repeats were "
            f"numbered, as in {quote(all_names[renamed[0]])}."
        )
    return Matrix(values, tuple(all_names[j] for j in positions), tuple(notes))
