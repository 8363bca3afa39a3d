"""The kinds of value that an option takes: how each is checked, and how a shell gives it."""

import math
import operator
from collections.abc import Iterable
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import ClassVar, SupportsIndex

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, did_you_mean, listed

_LARGEST_WHOLE = 2**62  # Sums of such numbers still fit NumPy's 64-bit integers.


class Value:
    """Any value. Whoever uses it checks it, as the reader does with a column's name.

    Attributes:
        placeholder: What stands for the value in `--help`.
        parsed_as: The type that the command line makes of it.
    """

    parsed_as: ClassVar[type] = str

    def __init__(self, placeholder: str) -> None:
        self.placeholder = placeholder

    def check(self, name: str, value: object) -> object:
        """Return the value in its plain form, or refuse it as a value of the option `name`."""
        return value

    def suggestions(self) -> Iterable[str]:
        """Return the words that a shell may complete it to."""
        return ()


class Positional(Value):
    """A file that a command takes with no flag before it."""


class Repeatable(Value):
    """A value whose flag may be given several times."""

    parsed_as = list[str]


class Switch(Value):
    """True or false. On the command line it is a flag alone."""

    parsed_as = bool

    def __init__(self) -> None:
        super().__init__("")


class Folder(Value):
    """The path of a folder."""

    def __init__(self) -> None:
        super().__init__("DIR")

    def check(self, name: str, value: object) -> Path:
        if not isinstance(value, str | PathLike):
            raise RankindepError(f"{option(name)} must be a folder's path, not {value!r}.")
        return Path(value)


class Word(Value):
    """One of a few words."""

    def __init__(self, *choices: str) -> None:
        super().__init__("WORD")
        self.choices = choices

    def check(self, name: str, value: object) -> str:
        if not isinstance(value, str) or value not in self.choices:
            hint = did_you_mean(str(value), self.choices)
            choices = listed(self.choices, "or")
            raise RankindepError(f"{option(name)} must be {choices}, not {value!r}.{hint}")
        return value

    def suggestions(self) -> Iterable[str]:
        return self.choices


class Whole(Value):
    """A whole number from `least` to `most`."""

    parsed_as = int

    def __init__(self, least: int, most: int = _LARGEST_WHOLE) -> None:
        super().__init__("N")
        self.least = least
        self.most = most

    def check(self, name: str, value: object) -> int:
        if isinstance(value, bool) or not isinstance(value, SupportsIndex):
            raise RankindepError(f"{option(name)} must be a whole number, not {value!r}.")
        number = operator.index(value)
        if number < self.least:
            raise RankindepError(f"{option(name)} must be at least {self.least}, not {number}.")
        if number > self.most:
            raise RankindepError(f"{option(name)} must be at most {self.most:,}, not {number}.")
        return number


class Number(Value):
    """A number that is at least `least` and less than `below`. A refusal gives the `example`."""

    parsed_as = float

    def __init__(
        self, placeholder: str, *, least: float, below: float = math.inf, example: float
    ) -> None:
        super().__init__(placeholder)
        self.least = least
        self.below = below
        self.example = example

    def check(self, name: str, value: object) -> float:
        if isinstance(value, Real) and not isinstance(value, bool):
            number = float(value)
            if self.least <= number < self.below:
                return number
        least = round(self.least, 9)  # A bound that is barely above 0 reads as 0.
        if self.below == math.inf:
            wanted = f"be {least:g} or more"
        else:
            wanted = f"lie between {least:g} and {self.below:g}"
        raise RankindepError(
            f"{option(name)} must {wanted}, such as {self.example}, not {value!r}."
        )


class ScreenMethod(Value):
    """The name of a method of `screen`. The analysis refuses one that it does not have."""

    def __init__(self) -> None:
        super().__init__("NAME")

    def check(self, name: str, value: object) -> str:
        return str(value)

    def suggestions(self) -> Iterable[str]:
        return _methods_of("screen")


class TestMethods(Repeatable):
    """Methods of `test`: one name, a comma-separated list, or several of either."""

    def __init__(self) -> None:
        super().__init__("NAME")

    def check(self, name: str, value: object) -> tuple[str, ...]:
        if isinstance(value, str) or not isinstance(value, Iterable):
            value = [value]
        return tuple(method.strip() for item in value for method in str(item).split(","))

    def suggestions(self) -> Iterable[str]:
        return [*_methods_of("test"), "all"]


def _methods_of(command: str) -> list[str]:
    from rankindep_cli._report.text.catalogue import method_rows

    return [row["name"] for row in method_rows() if row["command"] == command]
