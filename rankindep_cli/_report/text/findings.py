"""What a test found, in words: the verdict, its pairs and their groups."""

from collections import Counter
from math import pi, sin
from typing import Any

import numpy as np

from rankindep_cli._analysis.description.details import Structure
from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._runtime.wording import counted, listed, share_text
from ..numbers import p_claim, shortened
from .page import NO_PROOF

OPPOSED = " (-)"
_MOST_NAMED = 40
_SHAPES = {  # For one pair, and for several.
    "rising": ("is rising", "are rising"),
    "falling": ("is falling", "are falling"),
    "u": ("is U-shaped", "are U-shaped"),
    "hump": ("is a hump", "are humps"),
    "wave": ("is a wave", "are waves"),
    "other": ("has no plain shape", "have no plain shape"),
}


def headline(result: TestResult) -> str:
    if len(result.results) == 1:
        return verdict(result, result.results[0])
    rejecting = sum(answer.reject for answer in result.results)
    return (
        f"{rejecting} of {len(result.results)} methods find dependence{conditions(result)} at "
        f"level {result.alpha:g}."
    )


def verdict(result: TestResult, answer: MethodResult) -> str:
    if (tau := result.stronger_than) is not None:
        which = "pair between the two tables" if result.p_against else "pair"
        claims = (
            f"At least one {which} has a tau beyond ±{tau:g}",
            f"any {which} has a tau beyond ±{tau:g}",
        )
    elif result.p_against:
        claims = "The two tables are not independent", "the two tables depend on each other"
    elif result.band is not None:
        far = f"variables more than {counted(result.band, 'column')} apart depend on each other"
        claims = f"Some {far}", far
    else:
        every = f"{result.p:,} variables"
        claims = f"The {every} are not all independent", f"the {every} depend on each other"
    claim = claims[0] if answer.reject else f"No evidence that {claims[1]}"
    return f"{claim}{conditions(result)} ({p_claim(answer.p_value, answer.p_is_bound)})."


def meaning(result: TestResult, answer: MethodResult) -> str:
    """Say what stands behind the verdict, or what could have been found."""
    if answer.n_rejected:
        found = f"{_extent(result, answer)} {_shapes(answer)}"
        if answer.reject:
            return found
        rule = "the false discovery rate" if result.control == "fdr" else answer.pairs_from
        return f"The pairs go by {rule}, which asks another question. {found}"
    opening = (
        NO_PROOF if result.stronger_than is None else "That does not prove that all are weaker."
    )
    if answer.reject:
        has_sum = any(picture.kind != "max" for picture in answer._details.pictures)
        opening = f"No single pair is strong enough to name{': many count together' * has_sum}."
    if (tau := answer._details.findable) is None:
        return opening
    return (
        f"{opening} To be named four times in five, a pair would need a tau of about {tau:.2g} (a "
        f"correlation of {sin(pi / 2 * tau):.2g}), or more if it has many ties or gaps."
    )


def _extent(result: TestResult, answer: MethodResult) -> str:
    what = "related" if result.stronger_than is None else "that strong"
    found, tested = answer.n_rejected, answer._details.pairs_tested
    if found == tested:
        return f"The one pair is {what}." if found == 1 else f"All {found:,} pairs are {what}."
    share = f" ({share_text(found, tested)})" * (100 * found >= tested > 100)
    return (
        f"{found:,} of the {tested:,} pairs{share} {'is' if found == 1 else 'are'} clearly {what}."
    )


def _shapes(answer: MethodResult) -> str:
    shapes = answer.pairs["shape"][: len(answer._details.sketches)].to_pylist()
    counts, are_all = Counter(shapes).most_common(), len(shapes) == answer.n_rejected
    if len(shapes) == 1:
        return f"{'It' if are_all else 'The strongest'} {_SHAPES[shapes[0]][0]}."
    if len(counts) == 1:
        subject = "All" if are_all else f"The strongest {len(shapes)}"
        return f"{subject} {_SHAPES[shapes[0]][1]}."
    which = "these" if are_all else f"the strongest {len(shapes)}"
    return f"Of {which}, {shapes_text(Counter(shapes))}."


def is_by_tau(pair: dict[str, Any]) -> bool:
    """Tell whether tau says how strong a pair is, which it does not of a curve."""
    is_monotone = pair["shape"] in ("rising", "falling") or pair["coefficient"] == "tau"
    return is_monotone and pair["tau"] is not None


def shapes_text(counts: Counter[str]) -> str:
    return listed([f"{n:,} {_SHAPES[shape][n > 1]}" for shape, n in counts.most_common()])


def linked(structure: Structure) -> str:
    """Say how many variables have a partner, and how many groups they form."""
    has_partner = np.isin(np.arange(len(structure.names)), np.concatenate(structure.groups))
    found, alone = int(has_partner.sum()), int((~has_partner).sum())
    groups = counted(len(structure.groups), "group")
    if structure.first < len(has_partner):
        first, second = has_partner[: structure.first], has_partner[structure.first :]
        return (
            f"{first.sum():,} of the first table's {counted(len(first), 'variable')} and "
            f"{second.sum():,} of the second's {len(second):,} have a partner, in {groups}"
        )
    if not alone:
        return f"All {found:,} variables have a partner, in {groups}"
    return (
        f"{found:,} variables have a partner, in {groups}, and {alone:,} "
        f"{'stands' if alone == 1 else 'stand'} alone"
    )


def central(structure: Structure, group: int, room: int) -> str:
    """Name a group's most central members in about `room` characters, table by table.

    One that falls as the group rises is marked. Some of those are named, however few they are.
    """
    members = structure.groups[group]
    sides = [members[members < structure.first], members[members >= structure.first]]
    sides = [side for side in sides if len(side)]
    texts = []
    for side in sides:
        shown = side[:_MOST_NAMED].tolist()
        if len(opposed := side[structure.signs[side] < 0]):
            shown = list(dict.fromkeys([*shown[:2], int(opposed[0]), *shown]))
        names = shortened([structure.names[j] for j in shown], max(room // len(sides) - 14, 24))
        names = [
            name + OPPOSED * bool(structure.signs[j] < 0)
            for name, j in zip(names, shown, strict=True)
        ]
        while len(names) > 1 and len(", ".join(names)) > room // len(sides) - 10:
            names.pop()
        more = len(side) - len(names)
        texts.append(", ".join(names) + f" (+{more:,})" * bool(more))
    return " with ".join(texts)


def conditions(result: Any) -> str:
    """Return what qualifies a verdict, with a leading space, or nothing."""
    phrases = [
        " in relative amounts" * result.relative,
        f" in the means by {listed(result.average)}" if result.average else "",
        " in their innovations" * result.serial,
        f" within {listed(result.within)}" if result.within else "",
        f", given {listed(result.given)}" if result.given else "",
    ]
    return "".join(phrases)


def is_adjusted(result: Any) -> bool:
    """Tell whether the values that were tested are residuals, not the file's own."""
    return bool({"given", "serial", "relative", "average"} & {*result.plan.adjustment})
