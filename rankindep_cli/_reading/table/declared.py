"""Columns of numbers that their source declares as text, periods or categories."""

from collections import Counter
from collections.abc import Iterator

from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import quote_some
from ..messages import left_out
from .selection import Selection
from .table import ColumnType


def set_aside_declared(selection: Selection) -> None:
    """Set aside numbers that are declared as text or periods, unless the source has no others."""
    table = selection.table
    if not table.declared:
        return
    has_numbers = table.cells.is_number.any(axis=0) & selection.columns
    declared = [j for j in table.declared if has_numbers[j]]
    keyword = selection.options.columns_keyword
    advice = (
        f" To analyse such a column as numbers, name it in {option(keyword)}, or give "
        f"{option(keyword, '*')}."
    )
    for kind in (ColumnType.STRING, ColumnType.PERIOD):
        columns = [
            j
            for j in declared
            if table.is_declared(j, kind) and not _is_meant_as_numbers(selection, j)
        ]
        names = [selection.labels.columns[j] for j in columns]
        if len(columns) < has_numbers.sum():
            selection.columns[columns] = False
            has_numbers[columns] = False
            selection.notes += left_out(names, "column", f" declared as {kind}", advice)
        elif columns:
            selection.notes.append(
                f"All is declared as {kind}, so {quote_some(names)} were read as numbers."
            )


def unordered_codes(selection: Selection, is_number: Mask) -> list[int]:
    """Return the columns of numbers that stand for categories with no order.

    SPSS marks many rating scales so too. Their items share one set of labels, and stay numbers.
    """
    columns = _declared_categories(selection, is_number)
    labels = {j: frozenset(selection.table.declared[j].labels.items()) for j in columns}
    uses = Counter(labels.values())
    return [j for j in columns if not labels[j] or uses[labels[j]] == 1]


def declared_notes(selection: Selection, is_number: Mask) -> Iterator[str]:
    names = [selection.labels.columns[j] for j in _declared_categories(selection, is_number)]
    if names:
        yield (
            f"Ranked {quote_some(names)} by number, though declared as categories with no order. "
            f"If there is none, give {selection.options.leaving_out(names[:5])}."
        )


def _declared_categories(selection: Selection, is_number: Mask) -> list[int]:
    """Return the columns of numbers that their source declares as categories with no order."""
    table = selection.table
    if selection.options.transpose:
        return []
    return [j for j in table.declared if is_number[j] and table.is_declared(j, ColumnType.CATEGORY)]


def _is_meant_as_numbers(selection: Selection, column: int) -> bool:
    """Whether the user names the column, or a word for a missing value explains why it is text."""
    if selection.labels.named[column]:
        return True
    na = set(selection.options.na)
    return bool(na) and not na.isdisjoint(selection.table.cells[:, column].distinct_texts())
