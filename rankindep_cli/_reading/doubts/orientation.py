"""Whether a table seems to have its variables in rows."""

import re

import numpy as np

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._runtime.arrays import Floats
from ..table.dates import looks_like_date
from ..table.headings import holds_ids, is_heading_of_genes, is_heading_of_ids, is_heading_of_names
from ..table.labels import Labels
from ..table.name_column import MOSTLY_DIFFERENT, has_label_row
from ..table.spelling import looks_numeric
from ..table.table import Table

# The ids of Ensembl, Affymetrix, yeast, Illumina, Arabidopsis and methylation sites.
_GENE_NAME = re.compile(r"ENS[A-Z]*[GT]\d+.*|.*_at|Y[A-P][LR]\d{3}[WC].*|ILMN_\d+|AT\dG\d+|cg\d{8}")
# The accessions of GEO and the read archives, and circadian times.
_SAMPLE_NAME = re.compile(r"(GSM|[SED]RR|[ZC]T)\d+.*")

_NAMES_SEEN = 50
_ROWS_SEEN = 500
# Few studies name this many observations by words, beside so few variables,
_FEWEST_ROWS_IF_TALL = 200
_FEWEST_ROWS_A_COLUMN = 5
_ALIKE = 0.7  # and have a typical pair of variables with this correlation.
_SHARE_WITH_DIGITS = 0.3  # Of the symbols of genes. The names of places and people have none.
_UNLIKE_IN_SIZE = 10  # Samples differ in depth, but most from the usual by less than this factor.


def looks_turned(table: Table, labels: Labels) -> bool:
    """Whether the rows look like genes, and the columns like samples."""
    headers = table.headers
    if table.has_genes_in_rows or (is_heading_of_ids(headers[0]) and has_label_row(table, 0)):
        return True
    column = labels.naming_column
    name_cells = table.cells[:_NAMES_SEEN, column]
    names = name_cells.texts()
    is_named = bool(labels.name_columns) or holds_ids(headers[column], name_cells.numbers)
    if not is_named or len(set(names)) <= MOSTLY_DIFFERENT * len(names):
        return False
    if _mostly_match(_GENE_NAME, names) or _mostly_match(_SAMPLE_NAME, headers[:_NAMES_SEEN]):
        return True

    numbers = table.cells.numbers[:_ROWS_SEEN, column + 1 : _NAMES_SEEN].T
    numbers = numbers[np.isfinite(numbers).any(axis=1)]
    if looks_like_date(names[0]) or len(numbers) < 2 or not _are_alike_in_size(numbers):
        return False
    if is_heading_of_genes(headers[column]):
        return True
    if is_heading_of_ids(headers[column]) or not name_cells.is_text.all():
        return False
    if is_heading_of_names(headers[column]):  # Such as 'time', above the samples' times.
        return all(map(looks_numeric, headers[column + 1 : _NAMES_SEEN]))
    is_tall = len(table.cells) >= max(_FEWEST_ROWS_IF_TALL, _FEWEST_ROWS_A_COLUMN * len(headers))
    are_codes = np.mean([bool(re.search(r"\d", name)) for name in names]) > _SHARE_WITH_DIGITS
    return bool(is_tall and are_codes and len(numbers) > 3 and _typical_rho(numbers) > _ALIKE)


def _are_alike_in_size(columns: Floats) -> bool:
    """Whether most of these could be one quantity, as samples are."""
    sizes = np.nan_to_num(np.abs(columns), posinf=0).mean(axis=1)
    usual = np.median(sizes)
    is_alike = (sizes <= _UNLIKE_IN_SIZE * usual) & (usual <= _UNLIKE_IN_SIZE * sizes)
    return bool(is_alike.mean() >= 2 / 3)


def _typical_rho(columns: Floats) -> float:
    scores = np.nan_to_num(mid_ranks(columns) - 0.5)
    scores /= np.linalg.norm(scores, axis=1, keepdims=True) + 1e-9
    return float(np.median((scores @ scores.T)[np.triu_indices(len(scores), 1)]))


def _mostly_match(pattern: re.Pattern[str], names: list[str]) -> bool:
    return sum(pattern.fullmatch(name) is not None for name in names) > len(names) / 2
