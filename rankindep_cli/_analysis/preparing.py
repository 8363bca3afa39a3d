"""Hands an analysis's options to the design layer."""

from typing import Any

from rankindep_cli._data.matrix import Study
from rankindep_cli._data.sample import Sample
from rankindep_cli._design import Asked, Design, apply, detect
from .options import Options


def design_of(study: Study, options: Options) -> Design:
    """Return the design of a study, given what the options say of its rows."""
    asked = Asked(
        serial=bool(options.serial), season=options.season, relative=bool(options.relative)
    )
    return detect(study, asked)


def prepare(
    design: Design,
    study: Study,
    options: Options,
    *,
    keep_constant: bool = False,
    needs_x: bool = False,
    level: float | None = None,
) -> Sample:
    """Return the sample to analyse. The keywords are those of `apply`."""
    return apply(
        design,
        study,
        missing=options.missing,
        ties=options.ties,
        seed=options.seed,
        keep_constant=keep_constant,
        needs_x=needs_x,
        level=level,
    )


def conditions(design: Design, options: Options) -> dict[str, Any]:
    """Return the fields of a result that say what was asked, and how its rows were treated."""
    return {
        "alpha": options.alpha,
        "seed": options.seed,
        "control": options.control,
        **design.reported,
    }
