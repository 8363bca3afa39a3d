"""What every analysis says of its ties and its gaps."""

from collections.abc import Iterator, Sequence, Sized

import numpy as np

from rankindep_cli._data.missing import gap_notes
from rankindep_cli._data.ranking import Ranked
from rankindep_cli._data.sample import Sample
from rankindep_cli._pairs.coefficients import coefficient, without_bends
from rankindep_cli._runtime.arrays import Mask
from rankindep_cli._runtime.wording import counted, listed, share_text
from .plan import Plan, Question, Scoring

_HIDING = 0.035  # Five equally common values lose 0.04 of their ranks' variance when broken.


def treatment_notes(
    sample: Sample, ranked: Ranked, questions: Sequence[Question], plan: Plan, is_coarse: Mask
) -> Iterator[str]:
    """Say what became of the gaps and the ties."""
    by_own_laws, has_bends = plan._scoring.has_own_laws, bool(is_coarse.any())
    names = frozenset().union(*(q.with_bends if has_bends else q.coefficients for q in questions))
    bends = {name for name in names if coefficient(name).on_fine}
    keeping = sorted(k for k in names - bends if coefficient(k).own_law or not by_own_laws)
    on_fine = () if sample.covariates or is_coarse.all() else without_bends(bends)
    others = sorted({name.split()[-1] for name in {*names - bends - {*keeping}, *on_fine}})
    keeping = keeping or ["rho"] if bends else keeping
    yield from gap_notes(sample, plan.missing, listed(others) if others else "")
    if bends and has_bends and not sample.covariates:
        has_xi = questions[0].kind == "screen" and not (is_coarse[-1] or plan.adjustment)
        measures = "its trend, its bend and xi" if has_xi else "its trend and its bends alone"
        yield (
            f"A pair with a coarse variable ({is_coarse.sum():,} of {len(is_coarse):,} have many "
            f"ties or gaps) is listed by {measures}, with its ties kept."
        )

    if plan._scoring is Scoring.JACKKNIFE and sample.covariates:
        weaker = " Those of a variable with many ties are rough, which weakens its taus."
        yield "Tau is that of the residuals from the adjustment." + weaker * (plan.ties != "none")
    p = len(sample.names)
    if (cells := ranked.tied_cells[:p]).any():
        note = (
            f"Ties in {np.count_nonzero(cells):,} of {counted(p, 'variable')} "
            f"({share_text(int(cells.sum()), sample.values.size)} of the values) were "
        )
        if plan.ties == "kept" and others:
            yield f"{note}kept by {listed(keeping)}, and broken at random for {listed(others)}."
        elif plan.ties == "kept":
            yield f"{note}kept. {coefficient(keeping[0]).tie_rule}".rstrip()
        elif coarse := int((ranked.noise[:p] >= _HIDING).sum()):
            yield (
                f"{note}broken at random, so results vary with --seed. In "
                f"{counted(coarse, 'variable')} that could hide a weak dependence, which the tau "
                "and rho methods find better under --ties auto."
            )
        else:
            yield f"{note}broken at random, which keeps the p-values valid."


def score_notes(sample: Sample, groups: Sized) -> Iterator[str]:
    """Say so if the groups' scores were asked for, and there are no groups."""
    if sample.ids is not None and not len(groups):
        yield "There are no groups, so --out-scores has only the observations' names."
