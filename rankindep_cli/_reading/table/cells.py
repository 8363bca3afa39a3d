"""Cells, each of which is empty, missing, text or a number, held in a few flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, NDArray

from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.wording import number_text
from ..lists import join_levels
from . import strings

# The kinds of cell. Those from NUMBER up hold a number.
EMPTY = 0
MISSING = 1  # A spelling of a missing value.
TEXT = 2
NUMBER = 3
FORMATTED = 4  # A number written like 1,234 or 5% or TRUE.
LONG = 5  # A number that may have more digits than float64 holds. Its word has them all.
CODED = 6  # A word, with its place in an order as its number.

LARGEST_EXACT_INTEGER = 2.0**53
NO_WORD = 0  # The first word is empty, and stands for a cell whose text was not kept.


@dataclass(frozen=True, eq=False)
class Cells:
    """An array of cells, which can be indexed like a NumPy array. A slice is a view.

    A "line" is a row or a column: cells with one dimension.

    Attributes:
        numbers: Each cell's number, or NaN.
        kinds: Each cell's kind.
        word_at: The position of each cell's text in `words`, or `NO_WORD`.
        words: The texts, shared by all the cells of a table.
    """

    numbers: Floats
    kinds: NDArray[np.uint8]
    word_at: NDArray[np.uint32]
    words: pa.Array

    def __getitem__(self, index: Any) -> "Cells":
        return Cells(self.numbers[index], self.kinds[index], self.word_at[index], self.words)

    def __len__(self) -> int:
        return len(self.kinds)

    def transposed(self) -> "Cells":
        return Cells(self.numbers.T, self.kinds.T, self.word_at.T, self.words)

    @property
    def is_number(self) -> Mask:
        return self.kinds >= NUMBER

    @property
    def is_text(self) -> Mask:
        return self.kinds == TEXT

    @property
    def has_value(self) -> Mask:
        """Which cells hold text or a number."""
        return self.kinds >= TEXT

    @property
    def is_empty(self) -> Mask:
        """Which cells hold nothing, not even a spelling of a missing value."""
        return self.kinds == EMPTY

    def texts(self) -> list[str]:
        """Return each cell of a line as text."""
        texts: list[str] = self.kept_words().to_pylist()
        for i in np.flatnonzero(self._is_bare_number()):
            texts[i] = number_text(self.numbers[i])
        return texts

    def text(self, *position: int) -> str:
        """Return the text of one cell."""
        return self[tuple(np.array([i]) for i in position)].texts()[0]

    def first_text(self) -> str:
        """Return the first cell of a line that is text."""
        return self.text(int(self.is_text.argmax()))

    def kept_words(self) -> pa.Array:
        """Return the words of all cells in one run. A bare number has ''."""
        return self.words.take(self.word_at.ravel())

    def distinct_texts(self) -> list[str]:
        """Return the different texts of a line, in the order in which they first occur."""
        return self._strings().unique().to_pylist()

    def joined(self, rows: Sequence[int]) -> list[str]:
        """Return the texts of several rows, joined place by place."""
        if not rows:
            return [""] * self.kinds.shape[1]
        parts = [self[i].texts() for i in rows]
        if len(parts) == 1:
            return parts[0]
        return [join_levels(texts) for texts in zip(*parts, strict=True)]

    def codes(self) -> Indices:
        """Number the different texts of a line from 0, in the order in which they first occur."""
        if (self.word_at == NO_WORD).all():
            _, firsts, sorted_codes = np.unique(
                self.numbers, return_index=True, return_inverse=True
            )
            return np.argsort(np.argsort(firsts))[sorted_codes]
        return self._strings().dictionary_encode().indices.to_numpy().astype(np.intp)

    def look_up(self, texts: Sequence[str], values: ArrayLike) -> Floats:
        """Give each cell of a line the value that goes with its text, or NaN if none does."""
        return np.append(values, np.nan)[strings.places(self._strings(), texts)]

    def ordered_numbers(self) -> Floats:
        """Return the numbers of a line, or their ranks if float64 ties some that differ."""
        if not (self.kinds == LONG).any():
            return self.numbers
        present = self[self.is_number]
        distinct = len(np.unique(present.numbers))
        if distinct == len(present):
            return self.numbers
        exact = [
            Decimal(text if kind == LONG else number)
            for text, kind, number in zip(
                present.texts(), present.kinds, present.numbers, strict=True
            )
        ]
        rank_of = {value: rank for rank, value in enumerate(sorted(set(exact)))}
        if len(rank_of) == distinct:
            return self.numbers
        ranks = np.full(len(self), np.nan)
        ranks[self.is_number] = [rank_of[value] for value in exact]
        return ranks

    def blank(self, where: Mask | Indices, kind: int) -> None:
        """Make some cells EMPTY or MISSING, in place."""
        self.numbers[where] = np.nan
        self.kinds[where] = kind
        self.word_at[where] = NO_WORD

    def _is_bare_number(self) -> Mask:
        return (self.word_at == NO_WORD) & self.is_number

    def _strings(self) -> pa.Array:
        """Return `texts` as an Arrow array."""
        if self._is_bare_number().any():
            return strings.from_list(self.texts())
        return self.kept_words()


class CellWriter:
    """Fills a flat run of cells piece by piece. Cells that are never written are empty.

    One that is given a number and no kind becomes a NUMBER.
    """

    def __init__(self, size: int) -> None:
        self.numbers = np.full(size, np.nan)
        self.kinds = np.zeros(size, np.uint8)
        self._word_at = np.zeros(size, np.uint32)
        self._words = [strings.from_list([""])]
        self._word_count = 1

    def put_words(self, where: Indices, words: pa.Array, kind: int | None = None) -> None:
        """Keep a word for each of some cells, and give them a kind if one is named."""
        self._word_at[where] = np.arange(self._word_count, self._word_count + len(words))
        self._words.append(words)
        self._word_count += len(words)
        if kind is not None:
            self.kinds[where] = kind

    def finish(self, rows: int, columns: int) -> Cells:
        """Return the first `rows * columns` cells, row after row."""
        self.kinds[(self.kinds == EMPTY) & ~np.isnan(self.numbers)] = NUMBER
        size = rows * columns
        return Cells(
            self.numbers[:size].reshape(rows, columns),
            self.kinds[:size].reshape(rows, columns),
            self._word_at[:size].reshape(rows, columns),
            pa.concat_arrays(self._words),
        )


def are_whole(numbers: Floats) -> bool:
    return bool((numbers == np.round(numbers)).all())
