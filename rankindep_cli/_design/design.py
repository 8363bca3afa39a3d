"""The `Design` of a study, as the user states it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypedDict

from rankindep_cli._data.matrix import Predictor, Study
from rankindep_cli._runtime.wording import Note
from .crossing import labels_to_cross, with_rare_gaps_as_a_level
from .visits import Subjects


@dataclass(frozen=True, kw_only=True)
class Asked:
    """What the user said of the rows, and whether they are to be screened against x.

    The options that name columns are in the `Study`. An analysis that only `describes` the data
    adjusts nothing unasked, so to it even what is certain is a doubt.
    """

    serial: bool = False
    season: int | None = None
    relative: bool = False
    is_screen: bool = False
    describes: bool = False


class Sign(NamedTuple):
    """A sign that the rows are not alike.

    Attributes:
        name: "serial", "subjects" or "relative".
        evidence: What was seen, as a sentence begins.
        remedy: The options that allow for it.
    """

    name: str
    evidence: str
    remedy: str


class Reported(TypedDict):
    """A design as the fields of a result give it."""

    within: tuple[str, ...]
    given: tuple[str, ...]
    serial: bool
    relative: bool
    average: tuple[str, ...]
    season: int | None


class Spared(NamedTuple):
    """A category whose own pairs are just what the doubt about it says: that its levels differ.

    Attributes:
        place: Among the study's variables.
        design: What those pairs must hold under, if there are other doubts.
    """

    place: int
    design: "Design | None"


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """How the rows of a study are not alike. `Design()` says that they are independent.

    Its annotations have one value for each row of the study as it was read.

    Attributes:
        strata: Rows are compared only with those that agree in all of these.
        covariates: Numbers and labels whose effects are taken out of every variable.
        subjects: Rows that agree in all of these are one subject's, and are averaged.
        serial: Whether the rows follow one another in time, within each stratum.
        ignores_dates: Whether they do so in the order of the file, whatever their dates.
        season: The number of rows after which such series repeat, if they do.
        relative: Whether the rows' totals are only depth or size, so that just ratios count.
        is_screen: Whether the variables are tested against x, and not in pairs.
        certainties: The signs by which some of the above was set unasked.
        doubts: The signs that there may be more to allow for.
        readings: What the study would then be. A finding must hold in each reading, and does so if
            it holds by any of that reading's designs.
        spared: In a reading, a category that was taken for the subjects.
        notes: What else the reader should know of the design.
    """

    strata: tuple[Predictor, ...] = ()
    covariates: tuple[Predictor, ...] = ()
    subjects: tuple[Predictor, ...] = ()
    serial: bool = False
    ignores_dates: bool = False
    season: int | None = None
    relative: bool = False
    is_screen: bool = False
    certainties: tuple[Sign, ...] = ()
    doubts: tuple[Sign, ...] = ()
    readings: tuple[tuple["Design", ...], ...] = ()
    spared: Spared | None = None
    notes: tuple[Note, ...] = ()

    def with_notes(self, *notes: Note) -> Self:
        return replace(self, notes=(*self.notes, *notes))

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


def stated(study: Study, asked: Asked) -> Design:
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
