"""What `test` found, in words."""

from collections.abc import Sequence
from math import pi, sin

from rankindep_cli._analysis.mutual.result import MethodResult, TestResult
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.wording import counted, listed, share_text
from ..numbers import p_claim
from ..rows import DependentPair
from .common import NO_PROOF, conditions, count_shapes, have_shape
from .statistics import is_maximum

_MANY_PAIRS = 100  # Of more, a share says what a count does not.


def headline(result: TestResult) -> str:
    """Give the one method's verdict, or count the methods that find dependence."""
    if len(result.results) == 1:
        return verdict(result, result.results[0])
    rejecting = sum(answer.reject for answer in result.results)
    return (
        f"{rejecting} of {len(result.results)} methods find dependence{conditions(result)} at "
        f"level {result.alpha:g}."
    )


def verdict(result: TestResult, answer: MethodResult) -> str:
    """Answer the question that was asked, by one method."""
    if result.stronger_than is not None:
        pair = "pair between the two tables" if result.p_against else "pair"
        strong_pair = f"{pair} has a tau beyond ±{result.stronger_than:g}"
        if_rejected = f"At least one {strong_pair}"
        otherwise = f"No evidence that any {strong_pair}"
    elif result.p_against:
        if_rejected = "The two tables are not independent"
        otherwise = "No evidence that the two tables depend on each other"
    elif result.band is not None:
        far_apart = f"variables more than {counted(result.band, 'column')} apart"
        if_rejected = f"Some {far_apart} depend on each other"
        otherwise = f"No evidence that {far_apart} depend on each other"
    else:
        if_rejected = f"The {result.p:,} variables are not all independent"
        otherwise = f"No evidence that the {result.p:,} variables depend on each other"
    claim = if_rejected if answer.reject else otherwise
    return f"{claim}{conditions(result)} ({p_claim(answer.p_value, answer.p_is_bound)})."


def meaning(result: TestResult, answer: MethodResult) -> str:
    """Say what stands behind the verdict, or what could have been found."""
    if not answer.n_rejected:
        return _without_pairs(result, answer)
    found = f"{_count_pairs(result, answer)} {_describe_shapes(answer)}"
    if answer.reject:
        return found
    rule = "the false discovery rate" if result.control == "fdr" else answer.pairs_from
    return f"The pairs go by {rule}, which asks another question. {found}"


def explain_coefficients(pairs: Sequence[DependentPair]) -> str:
    """Explain each coefficient that gives the strength of one of these pairs."""
    with_order = [pair for pair in pairs if pair.share is None]
    names = ["tau", *(pair.coefficient for pair in with_order if pair.telling_tau is None)]
    titles = []
    for name in dict.fromkeys(names):
        title = coefficient(name).title
        if not coefficient(name).symmetric:
            title += " (the larger of its two directions)"
        titles.append(title)

    sentences = []
    if with_order:
        scale = "0 for independence, toward 1 or -1 for a perfect relation"
        sentences.append(f"{listed(titles)}: {scale}.")
    if len(with_order) < len(pairs):
        sentences.append("Share: how much a category tells of its partner, from 0 to 1.")
    return " ".join([*sentences, "The strongest pairs tend to look stronger than they are."])


def _without_pairs(result: TestResult, answer: MethodResult) -> str:
    """Say what it means that no pair is named, and how strong one would have to be."""
    if not answer.reject and result.stronger_than is None:
        text = NO_PROOF
    elif not answer.reject:
        text = "That does not prove that all are weaker."
    elif all(is_maximum(picture) for picture in answer._details.pictures):
        text = "No single pair is strong enough to name."
    else:
        text = "No single pair is strong enough to name: many count together."

    tau = answer._details.findable
    if tau is None:
        return text
    correlation = sin(pi / 2 * tau)  # Greiner's relation, for a normal pair.
    return (
        f"{text} To be named four times in five, a pair would need a tau of about {tau:.2g} (a "
        f"correlation of {correlation:.2g}), or more if it has many ties or gaps."
    )


def _count_pairs(result: TestResult, answer: MethodResult) -> str:
    related = "related" if result.stronger_than is None else "that strong"
    found = answer.n_rejected
    tested = answer._details.pairs_tested
    if tested == 1:
        return f"The one pair is {related}."
    if found == tested:
        return f"All {found:,} pairs are {related}."
    subject = f"{found:,} of the {tested:,} pairs"
    is_a_percent_or_more = 100 * found >= tested
    if tested > _MANY_PAIRS and is_a_percent_or_more:
        subject += f" ({share_text(found, tested)})"
    are = "is" if found == 1 else "are"
    return f"{subject} {are} clearly {related}."


def _describe_shapes(answer: MethodResult) -> str:
    """Give the shapes of the strongest pairs, which are those that have a sketch."""
    shapes = answer.pairs["shape"][: len(answer._details.sketches)].to_pylist()
    are_all = len(shapes) == answer.n_rejected
    if len(set(shapes)) > 1:
        which = "these" if are_all else f"the strongest {len(shapes)}"
        return f"Of {which}, {count_shapes(shapes)}."
    if len(shapes) == 1:
        subject = "It" if are_all else "The strongest"
    else:
        subject = "All" if are_all else f"The strongest {len(shapes)}"
    return f"{subject} {have_shape(shapes[0], len(shapes))}."
