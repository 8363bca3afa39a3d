"""A row or column of cells as the x of a screen: numbers, dates, or a two-level label."""

from collections.abc import Callable

import numpy as np

from rankindep_cli._data.matrix import Predictor
from rankindep_cli._reading.table.cells import MISSING, NUMBER, TEXT, Cells
from rankindep_cli._reading.table.dates import looks_like_date, parse_clock_times, parse_dates
from rankindep_cli._reading.table.spelling import MISSING_OR_LABEL
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import quote, quote_some


def to_predictor(
    cells: Cells, name: str, place: Callable[[int], str], na: tuple[str, ...], notes: list[str]
) -> Predictor:
    """`place` says where the cell at an index stands, for messages."""
    is_number, is_text = cells.kinds >= NUMBER, cells.kinds == TEXT
    if not is_text.any():
        if not is_number.any():
            raise RankindepError(f"x ({quote(name)}) has no values. Choose another --x.")
        return Predictor(np.array(cells.ordered_numbers()), name)

    texts = cells.texts()
    if is_number.any():
        i = int(is_text.argmax())
        raise RankindepError(
            f"x ({quote(name)}) mixes numbers with text: {quote(texts[i])} ({place(i)}) is not a "
            f"number. Correct it, or give --na {quote(texts[i])} if it means a missing value."
        )
    levels = sorted({texts[i] for i in np.flatnonzero(is_text)})
    if len(levels) == 1:
        spelled = {texts[i] for i in np.flatnonzero(cells.kinds == MISSING)}
        levels = sorted((spelled & set(MISSING_OR_LABEL)) - set(na)) + levels

    def spread(values: list[float]) -> np.ndarray:
        value_of = dict(zip(levels, values, strict=True))
        return np.array([value_of.get(text, np.nan) for text in texts])

    if hours := parse_clock_times(levels):
        notes.append(f"x ({quote(name)}) was read as a time of day, in hours from midnight.")
        return Predictor(spread(hours), name)
    if seconds := parse_dates(levels, notes):
        return Predictor(spread(seconds), name, is_date=True)
    if len(levels) == 2 and levels[0].lower() != levels[1].lower():
        return Predictor(spread([0.0, 1.0]), name, levels=tuple(levels))
    raise _unusable(name, levels, texts, place)


def _unusable(
    name: str, levels: list[str], texts: list[str], place: Callable[[int], str]
) -> RankindepError:
    if sum(map(looks_like_date, levels)) > len(levels) / 2:
        odd = next((level for level in levels if not looks_like_date(level)), None)
        which = f"{quote(odd)} ({place(texts.index(odd))})" if odd else quote_some(levels, 3)
        return RankindepError(
            f"x ({quote(name)}) looks like dates, but they are not all valid and of one form: "
            f"{which}. Write them as year-month-day, such as 2024-03-31."
        )
    if len({level.lower() for level in levels}) == 1:
        return RankindepError(
            f"x ({quote(name)}) has one label throughout ({quote_some(levels)}), so nothing can "
            "depend on it. Choose another --x."
        )
    return RankindepError(
        f"x ({quote(name)}) has {len(levels):,} different labels ({quote_some(levels)}). It must "
        "be numbers, dates or a label with two levels. Code the labels as numbers, or if they are "
        "the observations' names and hold a number, give --x @names."
    )
