"""Which row of one source is which observation of another: by name, by index or by position."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rankindep_cli._reading.table.buffers import Indices
from rankindep_cli._reading.table.cells import Origin
from rankindep_cli._runtime.errors import RankindepError
from rankindep_cli._runtime.wording import Caution, Note, counted, quote, quote_some

Spelling = Callable[[str], str]


@dataclass(eq=False)
class Observations:
    """The positions in their source of those that hold data, and of those that are empty.

    `all_namings` returns each way in which the source names all its positions, the likeliest first.
    """

    kept: Indices
    all_namings: Callable[[], list[list[str]]]
    origin: Origin
    has_own_index: bool = False
    empty: Indices = field(default_factory=lambda: np.empty(0, np.intp))

    def __len__(self) -> int:
        return len(self.kept)

    @cached_property
    def namings(self) -> list[list[str]]:
        kept = self.kept.tolist()
        return [[names[i] for i in kept] for names in self.all_namings()]

    @property
    def names(self) -> list[str]:
        """The first naming that tells most observations apart, as labels do not. Or none."""
        return next((names for names in self.namings if are_names(names)), [])

    @property
    def index(self) -> list[str]:
        """The index that pandas has for them, or would give them on reading their file."""
        return self.namings[0] if self.has_own_index else list(map(str, self.kept.tolist()))

    def numberings(self) -> Iterator[tuple[int, Indices]]:
        """Their count and positions: with the empty ones, without the last such, and without."""
        every = np.union1d(self.kept, self.empty)
        positions = np.searchsorted(every, self.kept)
        yield len(every), positions
        yield int(positions[-1]) + 1, positions
        yield len(self), np.arange(len(self))


def are_names(texts: Sequence[str]) -> bool:
    return len(set(texts) - {""}) > 0.7 * len(texts)


def loosely(name: str) -> str:
    """A name without the folder and extension of an alignment file, case, or R's changes."""
    if re.search(r"\.(bam|sam|cram|cel)(\.gz)?$", name, re.IGNORECASE):
        name = re.split(r"[/\\]", name)[-1].removesuffix(".gz").rpartition(".")[0]
    return re.sub(r"[\W_]", ".", re.sub(r"^X(?=\d)", "", name)).lower()


def spellings(*namings: Sequence[str]) -> Iterator[Spelling]:
    """Exact names, and then loose ones, unless that would make two names of a list alike."""
    yield str
    if all(len(set(map(loosely, names))) == len(set(names)) for names in namings):
        yield loosely


def note_differences(names: Sequence[str], matches: Sequence[str], notes: list[Note]) -> None:
    if pair := next(((a, b) for a, b in zip(names, matches, strict=True) if a != b), None):
        notes.append(
            f"Sample names were matched despite small differences, such as {quote(pair[0])} "
            f"with {quote(pair[1])}."
        )


def by_position(first: Observations, second: Observations) -> tuple[Indices, Indices] | None:
    """Which of each stand at the same positions, or None if the two are not equally long."""
    for length, positions in first.numberings():
        for other_length, other_positions in second.numberings():
            if length == other_length:
                return np.intersect1d(positions, other_positions, return_indices=True)[1:]
    return None


def line_up_values(
    data: Observations, values: Observations, subject: str, notes: list[Note], advice: str = ""
) -> Indices:
    """The value for each observation: by a pandas index if there is one, else by position."""
    if values.origin is Origin.PANDAS:
        rows = _by_index(data, values, subject)
        if rows is not None:
            if (np.diff(rows) < 0).any():
                notes.append(f"{subject} was matched to the observations by its index.")
            return rows
    pairs = by_position(data, values)
    if pairs is None:
        raise RankindepError(
            f"{subject} has {counted(len(values), 'value')}, but there are "
            f"{counted(len(data) + len(data.empty), 'observation')}.{advice}"
        )
    if values.origin is Origin.PANDAS:
        _note_unused_index(data, values, pairs[1], subject, notes)
    return pairs[1]


def _by_index(data: Observations, values: Observations, subject: str) -> Indices | None:
    index = values.index
    namings = list(data.namings) if values.has_own_index else []
    is_numbered_file = data.origin is Origin.FILE and values.has_own_index and not data.names
    if data.origin is Origin.PANDAS or is_numbered_file:
        namings.append(data.index)
    for names in namings:
        if names == index:
            return np.arange(len(index))
        for spell in spellings(names, index):
            row_of = {spell(name): i for i, name in enumerate(index)}
            if len(row_of) == len(index) and all(spell(name) in row_of for name in names):
                return np.array([row_of[spell(name)] for name in names])
    names = data.index if data.has_own_index else data.names
    is_comparable = data.origin is Origin.PANDAS or not all(map(str.isdigit, index))
    if values.has_own_index and is_comparable and not set(names).isdisjoint(index):
        _refuse_index(names, index, subject)
    return None


def _refuse_index(names: list[str], index: list[str], subject: str) -> None:
    known, wanted = set(index), set(names)
    if absent := [name for name in names if name not in known]:
        problem = f"lacks {quote_some(absent)}"
        if others := [name for name in index if name not in wanted]:
            problem += f", and has {quote_some(others)}, which the data has not"
    elif [name for name in index if name in wanted] == names:
        return
    else:
        problem = "repeats some names, and is not in the order of the data's"
    raise RankindepError(
        f"The index of {subject} {problem}. Correct it, or to pair the values with the "
        "observations by position, give them as an array (.to_numpy())."
    )


def _note_unused_index(
    data: Observations, values: Observations, rows: Indices, subject: str, notes: list[Note]
) -> None:
    names = data.index if data.has_own_index else data.names
    index = values.index
    if (names or data.index) == [index[row] for row in rows]:
        return
    if values.has_own_index or data.has_own_index:
        theirs = f"the observations' names ({quote_some(names, 3)})" if names else "any names"
        note = (
            f"{subject} was paired with the observations by position, since its index "
            f"({quote_some(index, 3)}) does not match {theirs}."
        )
        is_doubtful = values.has_own_index and (names or data.origin is Origin.PANDAS)
        notes.append(Caution(note) if is_doubtful else note)
