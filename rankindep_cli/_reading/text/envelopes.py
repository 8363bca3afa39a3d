"""Text, and the formats that wrap or annotate a table in it: GCT, .cls, GEO, ARFF, Eurostat's."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rankindep_cli._runtime.wording import Caution, Note, RankindepError, counted, quote, quote_some
from ..formats.columnar import from_columns
from ..options import ReadOptions
from ..table.buffers import strings
from ..table.cells import CATEGORY, EMPTY, STRING, Declared, Table
from ..table.names import unique_names
from .delimited import read_delimited
from .records import Position, records

_DECLARED_SEPARATOR = re.compile(rb'"?sep=([\t,;|])"?[,;\t]*\n')  # Excel's first line.
_GEO_BEGIN = rb'(?m)^"?!series_matrix_table_begin.*\n'
_GEO_END = b"!series_matrix_table_end"
_GCT = re.compile(rb'"?#1\.[23]"?[\t,; ]*\n((?:"?\d{1,12}"?[\t,; ]*){2,4})\n')
FEATURE_COUNTS = ["Chr", "Start", "End", "Strand", "Length"]
_ARFF_START = re.compile(rb"(?:[ \t]*(?:%.*)?\n)*[ \t]*@relation\s", re.IGNORECASE)
_ARFF_DATA = rb"(?im)^[ \t]*@data\b.*\n?"
_QUOTED = rb"'(?:[^'\\\n]|\\.)*'|\"(?:[^\"\\\n]|\\.)*\""
_ATTRIBUTE = rb"(?im)^[ \t]*@attribute\s+(" + _QUOTED + rb"|[^\s{]+)\s*(\{|\w*)"
_GAP = rb"(?<=\S)[ \t]+(?:,[ \t]*|(?=[^\s%]))|,[ \t]+"
_WEIGHT = rb"(?m),\{([^{}\n]*)\}[ \t]*$"
_KINDS = {b"{": Declared(CATEGORY), b"string": Declared(STRING)}
_EUROSTAT_HEADER = re.compile(rb"[^\t\n]*\\(?:time|geo)\w*\t", re.IGNORECASE)
_FLAGGED = rb"(\t *(?:[-\d.]+|:)) +([a-zA-Z@]{1,4}) *(?=[\t\n]|$)"
_CLS_CATEGORICAL = re.compile(rb"\s*(\d+)[ \t]+(\d+)[ \t]+1[ \t]*\n\s*#(.*)\n\s*(\S.*)\s*")

# Reads the table within a format, given its text, its start, and the flags that the format settles.
_Read = Callable[..., Table]


def read_text(data: bytes, options: ReadOptions, notes: list[Note], sheet: str = "") -> Table:
    """Read UTF-8 text with line feeds. `sheet` is how --table names its place in a workbook."""
    start = _after_skipping(data, int(options.skip or 0))
    if declared := _DECLARED_SEPARATOR.match(data, start.offset):
        start = Position(declared.end(), start.line + 1)
        options = replace(options, sep=options.sep or declared[1].decode())

    def read(text: bytes, top: Position, **settled: Any) -> Table:
        return read_delimited(text, top, replace(options, header=True, **settled), notes, sheet)

    if _ARFF_START.match(data):
        return _read_arff(data, read)
    gct = _GCT.match(data)
    if gct and len(sizes := [int(size) for size in re.findall(rb"\d+", gct[1])]) in (2, 4):
        return _as_gct(read(data, Position(gct.end(), 3)), sizes)
    if data[:100].lstrip(b'"\n').startswith(b"!") and (begin := re.search(_GEO_BEGIN, data)):
        return _read_geo(data, begin, read)
    if _EUROSTAT_HEADER.match(data) and not options.skip:
        return _read_eurostat(data, notes, read)
    return read_delimited(data, start, options, notes, sheet)


def _after_skipping(data: bytes, lines: int) -> Position:
    offset = 0
    for _ in range(lines):
        if not 0 < (offset := data.find(b"\n", offset) + 1) < len(data):
            raise RankindepError(f"--skip {lines} leaves nothing of the input. Skip fewer lines.")
    return Position(offset, lines + 1)


def _as_gct(table: Table, sizes: list[int]) -> Table:
    rows, samples, beside, above = [*sizes, 1, 0][:4]  # Version 1.2 has a column of descriptions.
    height = int((table.cells.kinds != EMPTY).any(axis=1).sum()) - above
    width = sum(map(bool, table.headers[1:])) - beside
    if (rows, samples) != (height, width):
        raise RankindepError(
            f"Line 2 of this GCT file declares {rows:,} rows and {samples:,} samples, but it holds "
            f"{height:,} and {width:,}. If the file is not cut short, correct that line."
        )
    table.annotation_rows, table.format = tuple(range(above)), "GCT"
    return with_genes_in_rows(table, beside)


def _read_geo(data: bytes, begin: re.Match[bytes], read: _Read) -> Table:
    if (end := data.find(_GEO_END, begin.end())) < 0:
        raise RankindepError(
            f"This GEO series matrix is cut short: it lacks the line {_GEO_END.decode()!r}. "
            "Download it again."
        )
    samples = _geo_samples(data[: begin.start()])
    start = Position(begin.end(), data.count(b"\n", 0, begin.end()) + 1)
    table = replace(read(data[: data.rfind(b"\n", 0, end) + 1], start), format="GEO series matrix")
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


def _read_arff(data: bytes, read: _Read) -> Table:
    """Weka's format as CSV, with its attributes as a header and its lines numbered as they were."""
    begin = re.search(_ARFF_DATA, data)
    attributes = re.findall(_ATTRIBUTE, data[: begin.start()]) if begin else []
    if not begin or not attributes:
        raise RankindepError("This ARFF file lacks its @attribute or @data lines. Copy it again.")
    kinds = [kind.lower() for _, kind in attributes]
    if b"relational" in kinds:
        raise RankindepError("This ARFF file has a relational attribute. Save it as a flat table.")
    body = re.sub(_QUOTED + b"|%.*|" + _GAP, _as_csv, data[begin.end() :])
    if re.search(rb"^[ \t]*\{", body, re.MULTILINE):
        raise RankindepError("This ARFF file is of the sparse kind. Save it as dense ARFF or CSV.")
    if weights := re.findall(_WEIGHT, body):
        if len(set(weights)) > 1 or len(weights) < len(re.findall(rb"\S.*", body)):
            raise RankindepError(
                "The rows of this ARFF file have unequal weights, such as "
                f"{{{weights[0].decode()}}}, and the tests count all rows alike. Remove them."
            )
        body = re.sub(_WEIGHT, b"", body)
    header = b",".join(_requoted(name) for name, _ in attributes)
    declared = {j: _KINDS[kind] for j, kind in enumerate(kinds) if kind in _KINDS}
    start = Position(0, data.count(b"\n", 0, begin.start()) + 1)
    table = replace(read(header + b"\n" + body, start, decimal=".", sep=","), format="ARFF")
    return replace(table, declared=declared, aliases=[unique_names([""] * len(kinds))])


