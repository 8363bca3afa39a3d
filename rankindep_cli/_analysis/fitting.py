"""A sample's fit to its covariates, or that of coarse series to their own past."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from rankindep_cli._data.ranking import chunks, codes_of, mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse, stacked
from rankindep_cli._data.strata import crossed
from rankindep_cli._laws.probit.leaks import leaks_of
from rankindep_cli._laws.probit.model import Residuals
from rankindep_cli._laws.probit.terms import mean_of
from rankindep_cli._measures.bends import Contrast
from rankindep_cli._measures.residuals import Fitted, Leaks
from rankindep_cli._pairs.coefficients import coefficient
from rankindep_cli._pairs.sparse import lazy_codes
from rankindep_cli._runtime.arrays import Indices, Mask, Ranks
from rankindep_cli._runtime.option_names import option
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import Caution
from .fit_terms import terms_for
from .planning.facts import Needs

SIZES = 100  # The sizes of sparse counts are rounded to so many values,
ROWS_A_SIZE = 8  # if that leaves so many rows to each. With fewer it would save no time.
_SLIGHT = 0.15  # The shift of a z that D and xi can bear.
_STEEPEST = 4  # The most that a variable's fitted slope on the standardised sizes counts for.


@dataclass(frozen=True, eq=False)
class Fitting:
    """The fit of a sample's variables, and then of its x and perhaps of each of x's groups.

    Attributes:
        sample: It has the adjusted values, of which nothing is random.
        for_ranks: The same with a tied variable's residuals drawn, so that they can be ranked.
            Only the bootstraps and the unbiased squares test those. Sparse data stay as they are.
        fitted: What the measures need of the `model`.
    """

    sample: Sample
    for_ranks: Sample
    model: Residuals
    fitted: Fitted

    @property
    def has_past(self) -> Mask:
        """Which series were fitted to their own past."""
        return np.pad(self.sample.has_past, (0, len(self.model.codes) - len(self.sample.names)))

    @property
    def is_fitted(self) -> Mask:
        """Which variables need the fit. Two that do not are measured as they stand."""
        sample = self.sample
        if not sample.covariates:
            return self.has_past
        is_fitted = np.ones(len(self.model.codes), bool)
        if sample.scaling and len(sample.covariates) == 1 and self.fitted.pool is None:
            is_fitted[: len(sample.names)] = (
                sample.scaling.is_count[sample.places] | sample.has_past
            )
        is_fitted[: len(sample.names)] &= ~sample.is_unordered
        return is_fitted

    def is_coarse(self, by_ranks: Mask) -> Mask:
        """Tell which variables xi and D do not suit, given those with many ties or gaps."""
        if not self.sample.covariates:
            return by_ranks | self.has_past[: len(by_ranks)]
        is_coarse = self.model.is_coarse
        if self.fitted.leaks is not None:  # They cannot allow for a leak.
            shares = _shares_of_sizes(self.model, self.fitted.leaks)
            is_coarse = is_coarse | (shares > _SLIGHT / self.sample.n**0.5)
        return is_coarse[: len(by_ranks)]


def fit(sample: Sample, needs: Needs, seed: int, resources: Resources) -> Fitting:
    """Fit each variable on its own. Sparse ones are fitted to classes of rows."""
    classes = None
    if isinstance(sample.values, Sparse):
        sample, classes = _in_classes(sample)
    codes = _codes(sample, needs.compares_groups or needs.has_replicates)
    if classes is None:
        codes = codes[:]
    model = Residuals.of(codes, terms_for(sample, len(codes)), sample.bounds, resources, classes)
    p = len(sample.names)
    if classes is not None:
        scores = model.by_row(model.fit.scores[Contrast.TREND], p)
        adjusted = replace(sample, values=scores, is_scored=np.ones(p, bool))
        return _with_leaks(Fitting(adjusted, sample, model, Fitted(model.fit, model.pool)), needs)

    fitting = _with_adjusted_values(Fitting(sample, sample, model, Fitted(model.fit)))
    if not sample.covariates:
        return fitting
    to_rank = np.where(fitting.is_fitted[:p, None], model.errors(0)[:p], sample.values)
    fitting = replace(fitting, for_ranks=replace(sample, values=to_rank))
    if needs.plain:
        fitting = _with_drawn_residuals(fitting, needs.plain, seed)
    return _with_leaks(fitting, needs) if sample.scaling else fitting


def _with_adjusted_values(fitting: Fitting) -> Fitting:
    sample = fitting.sample
    p = len(sample.names)
    is_fitted = fitting.is_fitted[:p]
    values = np.empty(sample.values.shape)
    for part in chunks(values):
        adjusted = fitting.model.adjusted(slice(part.start, min(part.stop, p)))
        values[part] = np.where(is_fitted[part, None], adjusted, sample.values[part])
    is_scored = is_fitted & fitting.model.is_tied[:p]
    return replace(fitting, sample=replace(sample, values=values, is_scored=is_scored))


def _in_classes(sample: Sample) -> tuple[Sample, Indices]:
    """Round the rows' sizes, by far less than their error, and number the classes of equal rows."""
    [sizes] = sample.covariates
    scores = ndtri(mid_ranks(sizes.values))
    steps = ((scores - scores.min()) / np.ptp(scores) * (SIZES - 1)).round().astype(int)
    means = np.bincount(steps, sizes.values) / np.maximum(np.bincount(steps), 1)
    rounded = replace(sizes, values=means[steps])
    return replace(sample, covariates=(rounded,)), crossed(sample.group_of_rows, steps)


