"""The number in each observation's name: 18, CT18 or ZT4_rep2."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rankindep_cli._runtime.wording import Note, RankindepError, number_text, quote, quote_some

# The letters before a number, a gap, its digits, and the letters that end a word after it.
_NUMBER = re.compile(
    r"([^\W\d_]*)([\W_]?)(\d+(?:[.,]\d+)?)"
    r"(?:[ _]?([^\W\d_]+)(?![^\W_]|[\W_]\d)|([^\W\d_]+)(?=[\W_]))?"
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
_WAY_OUT = "Put each sample's value in a sample sheet, and give --samples FILE --x COLUMN."


class _Number(NamedTuple):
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


def numbers_in_names(names: Sequence[str], subject: str, notes: list[Note]) -> list[float]:
    """Take the one number that varies, else the one marked as a time, else stop."""
    found = [_numbers(name) for name in names]
    if lacking := [name for name, numbers in zip(names, found, strict=True) if not numbers]:
        raise RankindepError(
            f"--x @names needs a number in every name, and there is none in {quote_some(lacking)}. "
            f"Leave such a column out with --exclude. Or: {_WAY_OUT}"
        )
    chosen = _choose(names, found)
    _check_measured(names, chosen)
    _check_comparable(names, chosen)
    examples = dict.fromkeys((0, len(names) // 2, len(names) - 1))
    taken = ", ".join(f"{number_text(chosen[i].value)} from {quote(names[i])}" for i in examples)
    notes.append(f"{subject} is the number in each observation's name: {taken}.")
    return [number.value for number in chosen]


def _numbers(name: str) -> list[_Number]:
    numbers = []
    for match in _NUMBER.finditer(name):
        tag, gap, digits = match[1].lower(), match[2], match[3]
        is_sign = gap in ("-", "−") and not name[: match.start()][-1:].isalnum()
        unit = _UNITS.get((match[4] or match[5] or "").lower(), "")
        numbers.append(_Number(tag, is_sign, digits, unit))
    return numbers


def _choose(names: Sequence[str], found: list[list[_Number]]) -> Sequence[_Number]:
    times = [[number for number in numbers if number.is_time] for numbers in found]
    others = [[n for n in numbers if n.tag not in _REPLICATE_TAGS] for numbers in found]
    for pool in (times, others):
        if len(set(map(len, pool))) == 1:
            slots = zip(*pool, strict=True)
            varying = [slot for slot in slots if len({number.value for number in slot}) > 1]
            if len(varying) == 1:
                return varying[0]
            if pool[0]:
                break
    if len({tuple(numbers) for numbers in (times if all(times) else others)}) == 1:
        problem = "the time or number is the same in all, apart from replicate numbers"
    else:
        problem = "they hold several numbers, and it is not clear which is x"
    raise _refusal(problem, *names)


def _refusal(problem: str, *names: str) -> RankindepError:
    shown = quote_some(names, 3) if len(names) > 2 else " and ".join(map(quote, names))
    return RankindepError(f"--x @names cannot use {shown}: {problem}. {_WAY_OUT}")


def _check_measured(names: Sequence[str], chosen: Sequence[_Number]) -> None:
    """Stop where the numbers only tell the samples apart."""
    if all(number.is_time for number in chosen):
        return
    by_stem: dict[str, set[float]] = defaultdict(set)
    for name, number in zip(names, chosen, strict=True):
        by_stem[name.rpartition(number.digits)[0].lower()].add(number.value)
    groups = list(by_stem.values())
    each_from_one = all(
        min(numbers) == 1 and max(numbers) <= len(numbers) + 1 for numbers in groups
    )
    running = sorted(number.value for number in chosen) == list(range(1, len(names) + 1))
    if all(map(_ACCESSION.match, names)):
        raise _refusal("they are accession numbers, which measure nothing", *names)
    if 1 < len(groups) < len(names) and (each_from_one or running):
        raise _refusal(f"the numbers count the replicates of {len(groups)} groups", *names)


def _check_comparable(names: Sequence[str], chosen: Sequence[_Number]) -> None:
    """Stop where the digits alone would put the observations in a wrong order."""
    named = list(zip(names, chosen, strict=True))
    units = {n.unit or _UNITS.get(n.tag if len(n.tag) > 1 else "", ""): name for name, n in named}
    units.pop("", None)
    if len(units) > 1:
        raise _refusal("the numbers are in different units", *list(units.values())[:2])
    dashes = {number.is_after_dash: name for name, number in named if number.tag}
    if len(dashes) > 1:
        raise _refusal("the dash could be a minus sign", dashes[True], dashes[False])
    for name, number in named:
        if re.fullmatch(r"\d+\.[1-4]", number.digits) and not number.unit:
            raise _refusal("the digit after the point could be a fraction or a replicate", name)
