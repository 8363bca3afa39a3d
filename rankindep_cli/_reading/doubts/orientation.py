"""Whether a table seems to have its variables in rows."""

import re

from ..table.dates import looks_like_date
from ..table.headings import is_heading_of_genes, is_heading_of_ids
from ..table.labels import Labels
from ..table.name_column import has_label_row
from ..table.spelling import looks_numeric
from ..table.table import Table

# The ids of Ensembl, Affymetrix, yeast, Illumina, Arabidopsis and methylation sites.
_GENE_NAME = re.compile(r"ENS[A-Z]*[GT]\d+.*|.*_at|Y[A-P][LR]\d{3}[WC].*|ILMN_\d+|AT\dG\d+|cg\d{8}")
# The accessions of GEO and the read archives, and circadian times.
_SAMPLE_NAME = re.compile(r"(GSM|[SED]RR|[ZC]T)\d+.*")

_NAMES_SEEN = 50
_MOST_REPEATED_NAMES = 4
# Few studies name this many observations by words, beside so few variables.
_FEWEST_ROWS_IF_TALL = 1000
_FEWEST_ROWS_A_COLUMN = 20


def looks_turned(table: Table, labels: Labels) -> bool:
    """Whether the rows look like genes, and the columns like samples."""
    headers = table.headers
    if table.has_genes_in_rows or is_heading_of_genes(headers[labels.first_column]):
        return True
    if is_heading_of_ids(headers[0]) and has_label_row(table, 0):
        return True
    if not labels.name_columns:
        return False

    column = labels.name_columns[0]
    name_cells = table.cells[:_NAMES_SEEN, column]
    names = name_cells.texts()
    if _mostly_match(_GENE_NAME, names) or _mostly_match(_SAMPLE_NAME, headers[:_NAMES_SEEN]):
        return True
    if looks_like_date(names[0]):
        return False
    headings = headers[column + 1 : _NAMES_SEEN]
    if headings and all(map(looks_numeric, headings)) and headers[column]:
        return True

    is_tall = len(table.cells) >= max(_FEWEST_ROWS_IF_TALL, _FEWEST_ROWS_A_COLUMN * len(headers))
    are_words = bool(name_cells.is_text.all())
    are_different = len(set(names)) >= _NAMES_SEEN - _MOST_REPEATED_NAMES
    return is_tall and are_words and are_different and not is_heading_of_ids(headers[column])


def _mostly_match(pattern: re.Pattern[str], names: list[str]) -> bool:
    return sum(pattern.fullmatch(name) is not None for name in names) > len(names) / 2
