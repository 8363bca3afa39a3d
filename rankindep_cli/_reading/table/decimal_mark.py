"""Whether a table writes one and a half as 1.5 or as 1,5."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rankindep_cli._reading.table import buffers, spelling
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Note, quote

_COMMA_NOTE = "Commas in numbers were read as decimal marks (1,5 is one and a half)."


class Texts(NamedTuple):
    """Some of a table's cells, and a function that says where the one at an index stands."""

    cells: pa.Array
    place: Callable[[int], str]


def detect_mark(pieces: Iterable[Texts], notes: list[Note], *, points_may_group: bool) -> str:
    """Return the mark that the first piece with unmistakable numbers mostly uses.

    Without any, 1,234 is ambiguous. So is 1.234 beside whole numbers such as 987, if
    `points_may_group`. Numbers that go against the mark stay text, and are reported later.
    """
    doubts: dict[str, tuple[str, str]] = {}
    has_hundreds = False
    for cells, place in pieces:
        marked = np.flatnonzero(buffers.mask(pc.match_substring_regex(cells, "[.,][0-9]")))
        texts = buffers.take(cells, marked)
        as_point, as_comma = (buffers.matches(texts, spelling.formatted_number(m)) for m in ".,")
        points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
        if points or commas:
            notes += [_COMMA_NOTE] * bool(commas > points)
            return "." if points >= commas else ","
        for mark in ".,":
            doubtful = marked[as_point & buffers.mask(pc.match_substring(texts, mark))]
            if len(doubtful) and mark not in doubts:
                doubts[mark] = (cells[doubtful[0]].as_py(), place(int(doubtful[0])))
        if points_may_group and not has_hundreds:
            has_hundreds = bool(buffers.matches(cells, "-?[1-9][0-9]{2}").any())
    doubt = doubts.get(",") or (doubts.get(".") if has_hundreds else None)
    if doubt:
        text, where = doubt
        raise RankindepError(
            f"{quote(text)} ({where}) could be a number with decimals or one with a thousands "
            "separator, and no other number settles it. Give the decimal mark with "
            "--decimal . or --decimal ,"
        )
    return "."
