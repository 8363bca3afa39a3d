"""Which character separates the cells of a text file."""

from statistics import mean

from rankindep_cli._errors import RankindepError
from rankindep_cli._reading.records import SPACES, Position
from rankindep_cli._reading.sample import Row, sample_rows, table_rows

# In order of trust: names and numbers often hold commas and spaces, and seldom the others.
_CANDIDATES = ("\t", ";", "|", ",", SPACES)
_LEAST_AGREEMENT = 0.6


def detect_separator(data: bytes, start: Position, na: tuple[str, ...]) -> str:
    """The most trusted separator that cuts the first rows evenly and into numbers."""
    tables: dict[str, list[Row]] = {}
    merit: dict[str, tuple[bool, bool]] = {}
    for sep in _CANDIDATES:
        if data.find(sep.encode(), start.offset) < 0:
            continue
        try:
            rows = sample_rows(data, start, sep, na)
        except RankindepError:
            continue
        table = table_rows(rows)
        if not table or table[0].width == 1:
            continue
        later = sum(row.start >= table[0].start and not row.is_comment for row in rows)
        is_even = len(table) >= _LEAST_AGREEMENT * later
        has_numbers = sum(row.numbers > 0 for row in table) >= len(table) / 4
        tables[sep], merit[sep] = table, (has_numbers, is_even)
        if sep != SPACES and is_even and has_numbers and not table[-1].words:
            break
    if not tables:
        return "\t"
    best = max(merit, key=merit.__getitem__)
    if best in ("\t", ",") and merit.get(SPACES) == merit[best]:
        # "1,5 2,5" also splits evenly at commas, but leaves the text "5 2".
        words = {sep: mean(row.words for row in tables[sep]) for sep in (best, SPACES)}
        is_finer = tables[SPACES][0].numbers >= tables[best][0].numbers
        if is_finer and words[SPACES] < words[best] - 0.5:
            return SPACES
    return best
