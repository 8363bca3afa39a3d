"""A sample's fit to its covariates, or of coarse series to their past, and the residuals."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rankindep_cli._data.ranking import codes_of, mid_ranks, rank
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Lazy, Sparse, stacked
from rankindep_cli._data.strata import crossed
from rankindep_cli._design.basis import basis_of
from rankindep_cli._laws.probit.leaks import leaks_of
from rankindep_cli._laws.probit.model import Residuals, Terms, mean_of
from rankindep_cli._nulls.residuals.columns import ResidualColumns, ResidualGroups, group_contrasts
from rankindep_cli._nulls.ties.bends import BendColumns
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.kernels.probit.scores import Fit
from rankindep_cli._pairs.sparse import lazy_codes
from rankindep_cli._runtime.arrays import Floats, Indices
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution, listed
from .plan import SIZES

_SLIGHT = 0.15  # The shift of a z that D and xi can bear.


@dataclass(frozen=True, eq=False)
class Adjustment:
    """`for_ranks` is the sample that the coefficients of plain ranks take."""

    sample: Sample
    model: Residuals
    for_ranks: Sample
    compares_groups: bool
    leaks: Floats | None = None

    def columns(self, base: BendColumns) -> ResidualColumns:
        """Return the same columns, measured by the fit."""
        sample, model, (_, p, n) = self.sample, self.model, base.ranks.shape
        fit, pool = model.fit, model.pool
        if pool:  # Nothing reads the codes, so none are made.
            starts = np.arange(p, dtype=np.int32) * fit.levels.shape[1]
            cells = np.broadcast_to(starts[:, None], base.ranks.shape)
            base = replace(base, ranks=cells, codes=cells)
        else:
            cells = model.cells(np.arange(p))[None]
        is_fitted, errors = np.ones(len(fit.levels), bool), None
        if sample.covariates:
            is_coarse, errors = model.is_coarse[:p].copy(), np.empty((0, n), np.int32)
            if self.leaks is not None:  # D and xi cannot allow for a leak.
                is_coarse |= _shares(self.leaks, fit)[:p] > _SLIGHT / n**0.5
            if not is_coarse.all():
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
            leaks=self.leaks,
            pool=pool,
        )
        if self.compares_groups:
            scores = model.by_row(fit.scores[0], len(is_fitted))[p - 1 :].astype(float)
            return columns.extended(ResidualGroups, contrasts=group_contrasts(scores))
        return columns


def adjust(sample: Sample, names: frozenset[str], seed: int, resources: Resources) -> Adjustment:
    """Fit the variables and then any x. With covariates, the new sample has the residuals."""
    p, x, values = len(sample.names), sample.x, sample.values
    compares_groups = any(coefficient(name).compares_groups for name in names)
    if sample.pasts is not None:
        is_coarse = np.asarray(sample.pasts[:, 1:].any(axis=(1, 2)))
        values = np.where(is_coarse[:, None], sample.pasts[:, 0], values)
    codes, classes = lazy_codes(values, np.array([0, sample.n])), None
    if isinstance(values, Sparse):
        sample, classes = _pool(sample)
    if x:
        more = x.values == np.unique(x.values)[:, None] if compares_groups else x.values[None]
        codes = stacked(codes, codes_of(more * 1.0))
    codes = codes[:] if classes is None else codes
    model = Residuals.of(codes, _terms(sample, len(codes)), sample.bounds, resources, classes)
    if not sample.covariates:
        return Adjustment(sample, model, sample, compares_groups)

    unadjusted = sample
    # For shapes and plots, and a fine variable's xi and D.
    lazily: Any = Lazy(model.some_errors, values.shape)
    sample = replace(sample, values=model.errors(0)[:p] if classes is None else lazily)
    for_ranks = sample if classes is None else unadjusted
    if plain := sorted(name for name in names if not coefficient(name).own_law):
        # Xi is of y along x as it stands: reordering x would mix up the times of a rhythm.
        is_symmetric = any(coefficient(name).symmetric for name in plain)
        errors = model.errors(seed, are_free=is_symmetric)
        if sample.scaling and is_symmetric:  # Draw back what the sizes took from their variables.
            shared = np.random.default_rng([seed, 1]).normal(0, sample.scaling.error**0.5, sample.n)
            errors[:p] += sample.scaling.slopes[sample.places, None] * shared
        x = replace(x, values=errors[p]) if x and is_symmetric else x
        for_ranks = replace(sample, values=errors[:p], x=x)
        if is_symmetric or model.is_tied[:p].any():
            sample = sample.with_notes(
                f"For {listed([name.split()[-1] for name in plain])}, the adjustment adds random "
                "noise, so results vary with --seed. Omnibus, tau and rho need none."
            )
    leaks = _leaks(sample, model)
    has_bends = any(coefficient(name).on_fine for name in names)
    if has_bends and leaks is not None and _would_bend(leaks, model):
        model.fit.scores[1], model.fit.variances[1], model.is_coarse[:] = 0, 0, True
        sample = sample.with_notes(
            Caution(
                "For so many rows, the sizes rest on few variables. Only rising and falling "
                "relations were looked for, and a weak one between large variables can be false."
            )
        )
    return Adjustment(sample, model, for_ranks, compares_groups, leaks)


def _pool(sample: Sample) -> tuple[Sample, Indices]:
    """Round the rows' sizes, by far less than their error, and number the classes of equal rows."""
    from scipy.special import ndtri

    [sizes], groups = sample.covariates, sample.group_of_rows
    scores = ndtri(mid_ranks(sizes.values))
    steps = ((scores - scores.min()) / np.ptp(scores) * (SIZES - 1)).round().astype(int)
    means = np.bincount(steps, sizes.values) / np.maximum(np.bincount(steps), 1)
    rounded = replace(sizes, values=means[steps])
    return replace(sample, covariates=(rounded,)), crossed(groups, steps)


