"""The tables that sequencing pipelines write, with their genes or taxa in rows.

They are known by their first headings, in whatever format they were saved.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from ..table.table import Table


class _Pipeline(NamedTuple):
    """Regular expressions for its first headings, joined by tabs, and for those of no sample."""

    start: str
    annotations: str


_PIPELINES = {
    "featureCounts": _Pipeline(
        r"[^\t]*\tChr\tStart\tEnd\tStrand\tLength", "Chr|Start|End|Strand|Length"
    ),
    "BIOM": _Pipeline("#OTU ID", "(?i)taxonomy|consensus ?lineage"),
    "Bracken": _Pipeline(r"name\ttaxonomy_id\ttaxonomy_lvl", r"taxonomy_(id|lvl)|.*_frac"),
    "MetaPhlAn": _Pipeline("#?clade_name", "NCBI_tax_id|clade_taxid"),
    "HUMAnN": _Pipeline("# ?(Gene Family|Pathway)", "(?!)"),
}
_HEADINGS_SEEN = 6


def recognised(table: Table) -> Table:
    """Return the table with what its pipeline says of it, if it is from one."""
    start = "\t".join(table.headers[:_HEADINGS_SEEN]) + "\t"
    for name, pipeline in _PIPELINES.items():
        if re.match(f"(?:{pipeline.start})\t", start):
            headings = enumerate(table.headers[1:], 1)
            no_samples = [j for j, each in headings if re.fullmatch(pipeline.annotations, each)]
            return replace(
                table,
                format=f"a table of {name}, as {table.format or 'data in memory'}",
                has_genes_in_rows=True,
                is_sequenced=True,
                name_columns=(0,),
                annotation_columns=tuple(no_samples),
            )
    return table
