"""Runs an analysis under the other readings of its study, and says what that took away."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager

from rankindep_cli._control.readings import Claims, Reading
from rankindep_cli._design import Design
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Assumption, Note, RankindepError, TooLargeError, listed

Answers = Mapping[Hashable, Claims]  # By the question, such as "verdict" or "pairs".


class OtherReadings:
    """What an analysis claims under each reading of a design that is in doubt."""

    def __init__(self, design: Design, answers_under: Callable[[Design], Answers]) -> None:
        self._answers = [_by_each_way(ways, answers_under) for ways in design.readings]

    def __getitem__(self, question: Hashable) -> list[Reading]:
        return [[way.get(question, Claims.none()) for way in ways] for ways in self._answers]


NO_OTHER_READINGS = OtherReadings(Design(), lambda _: {})


def _by_each_way(
    ways: tuple[Design, ...], answers_under: Callable[[Design], Answers]
) -> list[Answers]:
    """A way for which the rows are too few is passed over. If all are, nothing holds."""
    answers = []
    for way in ways:
        try:
            answers.append(answers_under(way))
        except TooLargeError:
            raise
        except RankindepError:
            continue
    return answers or [{}]


@contextmanager
def explaining_errors(design: Design) -> Iterator[None]:
    """Let an error say what was assumed, since it may speak of an option that nobody gave."""
    try:
        yield
    except RankindepError as error:
        if not design.certainties:
            raise
        way_out = f"To take the rows as they are, give {option('as_is', True)}."
        raise type(error)(f"{_certainties(design)} {error} {way_out}") from None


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
