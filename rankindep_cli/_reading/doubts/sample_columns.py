"""In a table with its variables in rows, which columns are no samples.

Programs such as MaxQuant write scores and lengths beside the samples, and several quantities for
each sample. Only the headings and the sizes of the numbers tell them apart.
"""

import glob
import re
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from rankindep_cli._runtime.arrays import Indices
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import counted, quote_some
from ..messages import together
from ..options import ReadOptions
from ..table.headings import is_heading_of_ids
from ..table.labels import Labels
from ..table.name_column import is_counter_or_id
from ..table.table import Table

# What a sample's column may hold, the most wanted first.
_QUANTITIES = (
    *("lfq", "normalized", "intensity", "abundance", "abundances", "quantity", "area", "tpm"),
    *("fpkm", "rpkm", "cpm", "ibaq", "signal", "beta", "count", "counts", "reads"),
)
# What a column may say of the row itself.
_PROPERTIES = {
    *("length", "width", "start", "end", "chr", "chromosome", "position", "gc", "score"),
    *("weight", "mw", "mass", "mz", "rt", "retention", "charge", "coverage", "peptide"),
    *("peptides", "psms", "pvalue", "pval", "padj", "qvalue", "fdr", "logfc", "fold", "basemean"),
    *("detection", "mean", "average", "median", "stdev", "variance", "sum"),
}
_SMALLEST_FAMILY = 3  # So many headings that start or end alike may be a group of samples.
_FAMILIES_TRIED = 3
_UNLIKE_IN_SIZE = 100  # Samples differ in depth, but seldom by this factor.

# Of a table wider than the first figure, only the second many columns are looked at.
_VERY_WIDE = 5000
_COLUMNS_SEEN = 1000
_ROWS_SEEN = 2000


class _Family(NamedTuple):
    """The columns whose headings match one glob."""

    pattern: str
    members: set[int]

    def unlikeness_to_samples(self) -> tuple[int, ...]:
        words = _words(self.pattern)
        ranks = [rank for rank, word in enumerate(_QUANTITIES) if word in words]
        return (
            not words.isdisjoint(_PROPERTIES),
            min(ranks, default=len(_QUANTITIES)),
            -len(self.members),
            -len(self.pattern),
        )


def sample_columns_advice(
    table: Table,
    labels: Labels,
    options: ReadOptions,
    columns: Indices,
    must_leave_out: int | None = None,
) -> str | None:
    """Return sentences that end in the options which leave only the samples, if any are needed.

    Args:
        table: The table.
        labels: Its names.
        options: How it is read.
        columns: The columns that would count as samples.
        must_leave_out: A column without whose removal the advice is of no use.
    """
    seen = (columns[:_COLUMNS_SEEN] if len(columns) > _VERY_WIDE else columns).tolist()
    words = {j: _words(table.headers[j]) for j in seen}
    properties = _property_columns(table, words)

    for family in _families(table.headers, seen)[:_FAMILIES_TRIED]:
        if must_leave_out not in family.members and _is_all_samples(
            table, family, words, properties
        ):
            others = [labels.columns[j] for j in seen if j not in family.members]
            way_out = _and_transposing(option(options.columns_keyword, family.pattern), options)
            return (
                f"{counted(len(family.members), 'column')} are named alike and look like the "
                f"samples, but {quote_some(others, 3)} would count as "
                f"{'samples' if len(others) > 1 else 'one'} too. To keep only the former, give "
                f"{way_out}."
            )

    is_of_use = must_leave_out is None or must_leave_out in properties
    if not is_of_use or not 0 < len(properties) <= len(seen) / 2:
        return None
    suspects = [labels.columns[j] for j in sorted(properties)]
    way_out = _and_transposing(options.leaving_out(suspects), options)
    return (
        f"{quote_some(suspects)} {'looks' if len(suspects) == 1 else 'each look'} like an id or a "
        f"property of the rows, but would count as a sample. If it is none, give {way_out}."
    )


def _and_transposing(written: str, options: ReadOptions) -> str:
    if options.transpose or options.is_second_table:
        return written
    return together(written, option("transpose", True))


def _words(heading: str) -> set[str]:
    """Return the words of a heading, and all of them run together, as in 'pvalue'."""
    parts = re.findall(r"[a-z]+", heading.lower())
    return {*parts, "".join(parts)}


def _property_columns(table: Table, words: dict[int, set[str]]) -> set[int]:
    """Find the columns that look like an id or a property of the rows."""
    stems = {j: re.split(r"[ _.:-]", table.headers[j])[0] for j in words}
    stem_counts = Counter(stems.values())
    found = {
        j
        for j in words
        if stem_counts[stems[j]] < _SMALLEST_FAMILY and _is_property(table.headers[j], words[j])
    }
    first = next(iter(words))
    if is_counter_or_id(table.cells.numbers[:, first]):
        found.add(first)
    return found


def _is_property(heading: str, words: set[str]) -> bool:
    """A number in the heading, as in RT_1 or Sample3, speaks for a sample."""
    if re.search(r"\d", heading):
        return re.fullmatch(r"log2?[ _.]?f(c|old.?change)", heading.lower()) is not None
    return is_heading_of_ids(heading) or not words.isdisjoint(_PROPERTIES)


def _families(headers: list[str], columns: list[int]) -> list[_Family]:
    """Find the starts and ends that some headings share, the likeliest to be the samples' first."""
    members_of: dict[str, set[int]] = defaultdict(set)
    for j in columns:
        heading = headers[j]
        for gap in re.finditer(r"(?<=.)[ _.:-]+(?=.)", heading):
            members_of[glob.escape(heading[: gap.end()]) + "*"].add(j)
            members_of["*" + glob.escape(heading[gap.start() :])].add(j)
    families = [
        _Family(pattern, members)
        for pattern, members in members_of.items()
        if _SMALLEST_FAMILY <= len(members) < len(columns)
    ]
    return sorted(families, key=_Family.unlikeness_to_samples)


def _is_all_samples(
    table: Table, family: _Family, words: dict[int, set[str]], properties: set[int]
) -> bool:
    """Whether there is reason to think that no column outside the family is a sample."""
    others = words.keys() - family.members
    shared = set.intersection(*(words[j] for j in family.members))
    quantities = shared.intersection(_QUANTITIES)
    no_samples = properties - family.members
    if not quantities:
        explained = no_samples | _unlike_in_size(table, sorted(family.members), others)
        return bool(no_samples) and others <= explained

    # A column that lacks the quantity's name, or says no more than that, is no sample.
    measures = _PROPERTIES.union(_QUANTITIES)
    no_samples |= {j for j in others if (words[j] - shared) & measures}
    rivals = {
        j for j in others if words[j] >= quantities and table.headers[j] not in family.pattern
    }
    return bool(no_samples) and rivals <= no_samples


def _unlike_in_size(table: Table, members: list[int], others: set[int]) -> set[int]:
    """Find the other columns whose numbers are far larger or smaller than the members'."""
    sizes = np.nan_to_num(np.abs(table.cells.numbers[:_ROWS_SEEN]), posinf=0).max(axis=0)
    usual = np.median(sizes[members])
    return {j for j in others if not usual / _UNLIKE_IN_SIZE <= sizes[j] <= usual * _UNLIKE_IN_SIZE}
