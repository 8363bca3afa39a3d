"""What `--given`, and `--serial` on coarse series, make of a sample: a fit and its residuals."""

from dataclasses import dataclass, replace

import numpy as np

from rankindep_cli._data.covariates import Basis, basis_of
from rankindep_cli._data.ranking import rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._nulls.residuals.columns import (
    ResidualColumns,
    ResidualGroups,
    group_contrasts,
)
from rankindep_cli._nulls.residuals.model import Residuals
from rankindep_cli._nulls.ties.bends import BendColumns
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import listed


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`for_ranks` is the sample that the coefficients of plain ranks take."""

    sample: Sample
    model: Residuals
    for_ranks: Sample
    compares_groups: bool

    def columns(self, base: BendColumns) -> ResidualColumns:
        """Return the same columns, measured by the fit."""
        sample, fit, (_, p, n) = self.sample, self.model.fit, base.ranks.shape
        cells = np.arange(p * n, dtype=np.int32).reshape(1, p, n)
        cells[0, fit.levels[:p] < 0] = -1
        is_fitted, errors = np.ones(len(fit.levels), bool), None
        if sample.covariates:
            is_coarse = self.model.is_coarse[:p]
            both = np.vstack([sample.values, sample.x.values]) if sample.x else sample.values
            errors = rank(both, 0).ranks
        else:
            is_fitted = np.asarray(fit.basis.any(axis=(1, 2)))
            is_coarse = base.coarse[0, :, 0] | is_fitted
        columns = base.extended(
            ResidualColumns,
            coarse=np.broadcast_to(is_coarse[:, None], cells.shape),
            cells=cells,
            fit=fit,
            is_fitted=is_fitted,
            errors=errors,
        )
        if self.compares_groups:
            return columns.extended(
                ResidualGroups, contrasts=group_contrasts(fit.scores[0, p - 1 :].astype(float))
            )
        return columns


def adjust(sample: Sample, names: frozenset[str], seed: int, resources: Resources) -> Adjustment:
    """Fit the variables and then any x. With covariates, the sample gets the residuals."""
    p, x, values = len(sample.names), sample.x, sample.values
    compares_groups = any(coefficient(name).compares_groups for name in names)
    basis = (
        basis_of(sample) if sample.covariates else Basis(np.empty((0, sample.n)), (0, 0), np.inf)
    )
    if sample.pasts is not None:
        is_coarse = np.asarray(sample.pasts[:, 1:].any(axis=(1, 2)))
        values = np.where(is_coarse[:, None], sample.pasts[:, 0], values)
    if x:
        more = x.values == np.unique(x.values)[:, None] if compares_groups else x.values
        values = np.vstack([values, more])
    if sample.pasts is not None:
        pasts = np.pad(sample.pasts[:, 1:], ((0, len(values) - p), (0, 0), (0, 0)))
        basis = _with_pasts(basis, pasts)
    model = Residuals.of(values, basis, sample.bounds, resources)
    if not sample.covariates:
        return Adjustment(sample, model, sample, compares_groups)

    sample.values = model.errors(0)[:p]  # For shapes and plots, and a fine variable's xi and D.
    for_ranks = sample
    if plain := sorted(name for name in names if not coefficient(name).own_law):
        # Xi is of y along x as it stands: reordering x would mix up the times of a rhythm.
        is_symmetric = any(coefficient(name).symmetric for name in plain)
        errors = model.errors(seed, are_free=is_symmetric)
        x = replace(x, values=errors[p]) if x and is_symmetric else x
        for_ranks = replace(sample, values=errors[:p], x=x)
        if is_symmetric or model.is_tied[:p].any():
            sample.notes.append(
                f"For {listed([name.split()[-1] for name in plain])}, --given adds random noise to "
                "the residuals, so results vary with --seed. Omnibus, tau and rho need none."
            )
    return Adjustment(sample, model, for_ranks, compares_groups)


def _with_pasts(basis: Basis, pasts: np.ndarray) -> Basis:
    """Give each series its own terms too. The first of them also serves its spread."""
    mean, spread = basis.least
    shared = np.broadcast_to(basis.terms, (len(pasts), *basis.terms.shape))
    terms = [pasts[:, :1], shared[:, :spread], pasts[:, 1:], shared[:, spread:]]
    return Basis(np.hstack(terms), (mean + pasts.shape[1], spread + 1), basis.price)
