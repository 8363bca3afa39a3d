"""A .cls file, which gives each sample's class or number in the order of the data's samples."""

import re

from rankindep_cli._reading.table.cells import Table
from rankindep_cli._reading.table.parsing import parse_texts
from rankindep_cli._runtime.errors import RankindepError

_CATEGORICAL = re.compile(rb"\s*(\d+)[ \t]+(\d+)[ \t]+1[ \t]*\n\s*#(.*)\n\s*(\S.*)\s*")


def read_classes(data: bytes) -> Table | None:
    """A sample sheet, or None if the text is no .cls file."""
    if data[:8].lower() == b"#numeric":
        columns = _profiles(data.decode())
    elif match := _CATEGORICAL.fullmatch(data):
        columns = {"class": _labels(int(match[1]), *(match[k].decode().split() for k in (3, 4)))}
    else:
        return None
    lengths = set(map(len, columns.values()))
    if len(lengths) != 1:
        raise RankindepError("Each name in a numeric .cls file needs one number for each sample.")
    texts = [text for row in zip(*columns.values(), strict=True) for text in row]
    cells = parse_texts(texts, ".").reshaped(lengths.pop(), len(columns))
    return Table(cells, list(columns), is_in_sample_order=True)


def _profiles(text: str) -> dict[str, list[str]]:
    parts = (part.partition("\n") for part in re.split(r"\n\s*#", text)[1:])
    return {name.strip(): numbers.split() for name, _, numbers in parts}


def _labels(samples: int, names: list[str], labels: list[str]) -> list[str]:
    if len(labels) != samples:
        raise RankindepError(
            f"This .cls file declares {samples:,} samples, but has {len(labels):,} labels. "
            "Correct its first or last line."
        )
    name_of = {str(k): name for k, name in enumerate(names)}
    are_numbered = name_of.keys() >= set(labels) and not set(names) >= set(labels)
    return [name_of[label] for label in labels] if are_numbered else labels