def _codes(sample: Sample, compares_groups: bool) -> Ranks:
    """Return the codes of the variables, and then those of any x and of each of its groups."""
    values = sample.values
    if sample.pasts is not None:  # A coarse series is fitted as it stands, not by its innovations.
        values = np.where(sample.has_past[:, None], sample.pasts[:, 0], values)
    codes = lazy_codes(values, np.array([0, sample.n]))
    if sample.x is None:
        return codes
    x = sample.x.values
    of_x = np.vstack([x, x == np.unique(x)[:, None]]) if compares_groups else x[None]
    return stacked(codes, codes_of(of_x.astype(float)))


def _with_drawn_residuals(fitting: Fitting, plain: list[str], seed: int) -> Fitting:
    """Give these coefficients of plain ranks residuals that are independent, by adding noise."""
    sample = fitting.sample
    p = len(sample.names)
    # Xi is of y along x as it stands: reordering x would mix up the times of a rhythm.
    is_symmetric = any(coefficient(name).symmetric for name in plain)
    errors = fitting.model.errors(seed, are_free=is_symmetric)
    if sample.scaling and is_symmetric:  # Draw back what the sizes took from their variables.
        shared = np.random.default_rng([seed, 1]).normal(0, sample.scaling.error**0.5, sample.n)
        errors[:p] += sample.scaling.slopes[sample.places, None] * shared
    for_ranks = replace(fitting.for_ranks, values=errors[:p])
    if sample.x and is_symmetric:
        for_ranks = replace(for_ranks, x=replace(sample.x, values=errors[p]))
    if is_symmetric or fitting.model.is_tied[:p].any():
        sample = sample.with_notes(
            f"For this method the adjustment adds random noise, so results vary with "
            f"{option('seed')}. Omnibus needs none."
        )
    return replace(fitting, sample=sample, for_ranks=for_ranks)


def _with_leaks(fitting: Fitting, needs: Needs) -> Fitting:
    """Allow for the error of the sizes. Bends cannot, so they go if it would shift them."""
    leaks = _leaks(fitting.sample, fitting.model)
    fitting = replace(fitting, fitted=replace(fitting.fitted, leaks=leaks))
    has_bends = needs.has_own_laws and needs.finds_curves
    if not (has_bends and _would_shift_bends(fitting.model, leaks)):
        return fitting
    model = fitting.model
    model.fit.scores[Contrast.BEND] = 0
    model.fit.variances[Contrast.BEND] = 0
    model.is_coarse[:] = True
    caution = Caution(
        "For so many rows, the sizes rest on few variables, so only rising and falling relations "
        "were looked for."
    )
    return replace(fitting, sample=fitting.sample.with_notes(caution))


def _leaks(sample: Sample, model: Residuals) -> Leaks:
    """Only the counts gave the sizes, so the other variables have no leak."""
    assert sample.scaling is not None
    fit = model.fit
    counts = np.flatnonzero(sample.scaling.is_count[sample.places])
    sizes = sample.covariates[-1].values
    centred = (sizes - sizes.mean())[model.examples]
    fitted_slopes = mean_of(fit.means * centred, fit.counts) / sizes.std() ** 2
    fitted_slopes = fitted_slopes.clip(0, _STEEPEST / sizes.std())
    places = sample.places[counts]
    is_known = sample.scaling.is_free[0, places] & (sample.scaling.slopes[places] > 0)
    slopes = np.where(is_known, sample.scaling.slopes[places], fitted_slopes[counts])

    scores, variances = (
        model.by_row(each[Contrast.TREND], len(sample.names)).take(counts, axis=0)
        for each in (fit.scores, fit.variances)
    )
    leaks = np.outer([0.0, 0, 1], np.ones(len(fit.levels)))
    leaks[:, counts] = leaks_of(slopes, scores, variances, sample.scaling.error)
    return Leaks(*leaks)


def _shares_of_sizes(model: Residuals, leaks: Leaks) -> np.ndarray:
    """Return each variable's share of all that is known of the sizes."""
    information = leaks.u**2 * mean_of(model.fit.variances[Contrast.TREND], model.fit.counts)
    return np.asarray(information / (information.sum() or 1))


def _would_shift_bends(model: Residuals, leaks: Leaks) -> bool:
    """A bend's z is shifted by √n times a typical share, or its square if the sizes are linear."""
    shares = _shares_of_sizes(model, leaks)
    typical = shares @ shares
    tied = shares @ model.is_tied
    n = model.codes.shape[1]
    return bool(typical * max(typical, tied * _SLIGHT) * n**0.5 > _SLIGHT)
