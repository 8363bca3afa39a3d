"""The table of --against: which way round it lies, and which observations it shares."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rankindep_cli._data.matrix import Matrix
from rankindep_cli._reading.annotations import matching
from rankindep_cli._reading.annotations.matching import Observations, Spelling
from rankindep_cli._reading.loading import load
from rankindep_cli._reading.options import ReadOptions
from rankindep_cli._reading.reshaping.pivot import pivot
from rankindep_cli._reading.single_cell.counts import Counts
from rankindep_cli._reading.study.dataset import Dataset
from rankindep_cli._reading.study.dense import DenseDataset
from rankindep_cli._reading.study.sparse import SparseDataset
from rankindep_cli._reading.table.buffers import Indices, Mask
from rankindep_cli._reading.table.cells import Origin, Table
from rankindep_cli._reading.table.labels import is_counter_or_id
from rankindep_cli._reading.table.names import match_all
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution, Note, counted, quote_some

_PREFIX = "In the second table: "


class _Match(NamedTuple):
    shared: int
    names: list[str]
    others: list[str]
    spell: Spelling


@contextmanager
def in_second_table() -> Iterator[None]:
    try:
        yield
    except RankindepError as error:
        raise RankindepError(_reworded(str(error))) from None


def second_notes(matrix: Matrix) -> list[Note]:
    notes = [note for note in matrix.notes if "give --transpose" not in str(note)]
    return [type(note)(_reworded(str(note))) for note in notes]


def _reworded(text: str) -> str:
    """--columns and --exclude apply to the first table alone."""
    text = re.sub(r"(give|with) --exclude .*", r"\1 --against-columns the others.", text)
    text = text.replace("with --against-columns the others", "of --against-columns")
    return _PREFIX + text.replace("--columns", "--against-columns")


def as_dataset(loaded: Table | Counts, options: ReadOptions) -> Dataset:
    if isinstance(loaded, Counts):
        return SparseDataset(loaded, options)
    return DenseDataset(loaded, options)


def open_second(
    source: Any, first: Dataset, options: ReadOptions, wanted: Sequence[str]
) -> Dataset:
    """The source, turned if more of the first table's names head its columns than its rows."""
    loaded = _load(source, options)
    own = ReadOptions(na=options.na, keeps_empty=options.keeps_empty)
    upright, turned = (as_dataset(loaded, replace(own, transpose=way)) for way in (False, True))
    ids = _heading_of_shared_ids(first, upright)
    first.name_by_ids(ids)
    upright.name_by_ids(ids)
    namings = first.namings()
    across, down = (_best_match(namings, way.namings()).shared for way in (turned, upright))
    if across > down:
        return turned
    is_alike = first.size == turned.size and not (namings and turned.namings())
    if options.transpose and is_alike and not down:
        return turned  # No names tell, so it lies as the first does.
    chosen = as_dataset(loaded, replace(own, columns=tuple(wanted)))
    chosen.name_by_ids(ids)
    return chosen


def _load(source: Any, options: ReadOptions) -> Table | Counts:
    """The flags are meant for the first file, and serve the second only if it needs them."""
    detected = ReadOptions(na=options.na, keeps_empty=options.keeps_empty)
    try:
        loaded = load(source, detected)
    except RankindepError:
        flagged = replace(options, columns=(), exclude=(), transpose=False, pivot=None)
        if flagged == detected or (isinstance(source, str) and source == "-"):
            raise
        loaded = load(source, flagged)
    if options.pivot and isinstance(loaded, Table) and set(options.pivot) <= set(loaded.headers):
        return pivot(loaded, options.pivot)
    return loaded


def _heading_of_shared_ids(first: Dataset, second: Dataset) -> list[str]:
    """The heading of the first column of both, if it holds whole numbers that do not repeat."""
    if not isinstance(first, DenseDataset) or not isinstance(second, DenseDataset):
        return []
    headings, columns = set(), []
    for dataset in (first, second):
        headings.add(dataset.table.headers[dataset.labels.first_column])
        columns.append(dataset.table.cells.numbers[:, dataset.labels.first_column])
    are_ids = all(is_counter_or_id(np.sort(numbers)) for numbers in columns)
    is_shared = len(np.intersect1d(columns[0], columns[1])) >= min(map(len, columns)) / 2
    return list(headings) if len(headings) == 1 and are_ids and is_shared else []


