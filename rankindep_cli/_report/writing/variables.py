"""The table that has a row for each variable, with its group and its partners."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from rankindep_cli._analysis.description.details import Structure
from .names import name_array


def variables_table(structures: Mapping[str, Structure], *, has_groups: bool) -> pa.Table:
    """Return a row for each variable and method.

    Args:
        structures: How the variables hang together, by the name of each method.
        has_groups: Whether the analysis forms groups of variables.
    """
    tables = []
    for method, structure in structures.items():
        table = _rows(structure, method if len(structures) > 1 else None)
        tables.append(table if has_groups else table.drop_columns(["group", "sign"]))
    return pa.concat_tables(tables)


def _rows(structure: Structure, method: str | None) -> pa.Table:
    names = name_array(structure.names)
    p = len(names)
    groups = np.zeros(p, np.int64)
    for number, members in enumerate(structure.groups, start=1):
        groups[members] = number
    strongest = pa.array(structure.strongest[:, 0], mask=structure.partners == 0)

    columns = {
        "name": names,
        "group": pa.array(groups, mask=groups == 0),
        "partners": structure.partners,
        "strongest_partner": names.take(strongest),
    }
    if structure.first < p:
        columns["table"] = np.where(np.arange(p) < structure.first, 1, 2)
    if method is not None:
        columns["method"] = pa.repeat(method, p)
    columns["sign"] = pa.array(structure.signs, mask=groups == 0)
    return pa.table(columns).take(np.argsort(structure.places))
