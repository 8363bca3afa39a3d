"""Expression formats that wrap or annotate a plain table: GEO, GCT and featureCounts."""

import re
from dataclasses import replace
from functools import partial

from rankindep_cli._reading.table.cells import EMPTY, Table
from rankindep_cli._reading.text.records import Envelope, Position, records
from rankindep_cli._runtime.errors import RankindepError

_GEO_BEGIN = re.compile(rb'^"?!series_matrix_table_begin.*\n', re.MULTILINE)
_GEO_END = b"!series_matrix_table_end"
_GCT = re.compile(rb'"?#1\.[23]"?[\t,; ]*\n((?:"?\d{1,12}"?[\t,; ]*){2,4})\n')
FEATURE_COUNTS = ["Chr", "Start", "End", "Strand", "Length"]


def unwrap(data: bytes) -> Envelope | None:
    gct = _GCT.match(data)
    if gct and len(sizes := [int(size) for size in re.findall(rb"\d+", gct[1])]) in (2, 4):
        return Envelope("GCT", data, Position(gct.end(), 3), {}, partial(_finish_gct, sizes))
    if data[:100].lstrip(b'"\n').startswith(b"!") and (begin := _GEO_BEGIN.search(data)):
        if (end := data.find(_GEO_END, begin.end())) < 0:
            raise RankindepError(
                f"This GEO series matrix is cut short: it lacks the line {_GEO_END.decode()!r}. "
                "Download it again."
            )
        start = Position(begin.end(), data.count(b"\n", 0, begin.end()) + 1)
        finish = partial(_finish_geo, _geo_samples(data[: begin.start()]))
        return Envelope(
            "GEO series matrix", data[: data.rfind(b"\n", 0, end) + 1], start, {}, finish
        )
    return None


def _finish_gct(sizes: list[int], table: Table) -> Table:
    rows, samples, beside, above = [*sizes, 1, 0][:4]  # Version 1.2 has a column of descriptions.
    height = int((table.cells.kinds != EMPTY).any(axis=1).sum()) - above
    width = sum(map(bool, table.headers[1:])) - beside
    if (rows, samples) != (height, width):
        raise RankindepError(
            f"Line 2 of this GCT file declares {rows:,} rows and {samples:,} samples, but it holds "
            f"{height:,} and {width:,}. If the file is not cut short, correct that line."
        )
    table.annotation_rows = tuple(range(above))
    return with_genes_in_rows(table, beside)


def _finish_geo(samples: dict[str, list[str]], table: Table) -> Table:
    if (table.cells.kinds == EMPTY).all():
        raise RankindepError(
            "The table in this GEO series matrix has no rows: it only describes the samples. "
            "For sequencing studies, GEO keeps the counts in the series' supplementary files."
        )
    table.column_annotations = {
        name: ["", *texts, *[""] * (len(table.headers) - 1 - len(texts))]
        for name, texts in samples.items()
        if len(texts) == sum(map(bool, table.headers[1:]))
    }
    return with_genes_in_rows(table, 0)


def _geo_samples(preamble: bytes) -> dict[str, list[str]]:
    """The characteristics, such as 'tissue: liver', by their keys. Then what else varies."""
    traits: dict[str, list[str]] = {}
    others: dict[str, list[str]] = {}
    for line in re.finditer(rb'^"?!Sample_(\w+)"?([\t,;])(.*)', preamble, re.MULTILINE):
        name = line[1].decode()
        texts = next(records(line[3] + b"\n", Position(0, 1), line[2].decode())).cells
        texts = texts[: max((j + 1 for j, text in enumerate(texts) if text), default=0)]
        texts += [""] * (len(others.get("geo_accession", ())) - len(texts))
        pairs = [text.partition(":") for text in texts]
        if name.startswith("characteristics") and all(colon or not key for key, colon, _ in pairs):
            channel = "" if name.endswith("ch1") else name.removeprefix("characteristics")
            for j, (key, _, value) in enumerate(pairs):  # A line may mix several keys.
                if key:
                    traits.setdefault(key.strip() + channel, [""] * len(texts))[j] = value.strip()
        elif len(set(texts)) > 1:
            others[name if name not in others else f"{name}_{len(others)}"] = texts
    return traits | {name: texts for name, texts in others.items() if name not in traits}


def with_genes_in_rows(table: Table, annotations: int) -> Table:
    """The first column names them, and the next few describe them."""
    columns = tuple(range(1, 1 + annotations))
    return replace(table, has_genes_in_rows=True, name_columns=(0,), annotation_columns=columns)
