"""What the user can say about a file."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

from rankindep_cli._runtime.wording import RankindepError, as_list, did_you_mean, quote, quote_some
from .table.spelling import rough_value

X, WITHIN, GIVEN, AVERAGE, BY = "--x", "--within", "--given", "--average", "--by"
NOTHING_LEFT = "--where leaves no observations. Give fewer conditions."
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Reading(TypedDict, total=False):
    """The options that say how to read the data, which every analysis takes."""

    transpose: bool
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
    where: str | Iterable[str] | Mapping[str, Any]
    levels: str | Iterable[str] | Iterable[Iterable[str]]


@dataclass(frozen=True)
class ReadOptions:
    """The input flags. Whatever is None is detected from the file.

    `columns` and `exclude` hold names or globs of the file's columns as it is written, before
    transposing. An item may be a comma-separated list. A `sep` of one space means runs of spaces
    or tabs. `pivot` names the columns of a long table that hold the observation, the variable
    and the value. `table` is a sheet, a layer or one of several stacked tables. Each of `levels`
    is a list of words, and each of `where` a condition. With
    `keeps_empty`, an observation without any value stays, since its gaps mean something.
    """

    transpose: bool = False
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
    keeps_empty: bool = False

    def __post_init__(self) -> None:
        for name in ("columns", "exclude", "na"):
            object.__setattr__(self, name, as_texts(getattr(self, name)))
        object.__setattr__(self, "where", _conditions(self.where))
        object.__setattr__(self, "levels", _scales(self.levels))
        if self.pivot is not None:
            object.__setattr__(self, "pivot", _three_names(self.pivot))
        if self.sep is not None:
            object.__setattr__(self, "sep", _separator(self.sep))
        if self.skip is not None and not str(self.skip).isdecimal():
            raise _wrong("--skip", "a whole number of lines", self.skip)
        if self.decimal not in (None, ".", ","):
            raise _wrong("--decimal", "'.' or ','", self.decimal)
        try:
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            usual = "a known text encoding, such as utf-8, utf-16, cp1252 or latin-1"
            raise _wrong("--encoding", usual, self.encoding) from None

    @property
    def na_codes(self) -> list[float]:
        """The numbers among `na`. So -200 also covers -200.0."""
        return [code for text in self.na if (code := rough_value(text.strip())) is not None]

    @property
    def is_in_order(self) -> bool:
        """Whether --id asks for matching by position."""
        return self.id == "@order"

    @property
    def ids(self) -> tuple[str, str]:
        """What --id calls the ids of the data, and those of a second table or sheet."""
        ours, _, theirs = ("" if self.is_in_order else ",".join(as_texts(self.id))).partition("=")
        return ours, theirs or ours


def choose_table(wanted: str | int, names: Sequence[str], noun: str, listing: str = "") -> int:
    """The position of what --table gives by its name, or else by its number from 1."""
    text = str(wanted).strip()
    for spell in (str, str.lower):
        if text and not isinstance(wanted, int) and spell(text) in map(spell, names):
            return list(map(spell, names)).index(spell(text))
    if text.isdecimal() and 1 <= int(text) <= len(names):
        return int(text) - 1
    if len(names) <= 1 and not any(names):
        raise RankindepError(f"The input holds only one table. Leave --table {quote(text)} out.")
    raise RankindepError(
        f"--table {quote(text)} is not the name of a {noun}, or its number from 1 to {len(names)}."
        f"{did_you_mean(text, names)} There are: {listing or quote_some(names, 12)}."
    )


def label_text(label: object) -> str:
    """A frame's name for a row or column, with the levels of a tuple joined."""
    if isinstance(label, tuple):
        return "_".join(filter(None, map(label_text, label)))
    return "" if label is None else str(label)


def as_texts(items: object) -> tuple[str, ...]:
    """Take a lone name or number as a list of one, rather than as a list of its characters."""
    if items is None:
        return ()
    if isinstance(items, str) or not hasattr(items, "__iter__"):
        return (str(items),)
    return tuple(label_text(item) if isinstance(item, tuple) else str(item) for item in items)


def split_list(text: str) -> tuple[str, ...]:
    """The items of a comma-separated list. One that holds a comma stands in double quotes."""
    items = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
    return tuple(item.strip() for item in items)


def _conditions(where: object) -> tuple[str, ...]:
    if isinstance(where, Mapping):
        return tuple(f"{name}={as_list(as_texts(values))}" for name, values in where.items())
    for condition in as_texts(where):
        if "=" not in condition[1:]:
            raise _wrong("--where", "a name and its values, as in tissue=liver,lung", condition)
    return as_texts(where)


def _scales(levels: Any) -> tuple[tuple[str, ...], ...]:
    """A list of plain words is one scale."""
    items = [levels] if isinstance(levels, str) else [] if levels is None else list(levels)
    if len(items) > 1 and not any("," in str(item) or len(as_texts(item)) > 1 for item in items):
        items = [items]
    scales = tuple(split_list(item) if isinstance(item, str) else as_texts(item) for item in items)
    for words in scales:
        if len({word.lower() for word in words} - {""}) < max(len(words), 2):
            wanted = (
                "two or more different words from lowest to highest, as in never,sometimes,often"
            )
            raise _wrong("--levels", wanted, as_list(words))
    return scales


def _three_names(pivot: object) -> tuple[str, ...]:
    names = as_texts(pivot)
    if len(names) == 1:
        names = tuple(name.strip() for name in names[0].split(","))
    if len(set(names)) != 3 or len(names) != 3 or not all(names):
        wanted = "three different columns: the observation's, the variable's and the value's"
        raise _wrong("--pivot", f"{wanted}, as in date,ticker,price", ",".join(names))
    return names


def _separator(spelling: str) -> str:
    sep = _SEPARATOR_NAMES.get(str(spelling).lower(), str(spelling))
    if len(sep) != 1 or not sep.isascii() or sep.isalnum() or sep in '"\r\n\0.-+':
        raise _wrong("--sep", "one punctuation character, 'tab' or 'space'", spelling)
    return sep


def _wrong(flag: str, wanted: str, given: object) -> RankindepError:
    return RankindepError(f"{flag} takes {wanted}. It was given {quote(str(given))}.")
