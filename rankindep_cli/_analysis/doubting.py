"""Runs an analysis under the other readings of its study, and says what that took away."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from rankindep_cli._control.readings import Claims, Reading
from rankindep_cli._design import Design
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, Note, RankindepError, TooLargeError, listed

Question = TypeVar("Question")


def other_readings(
    design: Design, claims_under: Callable[[Design], Mapping[Question, Claims]]
) -> dict[Question, list[Reading]]:
    """Return, for each question that an analysis answers, its claims under each other reading."""
    readings = [_by_each_way(ways, design, claims_under) for ways in design.readings]
    questions = {question for ways in readings for claims in ways for question in claims}
    nothing = Claims.of_verdict(1.0, is_bound=False)
    return {
        question: [[claims.get(question, nothing) for claims in ways] for ways in readings]
        for question in questions
    }


def _by_each_way(
    ways: tuple[Design, ...],
    design: Design,
    claims_under: Callable[[Design], Mapping[Question, Claims]],
) -> list[Mapping[Question, Claims]]:
    """A way that these data cannot serve is passed over, if the reading has another."""
    answers = []
    for way in ways:
        try:
            answers.append(claims_under(way))
        except RankindepError as error:
            if isinstance(error, TooLargeError) or (way is ways[-1] and not answers):
                raise _explained(error, _doubts(design)) from None
    return answers


@contextmanager
def explaining_errors(design: Design) -> Iterator[None]:
    """Let an error say what was assumed, since it may speak of an option that nobody gave."""
    try:
        yield
    except RankindepError as error:
        if not design.certainties:
            raise
        raise _explained(error, _certainties(design)) from None


def design_notes(design: Design, doubtful: int, thing: str) -> Iterator[Note]:
    """Say what was detected. So many of the `thing`, such as "pair", were lost to the doubts."""
    if design.certainties:
        yield Assumption(_certainties(design))
    if design.doubts:
        text = _doubts(design)
        if doubtful:
            holds = f"{thing} holds" if doubtful == 1 else f"{thing}s hold"
            text += f" {doubtful:,} more {holds} only with {option('as_is', True)}."
        yield Assumption(text)
    yield from design.notes


def _certainties(design: Design) -> str:
    signs = design.certainties
    return " ".join(f"{each.evidence}, so this ran as with {each.remedy}." for each in signs)


def _doubts(design: Design) -> str:
    evidence = " ".join(f"{each.evidence}." for each in design.doubts)
    remedies = listed([each.remedy for each in design.doubts])
    return f"{evidence} So a finding must also hold with {remedies}."


def _explained(error: RankindepError, reason: str) -> RankindepError:
    as_is = option("as_is", True)
    return type(error)(f"{reason} {error} To take the rows as they are, give {as_is}.")
