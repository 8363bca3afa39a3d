"""The .cls files of GSEA and GenePattern, as sample sheets in the order of the data's samples."""

import re
from dataclasses import replace

from rankindep_cli._runtime.wording import Assumption, Note, RankindepError, quote
from ..formats.columnar import from_columns
from ..options import ReadOptions
from ..table import strings
from ..table.table import Table

_NUMERIC_START = re.compile(rb"#numeric", re.IGNORECASE)
# The numbers of samples and of classes and a 1; the names of the classes; each sample's label.
_CATEGORICAL = re.compile(
    rb"\s*(?P<samples>\d+)[ \t]+\d+[ \t]+1[ \t]*\n\s*#(?P<names>.*)\n\s*(?P<labels>\S.*)\s*"
)


def read_classes(data: bytes) -> Table | None:
    """Read a .cls file, or return None for any other text."""
    notes: list[Note] = []
    categorical = _CATEGORICAL.fullmatch(data)
    if _NUMERIC_START.match(data):
        columns = _profiles(data.decode())
    elif categorical:
        columns = {"class": _class_names(categorical, notes)}
    else:
        return None
    lengths = set(map(len, columns.values()))
    if len(lengths) != 1:
        raise RankindepError("Each name in a numeric .cls file needs one number for each sample.")
    arrays = map(strings.from_list, columns.values())
    table = from_columns(list(columns), arrays, lengths.pop(), ReadOptions(decimal="."))
    return replace(table, notes=notes, format="a .cls file", is_in_sample_order=True)


def _profiles(text: str) -> dict[str, list[str]]:
    """Read the numeric kind, which has a line '#name' above each list of numbers."""
    profiles = {}
    for part in re.split(r"\n\s*#", text)[1:]:
        name, _, numbers = part.partition("\n")
        profiles[name.strip()] = numbers.split()
    return profiles


def _class_names(file: re.Match[bytes], notes: list[Note]) -> list[str]:
    """Return each sample's class. Labels that are numbers stand for the names."""
    samples = int(file["samples"])
    names = file["names"].decode().split()
    labels = file["labels"].decode().split()
    if len(labels) != samples:
        raise RankindepError(
            f"This .cls file declares {samples:,} samples, but has {len(labels):,} labels. "
            "Correct its first or last line."
        )
    distinct = list(dict.fromkeys(labels))
    name_of = _names_of_numbers(distinct, names)
    if name_of is None:
        return labels
    for label, by_appearance in zip(distinct, names, strict=False):
        if name_of[label] != by_appearance:
            text = (
                f"The class {label} was read as {quote(name_of[label])}, by number, as in "
                "GenePattern. GSEA goes by first appearance, and would call it "
                f"{quote(by_appearance)}. To be sure, write the names on the last line."
            )
            notes.append(Assumption(text))
            break
    return [name_of[label] for label in labels]


def _names_of_numbers(labels: list[str], names: list[str]) -> dict[str, str] | None:
    """Pair numbers with names: counted from 0, or else in order. None if they cannot be paired."""
    if set(labels) <= set(names) or not all(map(str.isdecimal, labels)):
        return None
    from_zero = {str(k): name for k, name in enumerate(names)}
    if set(labels) <= from_zero.keys():
        return from_zero
    if len(labels) == len(names):
        return dict(zip(sorted(labels, key=int), names, strict=True))
    return None