def _as_csv(match: re.Match[bytes]) -> bytes:
    """A quoted value, a comment, or the gap between two values."""
    first = match[0][:1]
    return _requoted(match[0]) if first in b"'\"" else b"" if first == b"%" else b","


def _requoted(token: bytes) -> bytes:
    text = re.sub(rb"\\(.)", rb"\1", token[1:-1]) if token[:1] in b"'\"" else token
    return b'"' + text.replace(b'"', b'""') + b'"'


def _read_eurostat(data: bytes, notes: list[Note], read: _Read) -> Table:
    """Letters after a value flag it, and a colon is a missing one."""
    if flags := [flag.decode() for _, flag in re.findall(_FLAGGED, data)]:
        notes.append(
            f"Dropped Eurostat's flags ({quote_some(sorted(set(flags)))}), such as p for "
            f"provisional, from {counted(len(flags), 'cell')}. The values were kept."
        )
    plain = re.sub(rb"\t *: *(?=[\t\n]|$)", b"\tNA", re.sub(_FLAGGED, rb"\1", data))
    return replace(read(plain, Position(0, 1), decimal=".", sep="\t"), format="Eurostat's TSV")


def read_classes(data: bytes) -> Table | None:
    """A .cls file as a sample sheet, in the order of the data's samples. None for other text."""
    notes: list[Note] = []
    if data[:8].lower() == b"#numeric":
        columns = _cls_profiles(data.decode())
    elif match := _CLS_CATEGORICAL.fullmatch(data):
        names, labels = (match[k].decode().split() for k in (3, 4))
        columns = {"class": _cls_labels(int(match[1]), names, labels, notes)}
    else:
        return None
    if len(lengths := set(map(len, columns.values()))) != 1:
        raise RankindepError("Each name in a numeric .cls file needs one number for each sample.")
    texts = map(strings, columns.values())
    table = from_columns(list(columns), texts, lengths.pop(), ReadOptions(decimal="."))
    return replace(table, notes=notes, format="a .cls file", is_in_sample_order=True)


def _cls_profiles(text: str) -> dict[str, list[str]]:
    parts = (part.partition("\n") for part in re.split(r"\n\s*#", text)[1:])
    return {name.strip(): numbers.split() for name, _, numbers in parts}


def _cls_labels(samples: int, names: list[str], labels: list[str], notes: list[Note]) -> list[str]:
    if len(labels) != samples:
        raise RankindepError(
            f"This .cls file declares {samples:,} samples, but has {len(labels):,} labels. "
            "Correct its first or last line."
        )
    seen = list(dict.fromkeys(labels))
    if set(names) >= set(seen) or not all(map(str.isdecimal, seen)):
        return labels
    name_of = {str(k): name for k, name in enumerate(names)}
    if not name_of.keys() >= set(seen):
        if len(seen) != len(names):
            return labels
        name_of = dict(zip(sorted(seen, key=int), names, strict=True))
    if odd := [(k, name) for k, name in zip(seen, names, strict=False) if name_of[k] != name]:
        label, other = odd[0]
        text = (
            f"The class {label} was read as {quote(name_of[label])}, by number, as in GenePattern. "
            f"GSEA goes by first appearance, and would call it {quote(other)}. To be sure, "
            "write the names on the last line."
        )
        notes.append(Caution(text, voids=False))
    return [name_of[label] for label in labels]
