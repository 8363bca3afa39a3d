"""A .cls file, which gives each sample's class or number in the order of the data's samples."""

import re
from dataclasses import replace

from rankindep_cli._reading.formats.columnar import from_columns
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.table.buffers import strings
from rankindep_cli._reading.table.cells import Table
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution, Note, quote

_CATEGORICAL = re.compile(rb"\s*(\d+)[ \t]+(\d+)[ \t]+1[ \t]*\n\s*#(.*)\n\s*(\S.*)\s*")


def read_classes(data: bytes) -> Table | None:
    """A sample sheet, or None if the text is no .cls file."""
    notes: list[Note] = []
    if data[:8].lower() == b"#numeric":
        columns = _profiles(data.decode())
    elif match := _CATEGORICAL.fullmatch(data):
        names, labels = (match[k].decode().split() for k in (3, 4))
        columns = {"class": _labels(int(match[1]), names, labels, notes)}
    else:
        return None
    if len(lengths := set(map(len, columns.values()))) != 1:
        raise RankindepError("Each name in a numeric .cls file needs one number for each sample.")
    texts = map(strings, columns.values())
    table = from_columns(list(columns), texts, lengths.pop(), ReadOptions(decimal="."))
    return replace(table, notes=notes, format="a .cls file", is_in_sample_order=True)


def _profiles(text: str) -> dict[str, list[str]]:
    parts = (part.partition("\n") for part in re.split(r"\n\s*#", text)[1:])
    return {name.strip(): numbers.split() for name, _, numbers in parts}


def _labels(samples: int, names: list[str], labels: list[str], notes: list[Note]) -> list[str]:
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
