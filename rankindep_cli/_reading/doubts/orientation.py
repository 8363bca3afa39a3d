"""Whether a table seems to have its variables in rows."""

import re

from rankindep_cli._reading.table.cells import TEXT, Table
from rankindep_cli._reading.table.dates import looks_like_date
from rankindep_cli._reading.table.labels import Labels, has_label_row
from rankindep_cli._reading.table.names import is_heading_of_genes, is_heading_of_ids
from rankindep_cli._reading.table.spelling import looks_numeric

_GENE_NAME = re.compile(r"ENS[A-Z]*[GT]\d+.*|.*_at|Y[A-P][LR]\d{3}[WC].*|ILMN_\d+|AT\dG\d+|cg\d{8}")
_SAMPLE_NAME = re.compile(r"(GSM|[SED]RR|[ZC]T)\d+.*")


def looks_turned(table: Table, labels: Labels) -> bool:
    """Whether the rows look like genes, and the columns like samples."""
    rows, columns = table.cells.kinds.shape
    if table.has_genes_in_rows or is_heading_of_genes(table.headers[labels.first_column]):
        return True
    if is_heading_of_ids(table.headers[0]) and has_label_row(table, 0):
        return True
    if not labels.name_columns:
        return False
    column = labels.name_columns[0]
    names, headings = table.cells[:50, column].texts(), table.headers[column + 1 : 50]
    if _mostly(_GENE_NAME, names) or _mostly(_SAMPLE_NAME, table.headers[:50]):
        return True
    if headings and all(map(looks_numeric, headings)) and table.headers[column]:
        return not looks_like_date(names[0])
    are_words = (table.cells.kinds[:50, column] == TEXT).all() and not looks_like_date(names[0])
    is_tall = rows >= 1000 and rows >= 20 * columns
    is_about_samples = is_heading_of_ids(table.headers[column])
    return bool(is_tall and are_words and len(set(names)) > 45 and not is_about_samples)


def _mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
    return sum(pattern.fullmatch(name) is not None for name in names) > len(names) / 2
