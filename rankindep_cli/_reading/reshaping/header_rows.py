"""Several header rows, such as Close above AAPL, to one name for each column."""

from collections import Counter

from rankindep_cli._reading.table.cells import EMPTY, NUMBER, TEXT, Table
from rankindep_cli._reading.table.names import unique_names
from rankindep_cli._runtime.wording import counted, quote

_MOST_LEVELS = 4


def join_header_rows(table: Table) -> None:
    """Where the header alone leaves columns alike or unnamed, add the rows of words below it."""
    top = table.headers
    is_ambiguous = len(set(top[1:])) < len(top) - 1 or "" in top[1:] or top[0] in top[1:]
    if not is_ambiguous or not any(top):
        return
    depth, has_index_row = _depth(table)
    if not depth:
        return
    levels = [top, *(table.cells[i].texts() for i in range(depth))]
    spans = [_spanned(level, levels[-1]) for level in levels[:-1]]
    times = Counter(spans[0])
    headers = [
        name if name and times[name] == 1 else "_".join(filter(None, parts))
        for name, *parts in zip(top, *spans, levels[-1], strict=True)
    ]
    changed = [name for name, old in zip(headers, top, strict=True) if name != old]
    if not changed or len(set(headers)) <= len(set(top)):
        return
    if has_index_row:
        headers[0], table.name_columns = table.cells.text(depth, 0), (0,)
    start = depth + has_index_row
    table.aliases = [*levels, *map(unique_names, levels)]
    table.headers, table.cells = headers, table.cells[start:]
    table.lines = None if table.lines is None else table.lines[start:]
    table.notes.append(
        f"The {counted(start + 1, 'header row')} were joined into one name for each column, as in "
        f"{quote(changed[-1])}."
    )


def _depth(table: Table) -> tuple[int, bool]:
    """How many rows continue the header, and whether a row that names the index ends them.

    pandas writes such a row. Without it, a row that holds numbers is data.
    """
    kinds = table.cells.kinds[: _MOST_LEVELS + 2]
    has_numbers = kinds[:, 1:].max(axis=1, initial=EMPTY) >= NUMBER
    for i in range(1, len(kinds) - 1):
        is_index_row = kinds[i, 0] == TEXT and (kinds[i, 1:] == EMPTY).all()
        are_levels = not has_numbers[:i].any() or (kinds[:i, 0] == EMPTY).all()
        if is_index_row and (are_levels or kinds[i + 1, 0] != TEXT) and has_numbers[i + 1]:
            return i, True
    depth = int(has_numbers.argmax())
    is_numeric = kinds[depth] >= NUMBER
    while depth and (kinds[depth - 1, is_numeric] == TEXT).sum() <= is_numeric.sum() / 2:
        depth -= 1
    return depth, False


def _spanned(level: list[str], below: list[str]) -> list[str]:
    """A merged cell is saved as its text, followed by empty cells."""
    spanned: list[str] = []
    for name, lower in zip(level, below, strict=True):
        spanned.append(name or (spanned[-1] if spanned and lower else ""))
    return spanned
