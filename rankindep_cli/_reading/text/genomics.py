"""Formats with genes in rows: GCT and GEO's series matrix."""

import re
from dataclasses import replace

from rankindep_cli._runtime.wording import Note, RankindepError
from ..options import ReadOptions
from ..table.table import Table
from .delimited import read_delimited
from .records import BEGINNING, Position, end_of_line, records

# The version, and a line of sizes. A spreadsheet may have added quotes and separators.
_GCT_START = re.compile(rb'"?#1\.[23]"?[\t,; ]*\n(?P<sizes>(?:"?\d{1,12}"?[\t,; ]*){2,4})\n')
_GEO_START = re.compile(rb'["\n]*!')
_GEO_BEGIN = re.compile(rb'^"?!series_matrix_table_begin.*\n', re.MULTILINE)
_GEO_END = b"!series_matrix_table_end"
_GEO_SAMPLE_LINE = re.compile(
    rb'^"?!Sample_(?P<name>\w+)"?(?P<sep>[\t,;])(?P<cells>.*)', re.MULTILINE
)


def with_genes_in_rows(table: Table, annotations: int) -> Table:
    """Mark the first column as the genes' names, and the next few as their annotations."""
    columns = tuple(range(1, 1 + annotations))
    return replace(table, has_genes_in_rows=True, name_columns=(0,), annotation_columns=columns)


def is_gct(data: bytes) -> bool:
    return len(_gct_sizes(data)) in (2, 4)


def _gct_sizes(data: bytes) -> list[int]:
    start = _GCT_START.match(data)
    return [int(size) for size in re.findall(rb"\d+", start["sizes"])] if start else []


def read_gct(data: bytes, options: ReadOptions, notes: list[Note]) -> Table:
    sizes = _gct_sizes(data)
    if len(sizes) == 2:  # Version 1.2 has one column of descriptions, and no row of annotations.
        sizes += [1, 0]
    genes, samples, annotation_columns, annotation_rows = sizes
    third_line = Position(end_of_line(data, end_of_line(data, 0)), 3)
    table = read_delimited(data, third_line, options, notes)

    height = int((~table.cells.is_empty).any(axis=1).sum()) - annotation_rows
    width = _count_named_columns(table) - annotation_columns
    if (genes, samples) != (height, width):
        raise RankindepError(
            f"Line 2 of this GCT file declares {genes:,} rows and {samples:,} samples, but it "
            f"holds {height:,} and {width:,}. If the file is not cut short, correct that line."
        )
    table.annotation_rows = tuple(range(annotation_rows))
    table.format = "GCT"
    return with_genes_in_rows(table, annotation_columns)


def _count_named_columns(table: Table) -> int:
    """Count the columns after the genes' names, without empty ones that a spreadsheet added."""
    return sum(map(bool, table.headers[1:]))


def is_geo(data: bytes) -> bool:
    return bool(_GEO_START.match(data) and _GEO_BEGIN.search(data))


def read_geo(data: bytes, options: ReadOptions, notes: list[Note]) -> Table:
    begin = _GEO_BEGIN.search(data)
    assert begin is not None
    end = data.find(_GEO_END, begin.end())
    if end < 0:
        raise RankindepError(
            f"This GEO series matrix is cut short: it lacks the line {_GEO_END.decode()!r}. "
            "Download it again."
        )
    start = Position(begin.end(), data.count(b"\n", 0, begin.end()) + 1)
    stop = data.rfind(b"\n", 0, end) + 1
    table = read_delimited(data[:stop], start, options, notes)
    if table.cells.is_empty.all():
        raise RankindepError(
            "The table in this GEO series matrix has no rows: it only describes the samples. "
            "For sequencing studies, GEO keeps the counts in the series' supplementary files."
        )
    table.format = "GEO series matrix"
    samples = _count_named_columns(table)
    table.column_annotations = {
        name: _padded(["", *texts], len(table.headers))
        for name, texts in _geo_samples(data[: begin.start()]).items()
        if len(texts) == samples
    }
    return with_genes_in_rows(table, 0)


def _geo_samples(preamble: bytes) -> dict[str, list[str]]:
    """Return the characteristics, such as 'tissue: liver', by their keys. Then what else varies."""
    traits: dict[str, list[str]] = {}
    others: dict[str, list[str]] = {}
    for line in _GEO_SAMPLE_LINE.finditer(preamble):
        name = line["name"].decode()
        texts = next(records(line["cells"] + b"\n", BEGINNING, line["sep"].decode())).cells
        while texts and not texts[-1]:
            texts.pop()
        texts = _padded(texts, len(others.get("geo_accession", ())))
        if name.startswith("characteristics") and all(":" in text for text in texts if text):
            channel = "" if name.endswith("ch1") else name.removeprefix("characteristics")
            _add_traits(traits, texts, channel)
        elif len(set(texts)) > 1:
            others[f"{name}_{len(others)}" if name in others else name] = texts
    return traits | {name: texts for name, texts in others.items() if name not in traits}


def _add_traits(traits: dict[str, list[str]], texts: list[str], channel: str) -> None:
    """File each sample's 'key: value' under its key, since one line may mix several keys."""
    for sample, text in enumerate(texts):
        key, _, value = text.partition(":")
        if key:
            values = traits.setdefault(key.strip() + channel, [""] * len(texts))
            values[sample] = value.strip()


def _padded(texts: list[str], length: int) -> list[str]:
    return texts + [""] * (length - len(texts))
