"""Hands an analysis's options to the design layer."""

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Asked, Design, Handling, Missing, Ties, apply, detect
from rankindep_cli._design.design import Reported
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import RankindepError, counted, quote_some
from .options import Options


class Conditions(Reported):
    """The fields of a result that say what was asked, and how its rows were treated."""

    alpha: float
    seed: int
    control: str


def design_of(
    study: Study, options: Options, *, is_screen: bool = False, describes: bool = False
) -> Design:
    """Return the design of a study, given what the options say of its rows."""
    asked = Asked(
        serial=bool(options.serial),
        season=options.season,
        relative=bool(options.relative),
        is_screen=is_screen,
        describes=describes,
    )
    return detect(study, asked)


def handling_of(options: Options) -> Handling:
    missing = Missing.PAIRWISE if options.missing == "auto" else Missing(options.missing)
    return Handling(missing, Ties(options.ties), options.seed)


def prepare(
    design: Design,
    study: Study,
    options: Options,
    *,
    keep_constant: bool = False,
    needs_x: bool = False,
    keep_columns: bool = False,
    needs_order: bool = True,
) -> Sample:
    """Return the sample to analyse. The keywords are fields of `Handling`."""
    handling = handling_of(options)._replace(
        keep_constant=keep_constant,
        needs_x=needs_x,
        keep_columns=keep_columns,
        needs_order=needs_order,
    )
    return apply(design, study, handling)


def refuse_dropped(study: Study, sample: Sample, options: Options) -> None:
    """Stop if the sample lacks a variable that the user named, unless they asked for drops too."""
    dropped = [name for name in study.named if name in sample.left_out]
    if not dropped or options.missing == "drop-columns":
        return
    reason = sample.left_out[dropped[0]]
    alike = [name for name in dropped if sample.left_out[name] == reason]
    raise RankindepError(
        f"{option('columns')} names {counted(len(alike), 'variable')} {reason}, which cannot be "
        f"tested: {quote_some(alike)}. Name only the others."
    )


def conditions(design: Design, options: Options) -> Conditions:
    """Return the `Conditions` of an analysis, as keywords for its result."""
    return {
        "alpha": options.alpha,
        "seed": options.seed,
        "control": options.control,
        **design.reported,
    }
