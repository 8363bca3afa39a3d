"""Expression formats that wrap or annotate a plain table: GEO, GCT and featureCounts."""

import re
from dataclasses import dataclass, field

from rankindep_cli._reading.table.cells import EMPTY, Table
from rankindep_cli._reading.text.records import Position, records
from rankindep_cli._runtime.errors import RankindepError

_GEO_BEGIN = re.compile(rb'^"?!series_matrix_table_begin.*\n', re.MULTILINE)
_GEO_END = b"!series_matrix_table_end"
_GCT = re.compile(rb'"?#1\.[23]"?[\t,; ]*\n((?:"?\d{1,12}"?[\t,; ]*){2,4})\n')
_FEATURE_COUNTS = ["Chr", "Start", "End", "Strand", "Length"]


@dataclass(frozen=True)
class Envelope:
    """Where the table lies in a file, and what the lines around it declare."""

    start: Position
    stop: int
    shape: tuple[int, int] | None = None
    annotation_columns: int = 0
    annotation_rows: int = 0
    samples: dict[str, list[str]] = field(default_factory=dict)

    def apply(self, table: Table) -> None:
        table.has_genes_in_rows, table.format = True, "GCT" if self.shape else "GEO series matrix"
        table.name_columns = (0,)
        table.annotation_columns = tuple(range(1, 1 + self.annotation_columns))
        table.annotation_rows = tuple(range(self.annotation_rows))
        table.column_annotations = {
            name: ["", *texts, *[""] * (len(table.headers) - 1 - len(texts))]
            for name, texts in self.samples.items()
            if len(texts) == sum(map(bool, table.headers[1:]))
        }
        rows = int((table.cells.kinds != EMPTY).any(axis=1).sum()) - self.annotation_rows
        columns = sum(map(bool, table.headers[1:])) - self.annotation_columns
        if self.shape is None and rows == 0:
            raise RankindepError(
                "The table in this GEO series matrix has no rows: it only describes the samples. "
                "For sequencing studies, GEO keeps the counts in the series' supplementary files."
            )
        if self.shape is not None and self.shape != (rows, columns):
            raise RankindepError(
                f"Line 2 of this GCT file declares {self.shape[0]:,} rows and {self.shape[1]:,} "
                f"samples, but it holds {rows:,} and {columns:,}. If the file is not cut short, "
                "correct that line."
            )


def find_envelope(data: bytes) -> Envelope | None:
    if gct := _GCT.match(data):
        sizes = [int(size) for size in re.findall(rb"\d+", gct[1])]
        if len(sizes) in (2, 4):  # Version 1.2 has one annotation column, the description.
            rows, columns, beside, above = sizes if len(sizes) == 4 else (*sizes, 1, 0)
            return Envelope(Position(gct.end(), 3), len(data), (rows, columns), beside, above)
    if data[:100].lstrip(b'"\n').startswith(b"!") and (begin := _GEO_BEGIN.search(data)):
        end = data.find(_GEO_END, begin.end())
        if end < 0:
            raise RankindepError(
                f"This GEO series matrix is cut short: it lacks the line {_GEO_END.decode()!r}. "
                "Download it again."
            )
        start = Position(begin.end(), data.count(b"\n", 0, begin.end()) + 1)
        samples = _geo_samples(data[: begin.start()])
        return Envelope(start, data.rfind(b"\n", 0, end) + 1, samples=samples)
    return None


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


def mark_feature_counts(table: Table) -> None:
    """featureCounts is known by its column names, in whatever format it was saved."""
    if table.headers[1:6] == _FEATURE_COUNTS:
        table.has_genes_in_rows = True
        table.name_columns = (0,)
        table.annotation_columns = (1, 2, 3, 4, 5)
