"""The number in each observation's name: 18, CT18 or ZT4_rep2."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, RankindepError, number_text, quote, quote_some
from ..messages import together
from .roles import NAMES, Role

_NUMBER = re.compile(
    r"""
    (?P<tag>[^\W\d_]*) (?P<gap>[\W_]?) (?P<digits>\d+(?:[.,]\d+)?)
    (?: [ _]? (?P<last_word>[^\W\d_]+) (?![^\W_]|[\W_]\d)  # No number follows it: 4_h
      | (?P<suffix>[^\W\d_]+) (?=[\W_])                    # It clings to the digits: 4h_2
    )?
    """,
    re.VERBOSE,
)
_UNITS = {
    **dict.fromkeys(("sec", "secs"), "seconds"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "hpi", "hpf"), "hours"),
    **dict.fromkeys(("d", "day", "days", "dpi", "dpf"), "days"),
    **dict.fromkeys(("w", "wk", "week", "weeks"), "weeks"),
    **dict.fromkeys(("mo", "month", "months"), "months"),
    **dict.fromkeys(("y", "yr", "year", "years"), "years"),
    **{unit: unit for unit in ("nm", "um", "µm", "mm", "ng", "ug", "µg", "mg")},
}
_TIME_TAGS = {"zt", "ct", "t", "d", "tp", "time", "timepoint", "hr", "hour", "day", "week", "month"}
_REPLICATE_TAGS = {"rep", "repl", "replicate", "r", "batch", "lane", "run"}
_ACCESSION = re.compile(r"(GSM|[SED]R[RXS]|SAM[NED]A?|ENC[A-Z]{2})\d{3,}")
_FRACTION_OR_REPLICATE = re.compile(r"\d+\.[1-4]")  # R turns a second CT18 into CT18.1.


class _Number(NamedTuple):
    """Some digits, the letters before them in lower case, and any known unit after them."""

    tag: str
    is_after_dash: bool
    digits: str
    unit: str

    @property
    def value(self) -> float:
        size = float(self.digits.replace(",", "."))
        return -size if self.is_after_dash and not self.tag else size

    @property
    def is_time(self) -> bool:
        return self.tag in _TIME_TAGS or bool(self.unit)

    @property
    def any_unit(self) -> str:
        """Its unit, or else one that stands before it, as in day3. One letter may be anything."""
        return self.unit or (_UNITS.get(self.tag, "") if len(self.tag) > 1 else "")


class _UnusableError(Exception):
    """A `problem` with the numbers, and the `names` that show it."""

    def __init__(self, problem: str, names: Sequence[str]) -> None:
        self.problem = problem
        self.names = names


def numbers_in_names(names: Sequence[str], role: Role, notes: list[Note]) -> list[float]:
    """Take from each name the number that is marked as a time, or else the one that varies."""
    found = [_numbers(name) for name in names]
    lacking = [name for name, numbers in zip(names, found, strict=True) if not numbers]
    if lacking:
        raise RankindepError(
            f"{option(role, NAMES)} needs a number in every name, and there is none in "
            f"{quote_some(lacking)}. Leave such a column out with {option('exclude')}. Or: "
            f"{_way_out(role)}"
        )
    try:
        chosen = _choose(names, found)
        _check_measured(names, chosen)
        _check_comparable(names, chosen)
    except _UnusableError as error:
        is_pair = len(error.names) == 2
        shown = " and ".join(map(quote, error.names)) if is_pair else quote_some(error.names, 3)
        raise RankindepError(
            f"{option(role, NAMES)} cannot use {shown}: {error.problem}. {_way_out(role)}"
        ) from None

    examples = dict.fromkeys([0, len(names) // 2, len(names) - 1])
    taken = ", ".join(f"{number_text(chosen[i].value)} from {quote(names[i])}" for i in examples)
    notes.append(f"{subject_of_names(role)} is the number in each observation's name: {taken}.")
    return [number.value for number in chosen]


def subject_of_names(role: Role) -> str:
    return "x" if role is Role.X else option(role, NAMES)


def _way_out(role: Role) -> str:
    options = together(option("samples", "FILE"), option(role, "COLUMN"))
    return f"Put each sample's value in a sample sheet, and give {options}."


def _numbers(name: str) -> list[_Number]:
    numbers = []
    for match in _NUMBER.finditer(name):
        starts_word = not name[: match.start()][-1:].isalnum()
        after = match["last_word"] or match["suffix"] or ""
        number = _Number(
            tag=match["tag"].lower(),
            is_after_dash=match["gap"] in ("-", "−") and starts_word,
            digits=match["digits"],
            unit=_UNITS.get(after.lower(), ""),
        )
        numbers.append(number)
    return numbers


def _choose(names: Sequence[str], found: list[list[_Number]]) -> Sequence[_Number]:
    """Choose one of the numbers that were `found` in each name."""
    times = [[each for each in numbers if each.is_time] for numbers in found]
    others = [[each for each in numbers if each.tag not in _REPLICATE_TAGS] for numbers in found]
    has_times = all(times) and _are_of_one_length(times)
    pool = times if has_times else others
    if _are_of_one_length(pool):
        slots = zip(*pool, strict=True)
        varying = [slot for slot in slots if len({number.value for number in slot}) > 1]
        if len(varying) == 1:
            return varying[0]
    if len({tuple(numbers) for numbers in (times if all(times) else others)}) == 1:
        problem = "the time or number is the same in all, apart from replicate numbers"
    else:
        problem = "they hold several numbers, and it is not clear which is x"
    raise _UnusableError(problem, names)


def _are_of_one_length(lists: list[list[_Number]]) -> bool:
    return len(set(map(len, lists))) == 1


def _check_measured(names: Sequence[str], chosen: Sequence[_Number]) -> None:
    """Stop where the numbers only tell the samples apart."""
    if all(number.is_time for number in chosen):
        return
    if all(map(_ACCESSION.match, names)):
        raise _UnusableError("they are accession numbers, which measure nothing", names)
    numbers_by_stem: dict[str, set[float]] = defaultdict(set)
    for name, number in zip(names, chosen, strict=True):
        stem = name.rpartition(number.digits)[0].lower()
        numbers_by_stem[stem].add(number.value)
    groups = list(numbers_by_stem.values())
    count_each_group = all(min(group) == 1 and max(group) <= len(group) + 1 for group in groups)
    count_all = sorted(number.value for number in chosen) == list(range(1, len(names) + 1))
    if 1 < len(groups) < len(names) and (count_each_group or count_all):
        raise _UnusableError(f"the numbers count the replicates of {len(groups)} groups", names)


def _check_comparable(names: Sequence[str], chosen: Sequence[_Number]) -> None:
    """Stop where the digits alone would put the observations in a wrong order."""
    named = list(zip(names, chosen, strict=True))
    name_by_unit = {number.any_unit: name for name, number in named if number.any_unit}
    if len(name_by_unit) > 1:
        raise _UnusableError("the numbers are in different units", list(name_by_unit.values())[:2])
    name_by_dash = {number.is_after_dash: name for name, number in named if number.tag}
    if len(name_by_dash) > 1:
        examples = [name_by_dash[True], name_by_dash[False]]
        raise _UnusableError("the dash could be a minus sign", examples)
    for name, number in named:
        if _FRACTION_OR_REPLICATE.fullmatch(number.digits) and not number.unit:
            problem = "the digit after the point could be a fraction or a replicate"
            raise _UnusableError(problem, [name])
