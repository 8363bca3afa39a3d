"""What a caller gave for x, `within` and the like, sorted into names and values.

A request is a name, as text, or else values as they were given.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import replace
from numbers import Integral

import numpy as np

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError
from ..annotations.annotation import Annotation, from_column
from ..annotations.roles import Role
from ..foreign import is_pandas
from ..lists import label_text, split_names
from ..loading import load_table
from ..matching.observations import Observations
from ..matching.values import line_up_values
from ..options import ReadOptions
from .dataset import Dataset

IsKnown = Callable[[str], bool]

# A longer list of numbers, or tuple, holds values, even if columns have such names.
_MOST_NUMBERED_NAMES = 3
_MOST_PARTS_OF_A_NAME = 9
_ITEMS_SEEN = 100


def sort_requests(asked: Mapping[Role, object], is_known: IsKnown) -> dict[Role, list[object]]:
    """Return the requests for each role, given a test of whether some source has a name."""
    requests: dict[Role, list[object]] = {role: [] for role in Role}
    for role, wanted in asked.items():
        if role is not Role.X:
            requests[role] = list(_requests(wanted, is_known))
        elif wanted is not None:
            requests[role] = [_one_request(wanted, is_known)]
    if len(requests[Role.BY]) > 1:
        raise RankindepError(
            f"{option('by')} takes one name. To narrow the groups further, add {option('where')}."
        )
    return requests


def names_among(wanted: Iterable[object]) -> tuple[str, ...]:
    """Return the texts that may be names, before any source is there to say which are."""
    names: list[str] = []
    for each in wanted:
        if isinstance(each, str):
            names += [each, *split_names(each)]
        elif isinstance(each, list | tuple | set | frozenset) and len(each) <= _ITEMS_SEEN:
            names += names_among(each)
    return tuple(names)


def _one_request(wanted: object, is_known: IsKnown) -> object:
    if isinstance(wanted, str | Integral):
        return label_text(wanted)
    may_be_name = isinstance(wanted, tuple) and len(wanted) <= _MOST_PARTS_OF_A_NAME
    return label_text(wanted) if may_be_name and is_known(label_text(wanted)) else wanted


def _requests(wanted: object, is_known: IsKnown) -> Iterator[object]:
    if wanted is None:
        return
    wanted = _one_request(wanted, is_known)
    if isinstance(wanted, str):
        yield from [wanted] if is_known(wanted) else split_names(wanted)
    elif isinstance(wanted, set | frozenset):
        yield from _requests(sorted(wanted, key=str), is_known)
    elif isinstance(wanted, list | tuple) and not _are_values(wanted, is_known):
        for item in wanted:
            yield from _requests(item, is_known)
    else:
        names = _column_names(wanted, is_known)
        if names:
            yield from names
        else:
            yield wanted


def _are_values(items: Sequence[object], is_known: IsKnown) -> bool:
    """Whether a list has an entry for each observation, rather than for each annotation."""
    texts = [item for item in items if isinstance(item, str)]
    if len(texts) == len(items):
        has_repeats = len(set(texts)) < len(texts)
        return has_repeats and not all(map(is_known, texts[:_ITEMS_SEEN]))
    rows = [item for item in items if isinstance(item, list | tuple)]
    if len(rows) == len(items):
        return len(rows) > len(rows[0]) and not is_known(label_text(rows[0]))
    if any(isinstance(item, Sized) and not isinstance(item, str) for item in items):
        return False
    return len(items) > _MOST_NUMBERED_NAMES or not all(is_known(str(item)) for item in items)


def _column_names(wanted: object, is_known: IsKnown) -> list[str]:
    """Return the names in something like `frame.columns[:2]`, or else none."""
    if not is_pandas(wanted, "Index") or wanted.dtype.kind != "O" or not wanted.is_unique:
        return []
    names = [label_text(item) for item in wanted]
    return names if all(map(is_known, names)) else []


def from_values(
    values: object,
    role: Role,
    data: Observations,
    options: ReadOptions,
    notes: list[Note],
    advice: str,
) -> list[Annotation]:
    """Return each column of the values, lined up with the observations.

    Args:
        values: One list of values, or a table of several.
        role: What they are given as.
        data: The observations.
        options: How the data is read.
        notes: Gets how they were matched.
        advice: Sentences, with a leading space, that end the error if their number is wrong.
    """
    if not isinstance(values, Sized):
        raise RankindepError(f"{role} must be a name, or values: one an observation.")
    table = load_table(values, ReadOptions(na=options.na, levels=options.levels))
    columns = [j for j in range(len(table.headers)) if j not in table.name_columns]
    if role is Role.X and len(columns) != 1:
        raise RankindepError("x must be a name, or one list of values: one an observation.")
    namings = Dataset(table, ReadOptions()).namings
    own = Observations(np.arange(len(table.cells)), namings, table.origin)
    rows = line_up_values(data, own, role.value, notes, advice)

    annotations = []
    for number, j in enumerate(columns, 1):
        unnamed = role.value if len(columns) == 1 else f"{role}{number}"
        annotation = from_column(table, j, table.headers[j] or unnamed)
        annotations.append(replace(annotation, place=lambda i: f"value {i + 1}").at(rows))
    return annotations
