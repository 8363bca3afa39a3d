"""What the user can say about a file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, TypedDict

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import as_list, did_you_mean, quote_some
from .errors import DialectError
from .lists import as_texts, split_list, split_names
from .messages import wrong_value
from .table.spelling import rough_value

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_NO_SEPARATORS = '"\r\n\0.-+'  # They quote cells, end lines, or are part of numbers.


class Reading(TypedDict, total=False):
    """The options that say how to read the data, which every analysis takes."""

    transpose: bool | None
    columns: str | Iterable[str]
    exclude: str | Iterable[str]
    na: str | float | Iterable[str | float]
    sep: str | None
    decimal: str | None
    encoding: str | None
    header: bool | None
    pivot: str | Iterable[str] | None
    table: str | int | None
    id: str | None
    skip: int | None
    where: str | Iterable[str] | Mapping[str, object]
    levels: str | Iterable[str] | Iterable[Iterable[str]]
    as_is: bool


class Categories(Enum):
    """Which columns of text an analysis takes as variables."""

    NAMED = auto()  # Only those with two values that `columns` names.
    TWO_VALUED = auto()
    ALL = auto()


class IdNames(NamedTuple):
    """What the ids are called in the data, and in a second table or sheet. Either may be ''."""

    ours: str
    theirs: str


@dataclass(frozen=True)
class ReadOptions:
    """How to read a source. Whatever is None is detected from it.

    Each field may be given in any form that `Reading` allows, and is kept in the form shown here.

    Attributes:
        transpose: Whether the variables are in rows.
        columns: Names or globs of the columns to use, as the file is written, before transposing.
            An item may be a comma-separated list.
        exclude: Likewise, the columns to leave out.
        na: Further spellings of a missing value.
        sep: The separator of cells. One space means any run of spaces and tabs.
        decimal: The decimal mark.
        encoding: The encoding of text.
        header: Whether the first row names the columns.
        pivot: The columns of a long table that hold the observation, the variable and the value.
        table: A sheet, a layer, or one of several stacked tables.
        id: The columns that name the observations, or '@order' to match them by position.
        skip: The number of lines to ignore at the top.
        where: The conditions that an observation must meet.
        levels: Scales, each a list of words from lowest to highest.
        as_is: Whether the values are taken as written, and nothing is detected about the study.
        labels: The names that may be those of labels, whose numbers keep their spelling.
        categories: Which columns of text are variables.
        keeps_empty: Whether an observation without any value stays, since its gaps mean something.
        is_second_table: Whether the source is the second table, which other options choose from.
    """

    transpose: bool | None = None
    columns: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    na: tuple[str, ...] = ()
    sep: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    pivot: tuple[str, ...] | None = None
    table: str | int | None = None
    id: str | None = None
    skip: int | None = None
    where: tuple[str, ...] = ()
    levels: tuple[tuple[str, ...], ...] = ()
    as_is: bool = False
    labels: tuple[str, ...] = ()
    categories: Categories = Categories.NAMED
    keeps_empty: bool = False
    is_second_table: bool = False

    def __post_init__(self) -> None:
        normalised = {
            "columns": as_texts(self.columns),
            "exclude": as_texts(self.exclude),
            "na": as_texts(self.na),
            "where": _conditions(self.where),
            "levels": _scales(self.levels),
            "pivot": None if self.pivot is None else _three_names(self.pivot),
            "sep": None if self.sep is None else _separator(self.sep),
        }
        for name, value in normalised.items():
            object.__setattr__(self, name, value)
        if self.skip is not None and not str(self.skip).isdecimal():
            raise wrong_value("skip", "a whole number of lines", self.skip)
        if self.decimal not in (None, ".", ","):
            raise wrong_value("decimal", "'.' or ','", self.decimal)
        if self.encoding is not None:
            _check_encoding(self.encoding)

    @property
    def na_codes(self) -> list[float]:
        """The numbers among `na`. So -200 also covers -200.0."""
        values = (rough_value(text.strip()) for text in self.na)
        return [value for value in values if value is not None]

    @property
    def is_way_round_open(self) -> bool:
        """Whether nothing says yet if the variables are the columns or the rows."""
        return self.transpose is None and not (self.pivot or self.is_second_table)

    @property
    def is_in_order(self) -> bool:
        """Whether `id` asks for matching by position."""
        return self.id == "@order"

    @property
    def ids(self) -> IdNames:
        if self.is_in_order:
            return IdNames("", "")
        ours, _, theirs = ",".join(as_texts(self.id)).partition("=")
        return IdNames(ours, theirs or ours)

    @property
    def columns_keyword(self) -> str:
        """The name of the option that chooses this source's columns."""
        return "against_columns" if self.is_second_table else "columns"

    def names_variable(self, name: str) -> bool:
        """Tell whether `columns` has this very name. A glob that matches it does not count."""
        return name in self._named

    @cached_property
    def _named(self) -> set[str]:
        return {name for item in self.columns for name in (item, *split_names(item))}

    def leaving_out(self, names: Sequence[str]) -> str:
        """Write the option that leaves these columns or rows of this source out."""
        if self.is_second_table:
            return f"{option('against_columns')} naming only the others"
        return option("exclude", names)


