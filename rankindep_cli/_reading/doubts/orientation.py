"""Whether a table seems to have its variables in rows, and then which columns are no samples."""

import glob
import re
from collections import Counter, defaultdict

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.wording import as_flag, counted, quote_some
from ..table.cells import TEXT, Table
from ..table.dates import looks_like_date
from ..table.labels import Labels, has_label_row, is_counter_or_id
from ..table.names import is_heading_of_genes, is_heading_of_ids
from ..table.spelling import looks_numeric

_GENE_NAME = re.compile(r"ENS[A-Z]*[GT]\d+.*|.*_at|Y[A-P][LR]\d{3}[WC].*|ILMN_\d+|AT\dG\d+|cg\d{8}")
_SAMPLE_NAME = re.compile(r"(GSM|[SED]RR|[ZC]T)\d+.*")
# What a sample's column may hold, the most wanted first.
_QUANTITIES = (
    *("lfq", "normalized", "intensity", "abundance", "abundances", "quantity", "area", "tpm"),
    *("fpkm", "rpkm", "cpm", "ibaq", "signal", "beta", "count", "counts", "reads"),
)
_PROPERTIES = {
    *("length", "width", "start", "end", "chr", "chromosome", "position", "gc", "score"),
    *("weight", "mw", "mass", "mz", "rt", "retention", "charge", "coverage", "peptide"),
    *("peptides", "psms", "pvalue", "pval", "padj", "qvalue", "fdr", "logfc", "fold", "basemean"),
    *("detection", "mean", "average", "median", "stdev", "variance", "sum"),
}
_MOST_COLUMNS = 5000
_FIRST_ROWS = 2000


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


def sample_columns_advice(
    table: Table, labels: Labels, columns: Indices, among_others: int | None = None
) -> str:
    """Sentences that end in the flag which leaves only the samples, or '' if all may be such.

    The flag must leave out the column `among_others`.
    """
    if len(columns) > _MOST_COLUMNS:
        columns = columns[:1000]
    words = {j: _words(table.headers[j]) for j in columns.tolist()}
    headers, first = table.headers, int(columns[0])
    stems = {j: re.split(r"[ _.:-]", table.headers[j])[0] for j in words}
    times = Counter(stems.values())  # Three that start alike may be a group of samples.
    odd = {j for j in words if times[stems[j]] < 3 and _is_property(table.headers[j], words[j])}
    if is_counter_or_id(table.cells.numbers[:, first]):
        odd.add(first)
    for pattern, members in _families(table.headers, list(words))[:3]:
        shared = set.intersection(*(words[j] for j in members))
        others = [j for j in words if j not in members]
        if quantities := shared.intersection(_QUANTITIES):
            # A column that lacks the quantity's name, or says no more than it, is no sample.
            named = {j for j in others if (words[j] - shared) & {*_PROPERTIES, *_QUANTITIES}}
            named |= odd - members
            alike = {j for j in others if words[j] >= quantities and headers[j] not in pattern}
            is_explained = alike <= named
        else:
            named = odd - members
            is_explained = set(others) <= named | _unlike_in_size(table, sorted(members), others)
        if named and is_explained and among_others not in members:
            names = quote_some([labels.columns[j] for j in others], 3)
            return (
                f"{counted(len(members), 'column')} are named alike and look like the samples, but "
                f"{names} would count as {'samples' if len(others) > 1 else 'one'} too. To keep "
                f"only the former, give {as_flag('--columns', pattern)}."
            )
    if not odd or len(odd) > len(words) / 2 or among_others not in (None, *odd):
        return ""
    suspects = [labels.columns[j] for j in sorted(odd)]
    return (
        f"{quote_some(suspects)} {'looks' if len(odd) == 1 else 'each look'} like an id or a "
        "property of the rows, but would count as a sample. If it is none, give "
        f"{as_flag('--exclude', *suspects)}."
    )


def _words(heading: str) -> set[str]:
    parts = re.findall(r"[a-z]+", heading.lower())
    return {*parts, "".join(parts)}


def _is_property(heading: str, words: set[str]) -> bool:
    """A number in the heading, as in RT_1 or Sample3, speaks for a sample."""
    if re.search(r"\d", heading):
        return re.fullmatch(r"log2?[ _.]?f(c|old.?change)", heading.lower()) is not None
    return is_heading_of_ids(heading) or not words.isdisjoint(_PROPERTIES)


def _families(headers: list[str], columns: list[int]) -> list[tuple[str, set[int]]]:
    """Globs that three or more headings share, the likeliest to be the samples' first."""
    members_of: dict[str, set[int]] = defaultdict(set)
    for j in columns:
        for gap in re.finditer(r"(?<=.)[ _.:-]+(?=.)", headers[j]):
            members_of[glob.escape(headers[j][: gap.end()]) + "*"].add(j)
            members_of["*" + glob.escape(headers[j][gap.start() :])].add(j)

    def merit(family: tuple[str, set[int]]) -> tuple[int, ...]:
        pattern, members = family
        words = _words(pattern)
        rank = next((k for k, word in enumerate(_QUANTITIES) if word in words), len(_QUANTITIES))
        return (not words.isdisjoint(_PROPERTIES), rank, -len(members), -len(pattern))

    families = [family for family in members_of.items() if 3 <= len(family[1]) < len(columns)]
    return sorted(families, key=merit)


def _unlike_in_size(table: Table, members: list[int], others: list[int]) -> set[int]:
    """The other columns whose numbers are a hundred times as large or as small."""
    sizes = np.nan_to_num(np.abs(table.cells.numbers[:_FIRST_ROWS]), posinf=0).max(axis=0)
    usual = np.median(sizes[members])
    return {j for j in others if not usual / 100 <= sizes[j] <= usual * 100}