def _shares(leaks: Floats, fit: Fit) -> Floats:
    """Return each variable's share of all that is known of the sizes."""
    information = leaks[0] ** 2 * mean_of(fit.variances[0], fit.counts)
    return np.asarray(information / (information.sum() or 1))


def _would_bend(leaks: Floats, model: Residuals) -> bool:
    """A bend's z is shifted by √n times a typical share, or its square if the sizes are linear."""
    shares, n = _shares(leaks, model.fit), model.codes.shape[1]
    typical, tied = shares @ shares, shares @ model.is_tied
    return bool(typical * max(typical, tied * _SLIGHT) * n**0.5 > _SLIGHT)


def _terms(sample: Sample, count: int) -> Terms:
    """Return what so many variables are fitted to: the sample's, and then those of its x."""
    whole, p = basis_of(sample, sample.covariates), len(sample.names)
    bases, counts = np.zeros((count, 2), np.int64), np.tile(whole.least, (count, 1))
    if sample.pasts is not None:  # Each series has its own terms too. The first serves its spread.
        own, spread = np.pad(sample.pasts[:, 1:], ((0, count - p), (0, 0), (0, 0))), whole.least[1]
        shared = np.broadcast_to(whole.terms, (count, *whole.terms.shape))
        terms = np.hstack([own[:, :1], shared[:, :spread], own[:, 1:], shared[:, spread:]])
        more = own.shape[1], 1
        return Terms(terms, bases + np.arange(count)[:, None], counts + more, whole.price)
    terms = np.array([whole.terms])
    if sample.scaling:
        rest = basis_of(sample, sample.covariates[:-1])
        terms = np.array([whole.terms, 0 * whole.terms])
        terms[1, : len(rest.terms)] = rest.terms[: len(whole.terms)]
        is_free = np.tile([True, False], (count, 1))
        is_free[:p] = sample.scaling.is_free.T[sample.places]
        bases, counts = is_free.astype(np.int64), np.where(is_free, rest.least, counts)
    return Terms(terms, bases, counts, whole.price)


def _leaks(sample: Sample, model: Residuals) -> Floats | None:
    if not (scaling := sample.scaling):
        return None
    fit, first, sizes = model.fit, sample.first, sample.covariates[-1].values
    places, leaks, deviation = sample.places[:first], np.zeros((3, len(fit.levels))), sizes.std()
    centred = (sizes - sizes.mean())[model.examples]
    by_fit = (mean_of(fit.means * centred, fit.counts) / deviation**2).clip(0, 4 / deviation)
    is_known = scaling.is_free[0, places] & (scaling.slopes[places] > 0)
    slopes = np.where(is_known, scaling.slopes[places], by_fit[:first])
    scores, variances = (model.by_row(each[0], first) for each in (fit.scores, fit.variances))
    leaks[2], leaks[:, :first] = 1, leaks_of(slopes, scores, variances, scaling.error)
    return leaks