def choose_table(wanted: str | int, names: Sequence[str], noun: str, listing: str = "") -> int:
    """Return the position of the table that is wanted by its name, or else by its number from 1.

    Args:
        wanted: The option `table`.
        names: The names of the tables there are. One without a name has ''.
        noun: What such a table is called in this format, such as "sheet".
        listing: How an error lists the tables, if their names do not serve.
    """
    text = str(wanted).strip()
    if text and not isinstance(wanted, int):
        lower_names = [name.lower() for name in names]
        if text in names:
            return names.index(text)
        if text.lower() in lower_names:
            return lower_names.index(text.lower())
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    given = option("table", wanted)
    if len(names) <= 1 and not any(names):
        raise DialectError(f"The input holds only one table. Leave {given} out.")
    raise DialectError(
        f"{given} is not the name of a {noun}, or its number from 1 to {len(names)}."
        f"{did_you_mean(text, names)} There are: {listing or quote_some(names, 12)}."
    )


def _conditions(where: object) -> tuple[str, ...]:
    if isinstance(where, Mapping):
        where = [f"{name}={as_list(as_texts(values))}" for name, values in where.items()]
        return as_texts(where)
    conditions = as_texts(where)
    for condition in conditions:
        if "=" not in condition[1:]:
            raise wrong_value("where", "a name and its values, as in tissue=liver,lung", condition)
    return conditions


def _scales(levels: str | Iterable[object] | None) -> tuple[tuple[str, ...], ...]:
    """Take one scale or several, each a list of words or a comma-separated text."""
    if levels is None:
        return ()
    items = [levels] if isinstance(levels, str) else list(levels)
    are_words = not any("," in str(item) or len(as_texts(item)) > 1 for item in items)
    if are_words and len(items) > 1:
        return (_scale(items),)
    return tuple(map(_scale, items))


def _scale(given: object) -> tuple[str, ...]:
    words = split_list(given) if isinstance(given, str) else as_texts(given)
    different = {word.lower() for word in words if word}
    if len(different) < max(len(words), 2):
        wanted = "two or more different words from lowest to highest, as in never,sometimes,often"
        raise wrong_value("levels", wanted, as_list(words))
    return words


def _three_names(pivot: object) -> tuple[str, ...]:
    names = as_texts(pivot)
    if len(names) == 1:
        names = tuple(name.strip() for name in names[0].split(","))
    if len(set(names)) != 3 or len(names) != 3 or not all(names):
        wanted = "three different columns: the observation's, the variable's and the value's"
        raise wrong_value("pivot", f"{wanted}, as in date,ticker,price", ",".join(names))
    return names


def _separator(spelling: object) -> str:
    sep = _SEPARATOR_NAMES.get(str(spelling).lower(), str(spelling))
    if len(sep) != 1 or not sep.isascii() or sep.isalnum() or sep in _NO_SEPARATORS:
        raise wrong_value("sep", "one punctuation character, 'tab' or 'space'", spelling)
    return sep


def _check_encoding(encoding: str) -> None:
    try:
        "".encode(encoding)
    except (LookupError, TypeError, ValueError):
        usual = "a known text encoding, such as utf-8, utf-16, cp1252 or latin-1"
        raise wrong_value("encoding", usual, encoding) from None
