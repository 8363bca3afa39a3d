"""The `Design` of a study, and `detect`, which finds it."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TypedDict

from rankindep_cli._data.matrix import Predictor, Study
from .crossing import labels_to_cross, with_rare_gaps_as_a_level
from .visits import Subjects


class DesignOption(StrEnum):
    """The options by which a user states a design. Each value is the library's keyword."""

    WITHIN = "within"
    GIVEN = "given"
    SERIAL = "serial"
    RELATIVE = "relative"
    AVERAGE = "average"
    SEASON = "season"


@dataclass(frozen=True, kw_only=True)
class Asked:
    """What the user said of the rows, and whether they are to be screened against x.

    The options that name columns are in the `Study`.
    """

    serial: bool = False
    season: int | None = None
    relative: bool = False
    is_screen: bool = False


class Reported(TypedDict):
    """A design as the fields of a result give it."""

    within: tuple[str, ...]
    given: tuple[str, ...]
    serial: bool
    relative: bool
    average: tuple[str, ...]
    season: int | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """How the rows of a study are not alike. `Design()` says that they are independent.

    Its annotations have one value for each row of the study as it was read.

    Attributes:
        strata: Rows are compared only with those that agree in all of these.
        covariates: Numbers and labels whose effects are taken out of every variable.
        subjects: Rows that agree in all of these are one subject's, and are averaged.
        serial: Whether the rows follow one another in time, within each stratum.
        season: The number of rows after which such series repeat, if they do.
        relative: Whether the rows' totals are only depth or size, so that just ratios count.
        is_screen: Whether the variables are tested against x, and not in pairs.
    """

    strata: tuple[Predictor, ...] = ()
    covariates: tuple[Predictor, ...] = ()
    subjects: tuple[Predictor, ...] = ()
    serial: bool = False
    season: int | None = None
    relative: bool = False
    is_screen: bool = False

    @property
    def takes_shares(self) -> bool:
        """Whether relative counts are divided by the rows' sizes, and not fitted to them."""
        return self.relative and self.is_screen and not self.serial

    @property
    def reported(self) -> Reported:
        """The fields of a result that say how its rows were treated."""
        return Reported(
            within=_names(self.strata),
            given=_names(self.covariates),
            serial=self.serial,
            relative=self.relative,
            average=_names(self.subjects),
            season=self.season,
        )

    @property
    def adjustment(self) -> tuple[str, ...]:
        """The names of the options that apply, as `Plan.adjustment` lists them."""
        return tuple(name for name, value in self.reported.items() if value)


def detect(study: Study, asked: Asked) -> Design:
    """Return the design that the user stated."""
    if study.average:
        study = _split_by_groups(study, asked)
    crossed_labels = labels_to_cross(study)
    added = [each for each in study.given if each not in crossed_labels]
    return Design(
        strata=(*study.within, *crossed_labels),
        covariates=tuple(with_rare_gaps_as_a_level(each) for each in added),
        subjects=tuple(study.average),
        serial=asked.serial,
        season=asked.season,
        relative=asked.relative,
        is_screen=asked.is_screen,
    )


def _split_by_groups(study: Study, asked: Asked) -> Study:
    """Give a subject a mean in each group that its rows fall in, by x or by the strata.

    If most subjects are in several of x's groups, a screen compares each with itself.
    """
    subjects = Subjects(study.average)
    splits = [each for each in study.within if subjects.count_varying(each)]
    within = study.within
    if study.x is not None and _makes_groups(study.x) and not subjects.is_steady(study.x):
        splits.append(study.x)
        if asked.is_screen and subjects.count_varying(study.x) > len(subjects.sizes) / 2:
            named = {each.name for each in within}
            within += tuple(each for each in study.average if each.name not in named)
    return replace(study, average=(*study.average, *splits), within=within)


def _makes_groups(x: Predictor) -> bool:
    """Tell whether x is a label, or whole numbers that repeat, as those of clusters do."""
    return x.is_grouping and not (x.values % 1 > 0).any()


def _names(annotations: tuple[Predictor, ...]) -> tuple[str, ...]:
    return tuple(each.name for each in annotations)
