"""A table as it is written, before anything is chosen, set aside or turned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.arrow import to_numpy
from rankindep_cli._runtime.wording import Note, number_text
from . import buffers

# The kinds of cell. Those from NUMBER up hold a number.
EMPTY = 0
MISSING = 1  # A spelling of a missing value.
TEXT = 2
NUMBER = 3
FORMATTED = 4  # A number written like 1,234 or 5% or TRUE.
LONG = 5  # A number that may have more digits than float64 holds. Its word has them all.
CODED = 6  # A word, with its place in an order as its number.

LARGEST_EXACT_INTEGER = 2.0**53


@dataclass(frozen=True, eq=False)
class Cells:
    """An array of cells, which can be indexed like a NumPy array.

    `numbers` is NaN where a cell holds no number. A cell's text, when it is needed, is
    `words[word_at[cell]]`. Word 0 is empty, and stands for no text.
    """

    numbers: Floats
    kinds: NDArray[np.uint8]
    word_at: NDArray[np.uint32]
    words: pa.Array

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(self.numbers[index], self.kinds[index], self.word_at[index], self.words)

    def transposed(self) -> "Cells":
        return Cells(self.numbers.T, self.kinds.T, self.word_at.T, self.words)

    def texts(self) -> list[str]:
        """Each cell of a row or column, as text."""
        texts: list[str] = buffers.take(self.words, self.word_at).to_pylist()
        for i in np.flatnonzero((self.word_at == 0) & (self.kinds >= NUMBER)):
            texts[i] = number_text(self.numbers[i])
        return texts

    def joined(self, lines: Sequence[int]) -> list[str]:
        """The texts of several rows, joined place by place."""
        parts = [self[i].texts() for i in lines]
        if len(parts) > 1:
            return ["_".join(filter(None, texts)) for texts in zip(*parts, strict=True)]
        return parts[0] if parts else [""] * self.kinds.shape[1]

    def text(self, *position: int) -> str:
        return self[tuple(np.array([i]) for i in position)].texts()[0]

    def distinct_texts(self) -> list[str]:
        """The different texts of a row or column, in the order in which they first occur."""
        return list(buffers.call("unique", self._strings()).to_pylist())

    def codes(self) -> Indices:
        """Number the different texts of a row or column from 0, as they first occur."""
        if (self.word_at == 0).all():
            _, firsts, codes = np.unique(self.numbers, return_index=True, return_inverse=True)
            return np.argsort(np.argsort(firsts))[codes]
        encoded = buffers.call("dictionary_encode", self._strings())
        return to_numpy(encoded.indices, np.int32).astype(np.intp)

    def look_up(self, texts: Sequence[str], values: Any) -> Floats:
        """For each cell of a row or column, the value at its text's place in `texts`, or NaN."""
        return np.append(values, np.nan)[buffers.places(self._strings(), texts)]

    def _strings(self) -> pa.Array:
        """`texts`, as an Arrow array."""
        if ((self.word_at == 0) & (self.kinds >= NUMBER)).any():
            return buffers.strings(self.texts())
        return buffers.take(self.words, self.word_at)

    def ordered_numbers(self) -> Floats:
        """The numbers of a row or column, or their ranks if float64 ties some that differ."""
        present = np.flatnonzero(self.kinds >= NUMBER)
        distinct = len(np.unique(self.numbers[present]))
        if distinct == len(present) or not (self.kinds == LONG).any():
            return self.numbers
        cells = self[present]
        exact = [
            Decimal(text if kind == LONG else number)
            for text, kind, number in zip(cells.texts(), cells.kinds, cells.numbers, strict=True)
        ]
        rank_of = {value: rank for rank, value in enumerate(sorted(set(exact)))}
        if len(rank_of) == distinct:
            return self.numbers
        ranks = np.full(len(self.numbers), np.nan)
        ranks[present] = [rank_of[value] for value in exact]
        return ranks


class CellWriter:
    """Fills a flat run of cells piece by piece. Cells that are never written are empty.

    One that is given a number and no kind becomes a NUMBER.
    """

    def __init__(self, size: int) -> None:
        self.numbers = np.full(size, np.nan)
        self.kinds = np.zeros(size, np.uint8)
        self._word_at = np.zeros(size, np.uint32)
        self._words = [buffers.strings([""])]
        self._word_count = 1

    def put_words(self, where: Any, words: pa.Array, kind: int | None = None) -> None:
        self._word_at[where] = np.arange(self._word_count, self._word_count + len(words))
        self._words.append(words)
        self._word_count += len(words)
        if kind is not None:
            self.kinds[where] = kind

    def finish(self, rows: int, columns: int) -> Cells:
        """The first `rows * columns` cells, row after row."""
        self.kinds[(self.kinds == EMPTY) & ~np.isnan(self.numbers)] = NUMBER
        flat: list[Any] = [self.numbers, self.kinds, self._word_at]
        numbers, kinds, word_at = (each[: rows * columns].reshape(rows, columns) for each in flat)
        return Cells(numbers, kinds, word_at, pa.concat_arrays(self._words))


class Origin(Enum):
    """What a table was, which decides what a pandas index can be matched with."""

    FILE = auto()
    PANDAS = auto()
    ARRAY = auto()


STRING, PERIOD, CATEGORY, LABELLED = "text", "periods", "categories", "labelled codes"


class Declared(NamedTuple):
    """What a source says a column is, whatever its cells look like, and the labels of its codes."""

    kind: str
    labels: Mapping[float, str] = {}


@dataclass(eq=False)
class Table:
    """Rows by columns of cells, and what their source says about them.

    `headers` has '' for a column without a name. `name_columns` are known to name the rows.
    `annotation_columns` and `annotation_rows` are known to describe the data rather than be data.
    `column_annotations` has a text for each column, from outside the table itself.
    `aliases` are other lists of names by which the columns can be chosen, and `faults` has the
    refusal for each column that cannot be used.
    `is_in_sample_order` marks a sheet whose format promises the order of the samples.
    `declared` has the columns' types, where they matter, and `format` names the source's kind.
    `lines` numbers each row as its source does, in units of `line_word`.
    """

    cells: Cells
    headers: list[str]
    notes: list[Note] = field(default_factory=list)
    name_columns: tuple[int, ...] = ()
    annotation_columns: tuple[int, ...] = ()
    annotation_rows: tuple[int, ...] = ()
    column_annotations: dict[str, list[str]] = field(default_factory=dict)
    aliases: list[list[str]] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    declared: dict[int, Declared] = field(default_factory=dict)
    format: str = ""
    has_genes_in_rows: bool = False
    is_in_sample_order: bool = False
    origin: Origin = Origin.ARRAY
    lines: NDArray[np.int64] | None = None
    line_word: str = "row"

    def place(self, row: int) -> str:
        """Where the user finds a row: 'line 12' or 'row 11'."""
        return f"{self.line_word} {row + 1 if self.lines is None else self.lines[row]}"
