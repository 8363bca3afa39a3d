"""A column of a sample sheet, lined up with the observations by their names."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._reading.annotations.predictor import to_predictor
from rankindep_cli._reading.loading import load_table
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.cells import EMPTY, Table
from rankindep_cli._reading.table.names import suggest
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import counted, quote, quote_some


def load_sheet(source: Any, options: ReadOptions) -> Table:
    """The sheet's separator and encoding are its own, and are always detected."""
    try:
        return load_table(source, ReadOptions(na=options.na, decimal=options.decimal, header=True))
    except RankindepError as error:
        message = f"In the sample sheet: {error}"
        if "--sep" in message or "--encoding" in message:
            message += " Those flags apply to --ys alone, so save the sheet as a UTF-8 CSV file."
        raise RankindepError(message) from None


def predictor_from_sheet(
    sheet: Table, x: str, names: Sequence[str], na: tuple[str, ...], notes: list[str]
) -> Predictor:
    if sheet.headers.count(x) != 1:
        problem = "more than one column" if x in sheet.headers else "no column"
        hint = "" if x in sheet.headers else suggest(x, sheet.headers)
        raise RankindepError(
            f"The sample sheet has {problem} {quote(x)}.{hint} Its columns are "
            f"{quote_some(sheet.headers, 8)}. Without --samples, x is looked for in the data."
        )
    column = sheet.headers.index(x)
    rows = _match_rows(sheet, column, names, notes)
    notes.extend(f"In the sample sheet: {note}" for note in sheet.notes)
    return to_predictor(
        sheet.cells[np.array(rows), column],
        x,
        lambda i: f"{sheet.place(rows[i])} of the sample sheet",
        na,
        notes,
    )


def _loosely(name: str) -> str:
    """A name without the folder and extension of an alignment file, case, or R's changes."""
    if re.search(r"\.(bam|sam|cram|cel)(\.gz)?$", name, re.IGNORECASE):
        name = re.split(r"[/\\]", name)[-1].removesuffix(".gz").rpartition(".")[0]
    return re.sub(r"[\W_]", ".", re.sub(r"^X(?=\d)", "", name)).lower()


def _match_rows(sheet: Table, x: int, names: Sequence[str], notes: list[str]) -> list[int]:
    """The sheet's row for each name, by the first column that holds all the names."""
    columns = {j: sheet.cells[:, j].texts() for j in range(len(sheet.headers)) if j != x}
    fewest_absent, nearest = list(names), next(iter(columns.values()), [])
    spellings: tuple[Callable[[str], str], ...] = (str, _loosely)
    for spell in spellings:
        keys = [spell(name) for name in names]
        if len(set(keys)) < len(set(names)):
            continue
        for j, texts in columns.items():
            rows_of = defaultdict(list)
            for i, text in enumerate(texts):
                if text:
                    rows_of[spell(text)].append(i)
            absent = [name for name, key in zip(names, keys, strict=True) if key not in rows_of]
            if not absent:
                rows = [_only_row(sheet, x, texts, rows_of[key]) for key in keys]
                _note_match(sheet, j, names, rows, notes)
                return rows
            if len(absent) < len(fewest_absent):
                fewest_absent, nearest = absent, texts
    raise RankindepError(
        f"The sample sheet lacks {len(fewest_absent):,} of the {counted(len(names), 'sample')}: "
        f"{quote_some(fewest_absent)}. It lists {quote_some(nearest)}. Add them to it, or leave "
        "sample columns out with --exclude. If the samples are in columns, give --transpose."
    )


def _only_row(sheet: Table, x: int, texts: list[str], rows: list[int]) -> int:
    for other in rows[1:]:
        if sheet.cells.text(other, x) != sheet.cells.text(rows[0], x):
            raise RankindepError(
                f"The sample sheet gives {quote(texts[other])} two values of x, at "
                f"{sheet.place(rows[0])} and {sheet.place(other)}. Keep one."
            )
    return rows[0]


def _note_match(
    sheet: Table, column: int, names: Sequence[str], rows: list[int], notes: list[str]
) -> None:
    texts = sheet.cells[:, column].texts()
    for name, row in zip(names, rows, strict=True):
        if name != texts[row]:
            notes.append(
                f"Sample names were matched despite small differences, such as {quote(name)} "
                f"with {quote(texts[row])}."
            )
            break
    used = {texts[row] for row in rows}
    is_filled = sheet.cells.kinds[:, column] != EMPTY
    if unused := [
        t for t, filled in zip(texts, is_filled, strict=True) if filled and t not in used
    ]:
        notes.append(
            f"The sample sheet lists {counted(len(unused), 'sample')} not in the data: "
            f"{quote_some(unused)}."
        )
