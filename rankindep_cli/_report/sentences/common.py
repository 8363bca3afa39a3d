"""The words that suit any analysis: what qualifies its verdict, and what it guarantees."""

from collections import Counter
from typing import NamedTuple

from rankindep_cli._analysis.results import Result
from rankindep_cli._runtime.wording import listed, visible
from ..numbers import percent_text

NO_PROOF = "That does not prove independence: a weak dependence can go unseen."
_LONGEST_PATTERN = 34

# After these adjustments, the values that are tested are residuals or means.
_CHANGING_VALUES = {"given", "serial", "relative", "average"}


class _Predicate(NamedTuple):
    singular: str
    plural: str


_SHAPES = {
    "rising": _Predicate("is rising", "are rising"),
    "falling": _Predicate("is falling", "are falling"),
    "u": _Predicate("is U-shaped", "are U-shaped"),
    "hump": _Predicate("is a hump", "are humps"),
    "wave": _Predicate("is a wave", "are waves"),
    "groups": _Predicate("differs by category", "differ by category"),
    "other": _Predicate("has no plain shape", "have no plain shape"),
}


def conditions(result: Result) -> str:
    """Return what qualifies a verdict, such as " within site, given age", or nothing."""
    text = ""
    if result.relative:
        text += " in relative amounts"
    if result.average:
        text += f" in the means by {listed(result.average)}"
    if result.serial:
        text += " in their innovations"
    if result.within:
        text += f" within {listed(result.within)}"
    if result.given:
        text += f", given {listed(result.given)}"
    return text


def is_adjusted(result: Result) -> bool:
    """Tell whether the values that were tested differ from the file's own."""
    return not _CHANGING_VALUES.isdisjoint(result.plan.adjustment)


def guarantee(result: Result, thing: str) -> str:
    """Say how rare false findings are. The `thing` that is found is "pair" or "variable"."""
    level = percent_text(result.alpha)
    if result.control == "fdr":
        return f"On average, at most {level} of the {thing}s found are false."
    return f"The chance that any {thing} found is false is kept to {level}."


def have_shape(shape: str, count: int) -> str:
    """Return the predicate that gives so many findings a shape, such as "are humps"."""
    predicate = _SHAPES[shape]
    return predicate.singular if count == 1 else predicate.plural


def count_shapes(shapes: list[str]) -> str:
    """Count the findings of each shape, as in "3 are rising and 1 is a hump"."""
    counts = Counter(shapes).most_common()
    return listed([f"{count:,} {have_shape(shape, count)}" for shape, count in counts])


def pattern_text(pattern: str) -> str:
    """Return a pair's pattern, such as "higher in Gentoo", cut to fit in a line beside others."""
    text = visible(pattern)
    if len(text) > _LONGEST_PATTERN:
        return f"{text[: _LONGEST_PATTERN - 1].rsplit(', ', 1)[0]}…"
    return text
