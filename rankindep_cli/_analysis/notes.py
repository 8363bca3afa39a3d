"""What every analysis says of its ties, its gaps and its rows."""

from collections.abc import Iterator, Sized

import numpy as np

from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.wording import Note, counted, listed, share_text
from .plan import Plan
from .survey import Survey

_HIDING = 0.035  # Five equally common values lose 0.04 of their ranks' variance when broken.


def survey_notes(survey: Survey, plan: Plan) -> Iterator[Note]:
    """Say what became of the gaps and the ties."""
    treatment = plan._treatment
    at_random = listed(survey.needs.plain) if survey.needs.plain else ""
    yield from gap_notes(survey.sample, plan.missing, at_random)
    if treatment.by_own_laws and survey.is_coarse.any():
        yield from _coarse_notes(survey, plan)
    if survey.ranked.tied_cells[: len(survey.sample.names)].any():
        yield _tie_note(survey, plan, at_random)


def residual_tau_notes(sample: Sample) -> list[str]:
    """Say what a test of tau's size is about, where variables were fitted."""
    if sample.is_scored is None:
        return []
    note = "Tau is that of the scores that the adjustment leaves."
    if sample.is_scored.any():
        note += " Those of a variable with many ties are rough, which weakens its taus."
    return [note]


def score_notes(sample: Sample, groups: Sized) -> list[str]:
    """Say so if the groups' scores were asked for, and there are no groups."""
    if sample.ids is None or len(groups):
        return []
    return [f"There are no groups, so {option('out_scores')} has only the observations' names."]


def _coarse_notes(survey: Survey, plan: Plan) -> Iterator[str]:
    if survey.facts.has_unequal_rows:  # Such variables then go by other scores.
        return
    is_coarse = survey.is_coarse
    share = f"{is_coarse.sum():,} of {len(is_coarse):,}"
    is_adjusted = survey.facts.has_fit or survey.facts.has_groups
    if survey.needs.has_replicates:
        yield "x has replicates at a few values, which were also compared as groups."
    elif survey.needs.on_fine and not survey.sample.covariates:
        has_xi = survey.sample.x is not None and not (is_coarse[-1] or survey.facts.has_fit)
        measures = "its trend, its bends and xi" if has_xi else "its trend and its bends alone"
        yield (
            f"A pair with a coarse variable ({share} have few values, or many ties or gaps) is "
            f"listed by {measures}, with its ties kept."
        )
    elif survey.needs.finds_curves and not survey.needs.on_fine and is_adjusted:
        yield (
            f"After the adjustment, coarse variables ({share}) are tested for trends and single "
            "bends. A wave between them can go unseen."
        )


def _tie_note(survey: Survey, plan: Plan, at_random: str) -> str:
    p = len(survey.sample.names)
    cells = survey.ranked.tied_cells[:p]
    share = share_text(int(cells.sum()), survey.sample.values.size)
    ties = (
        f"Ties in {np.count_nonzero(cells):,} of {counted(p, 'variable')} ({share} of the values)"
    )
    if plan.ties == "kept" and at_random:
        return f"{ties} were kept for the pairs, and broken at random for {at_random}."
    if plan.ties == "kept":
        rules = [coefficient(name).tie_rule for name in survey.needs.coefficients]
        return f"{ties} were kept. {rules[0] if len(rules) == 1 else ''}".rstrip()
    hiding = int((survey.ranked.noise[:p] >= _HIDING).sum())
    if not hiding:
        return f"{ties} were broken at random, which keeps the p-values valid."
    return (
        f"{ties} were broken at random, so results vary with {option('seed')}. In "
        f"{counted(hiding, 'variable')} that could hide a weak dependence, which "
        f"{option('method', 'omnibus')} with {option('ties', 'auto')} finds better."
    )