def choose(matrix: Matrix, wanted: Sequence[str]) -> Mask:
    return match_all(wanted, "--against-columns", "variable", matrix.names)


def shared_observations(
    first: Observations, second: Observations, notes: list[Note]
) -> tuple[Indices, Indices]:
    """The positions in each of those that both have, in the first one's order."""
    match = _best_match(first.namings, second.namings)
    are_frames = first.origin is second.origin is Origin.PANDAS
    if are_frames and not match.shared and first.has_own_index != second.has_own_index:
        match = _best_match([first.index], [second.index])
        if match.shared < len(first if first.has_own_index else second):
            match = match._replace(shared=0)
    has_names = matching.are_names(match.names) or matching.are_names(match.others)
    if match.shared and (has_names or match.names != match.others):
        pairs = _by_name(match, notes)
    elif first.names and second.names:
        raise _few_matches(_Match(0, first.names, second.names, str))
    else:
        pairs = _by_position(first, second, notes)
    for rows, observations, which in zip(pairs, (first, second), ("first", "second"), strict=True):
        if len(rows) < len(observations):
            alone = np.setdiff1d(np.arange(len(observations)), rows)
            names = match.names if observations is first else match.others
            shown = f": {quote_some([names[i] for i in alone], 3)}" if match.shared else ""
            notes.append(
                f"Left out {counted(len(alone), 'observation')} that only the {which} table "
                f"has{shown}. {len(rows):,} are in both."
            )
    return pairs


def _best_match(namings: list[list[str]], other_namings: list[list[str]]) -> _Match:
    best = _Match(0, [], [], str)
    for names in namings:
        for others in other_namings:
            for spell in matching.spellings(names, others):
                shared = len(set(map(spell, names)) & set(map(spell, others)) - {""})
                if shared > best.shared:
                    best = _Match(shared, names, others, spell)
                if shared == min(len(names), len(others)):
                    return best
    return best


def _by_name(match: _Match, notes: list[Note]) -> tuple[Indices, Indices]:
    for names, which in ((match.names, "first"), (match.others, "second")):
        if repeated := [name for name, times in Counter(names).items() if times > 1 and name]:
            raise RankindepError(
                f"The tables cannot be matched by name, since the {which} has some names more "
                f"than once: {quote_some(repeated)}. {_some_of_each(match)} Give each "
                "observation a name of its own."
            )
    if match.shared < max(2, min(len(match.names), len(match.others)) / 2):
        raise _few_matches(match)
    row_of = {match.spell(name): i for i, name in enumerate(match.others) if name}
    keys = list(map(match.spell, match.names))
    rows = [i for i, key in enumerate(keys) if key in row_of]
    others = [row_of[keys[i]] for i in rows]
    matching.note_differences(
        [match.names[i] for i in rows], [match.others[i] for i in others], notes
    )
    return np.array(rows), np.array(others)


def _some_of_each(match: _Match) -> str:
    return (
        f"The first table has {quote_some(match.names, 3)}, and the second has "
        f"{quote_some(match.others, 3)}."
    )


def _few_matches(match: _Match) -> RankindepError:
    return RankindepError(
        f"The two tables share {'only ' if match.shared else ''}"
        f"{counted(match.shared, 'observation name')}. {_some_of_each(match)} Name the "
        "observations alike in both, and check that --transpose is right for the first."
    )


def _by_position(
    first: Observations, second: Observations, notes: list[Note]
) -> tuple[Indices, Indices]:
    if first.names or second.names:
        lacking = f"the {'second' if first.names else 'first'} does not name its observations"
    else:
        lacking = "neither names its observations"
    pairs = matching.by_position(first, second)
    if pairs is None:
        raise RankindepError(
            f"The first table has {counted(len(first), 'observation')} and the second has "
            f"{len(second):,}, and {lacking}. Give both a first column of names, or the same rows "
            "in the same order. Also check that --transpose is right for the first."
        )
    note = f"The two tables were matched by position, since {lacking}."
    are_frames = first.origin is second.origin is Origin.PANDAS
    notes.append(Caution(note) if are_frames and first.index != second.index else note)
    return pairs
