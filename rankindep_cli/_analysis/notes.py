"""What every analysis says of its ties, its gaps and its rows."""

from collections.abc import Iterator, Sized
from typing import NamedTuple

import numpy as np

from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import CHEAP_SUMS, coefficient
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, counted, listed, share_text
from .plan import Plan
from .survey import Survey

_HIDING = 0.035  # Five equally common values lose 0.04 of their ranks' variance when broken.


class _Coefficients(NamedTuple):
    """Those that follow the plan on ties and gaps, and any that break and fill them regardless."""

    following: list[str]
    at_random: list[str]


def survey_notes(survey: Survey, plan: Plan) -> Iterator[Note]:
    """Say what became of the gaps and the ties, and what is in doubt about the rows."""
    has_coarse = plan._treatment.has_bends and bool(survey.is_coarse.any())
    coefficients = _by_treatment(survey, plan, has_coarse)
    at_random = listed(coefficients.at_random) if coefficients.at_random else ""
    yield from gap_notes(survey.sample, plan.missing, at_random)
    if has_coarse and survey.needs.on_fine and not survey.sample.covariates:
        yield _coarse_note(survey, plan)
    if survey.ranked.tied_cells[: len(survey.sample.names)].any():
        yield _tie_note(survey, plan, coefficients)
    for doubt in survey.doubts:
        yield doubt.caution


def residual_tau_notes(sample: Sample, plan: Plan) -> list[str]:
    """Say what a test of tau's size is about, where there are covariates."""
    if not sample.covariates:
        return []
    note = "Tau is that of the residuals from the adjustment."
    if plan.ties != "none":
        note += " Those of a variable with many ties are rough, which weakens its taus."
    return [note]


def score_notes(sample: Sample, groups: Sized) -> list[str]:
    """Say so if the groups' scores were asked for, and there are no groups."""
    if sample.ids is None or len(groups):
        return []
    return [f"There are no groups, so {option('out_scores')} has only the observations' names."]


def _by_treatment(survey: Survey, plan: Plan, has_coarse: bool) -> _Coefficients:
    needs = survey.needs
    names = needs.with_bends if has_coarse else needs.coefficients
    bends = {name for name in names if coefficient(name).on_fine}
    following = names - bends
    if plan._treatment.by_own_laws:
        following = frozenset(name for name in following if coefficient(name).own_law)
    at_random = names - bends - following
    if bends and not (survey.sample.covariates or survey.is_coarse.all()):
        at_random |= needs.on_fine
    shown = {CHEAP_SUMS.get(name, name) for name in at_random}
    return _Coefficients(sorted(following) or ["rho"], sorted(shown))  # A bend is a kind of rho.


def _coarse_note(survey: Survey, plan: Plan) -> str:
    is_coarse = survey.is_coarse
    has_xi = survey.sample.x is not None and not (is_coarse[-1] or plan.adjustment)
    measures = "its trend, its bend and xi" if has_xi else "its trend and its bends alone"
    return (
        f"A pair with a coarse variable ({is_coarse.sum():,} of {len(is_coarse):,} have many "
        f"ties or gaps) is listed by {measures}, with its ties kept."
    )


def _tie_note(survey: Survey, plan: Plan, coefficients: _Coefficients) -> str:
    p = len(survey.sample.names)
    cells = survey.ranked.tied_cells[:p]
    share = share_text(int(cells.sum()), survey.sample.values.size)
    ties = (
        f"Ties in {np.count_nonzero(cells):,} of {counted(p, 'variable')} ({share} of the values)"
    )
    following, at_random = coefficients
    if plan.ties == "kept" and at_random:
        return (
            f"{ties} were kept by {listed(following)}, and broken at random for "
            f"{listed(at_random)}."
        )
    if plan.ties == "kept":
        rule = coefficient(following[0]).tie_rule.format(seed=option("seed"))
        return f"{ties} were kept. {rule}".rstrip()
    hiding = int((survey.ranked.noise[:p] >= _HIDING).sum())
    if not hiding:
        return f"{ties} were broken at random, which keeps the p-values valid."
    return (
        f"{ties} were broken at random, so results vary with {option('seed')}. In "
        f"{counted(hiding, 'variable')} that could hide a weak dependence, which the tau and rho "
        f"methods find better under {option('ties', 'auto')}."
    )
