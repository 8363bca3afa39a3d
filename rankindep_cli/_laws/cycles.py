"""The test of a cycle, which neither a trend nor serial noise can fake.

A series is regressed on a cosine and a sine (Nelson, Tong, Lee and Halberg, 1979). Given its
background, which is a kind of noise and a size of trend, their F statistic has an exact law. The
background is not known, so the p-value is the mean of those under many, each weighted by its
chance given the residuals. The prior is learnt from all the series (Kiefer and Wolfowitz, 1956).
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri, softmax

from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._runtime.arrays import Floats, Ints
from .noise import Noises, Whitened

# The variances of the slopes on the three terms of a trend, over that of the noise.
_NO_TREND = (1e-9, 1e-9, 1e-9)
_TRENDS = (_NO_TREND, (0.15, 0.15, 0.1), (10, 10, 3))
_TIMES_FOR_A_HARMONIC = 30  # With fewer, its two terms would cost more than they gain.
_MOST_FREEDOM = 60  # No kind of drift fits a long series so well that more could be trusted.
# A few short series teach little of the prior. With so many cells in all, p-values are doubled.
_FEW_CELLS = 72
_ROUNDS = 50  # Of learning the prior.
_RIDGE = 1e-10  # Keeps Cholesky's factor real where a term is redundant.
_REDUNDANT = 1e-6  # A term is, if the earlier ones leave no more of its mean square.
_TINY = 1e-100


class Fits(NamedTuple):
    """Some series' regressions. Each array begins `[background, series]`.

    Attributes:
        slopes: `[:, :, 2]`, those on the cosine and the sine.
        unexplained: The share of the sum of squares without those two that is left with them.
        freedom: Its degrees of freedom, or 0 if the series' times cannot show the cycle.
        log_likelihood: That of the residuals (Patterson and Thompson, 1971), but for a constant.
    """

    slopes: Floats
    unexplained: Floats
    freedom: Floats
    log_likelihood: Floats


@dataclass(frozen=True, eq=False)
class CycleModel:
    """The regressions at the times of some rows.

    Attributes:
        terms: `[term, row]`: the trend's three, any others, and last the cosine and the sine.
        noises, trends: A background is one of each. The first is white noise with no trend.
    """

    terms: Floats
    noises: Noises
    trends: Floats

    @classmethod
    def of(cls, times: Floats, bounds: Ints, period: float, covariates: list[Floats]) -> Self:
        """Take times that ascend within each group, and terms `[row]` to allow for."""
        line = (times - times.mean()) / times.std()
        rise = ndtri(mid_ranks(times))  # The normal scores of any series that only rises.
        bend = line**2 / (line**2).std()
        angles = 2 * np.pi * (times % period) / period
        terms = [line, rise, bend, *covariates]
        if len(np.unique(times)) >= _TIMES_FOR_A_HARMONIC:  # A cycle's own shape is no noise.
            terms += [np.cos(2 * angles), np.sin(2 * angles)]
        terms += [np.cos(angles), np.sin(angles)]
        return cls(np.array(terms), Noises.at(times, bounds), np.array(_TRENDS))

    def for_describing(self) -> Self:
        """Return the model with one background: white noise around a straight line."""
        line = np.array([(1e9, *_NO_TREND[1:])])
        return type(self)(self.terms, Noises.white(self.noises.bounds), line)

    def fit(self, values: Floats) -> Fits:
        """Regress `[series, row]`, which is NaN at a gap."""
        is_present = ~np.isnan(values)
        if is_present.all():  # One filter and one factor then serve every series.
            whitened = self.noises.whiten(np.vstack([self.terms, values])[None], is_present[:1])
        else:
            terms = np.broadcast_to(self.terms, (len(values), *self.terms.shape))
            batches = np.hstack([terms, np.nan_to_num(values)[:, None]])
            whitened = self.noises.whiten(batches, is_present)
        fits = self._least_squares(whitened)
        return Fits(*(each.reshape(-1, len(values), *each.shape[4:]) for each in fits))

    def _least_squares(self, whitened: Whitened) -> Fits:
        """Return arrays `[trend, noise, batch, series]`. A trend's slopes are random effects."""
        count, n = self.terms.shape
        of_trend = self.trends.shape[1]
        xs, ys = np.split(whitened.series, [count], axis=2)
        precisions = np.pad(1 / self.trends, ((0, 0), (0, count - of_trend))) + _RIDGE * n
        products = xs @ xs.swapaxes(2, 3) + precisions[:, None, None, None] * np.eye(count)
        root = np.linalg.cholesky(products)
        inverse = np.linalg.inv(root)
        along = ys @ xs.swapaxes(2, 3) @ inverse.swapaxes(3, 4)  # What each term adds to the last.

        added = np.diagonal(root, axis1=3, axis2=4) ** 2
        is_new = added[0, 0] > _REDUNDANT * n
        is_new[:, :of_trend] = True
        freedom = whitened.freedom - is_new[:, of_trend:].sum(axis=1)
        freedom = np.where(is_new[:, -2:].all(axis=1), np.maximum(freedom, 0), 0)[:, None]
        log_volume = whitened.log_volume + np.log(added).sum(axis=3, where=is_new)
        log_volume += np.log(self.trends).sum(axis=1)[:, None, None]

        total = np.einsum("...i,...i", ys, ys)
        left = np.maximum(total - np.einsum("...i,...i", along, along), _RIDGE * total + _TINY)
        of_cycle = along[..., -2:]
        return Fits(
            slopes=of_cycle @ inverse[..., -2:, -2:],
            unexplained=left / (left + np.square(of_cycle).sum(axis=4)),
            freedom=np.broadcast_to(freedom, left.shape),
            log_likelihood=-(freedom * np.log(left) + log_volume[..., None]) / 2,
        )


def own_p_values(fits: Fits) -> Floats:
    """Return `[background, series]`: the p-value of F, on 2 and on `freedom` degrees."""
    odds = 1 / fits.unexplained - 1
    trusted = np.minimum(fits.freedom, _MOST_FREEDOM)
    trusted[0] = fits.freedom[0]
    return np.asarray((1 + odds * fits.freedom / np.maximum(trusted, 1)) ** (-trusted / 2))


def mean_p_values(p_values: Floats, log_likelihoods: Floats, rows: int) -> Floats:
    """Average the `own_p_values` of all the series, which have so many rows."""
    means = (_chances_of_backgrounds(log_likelihoods) * p_values).sum(axis=0)
    return np.asarray(means * (1 + _FEW_CELLS / (rows * len(means))))


def _chances_of_backgrounds(log_likelihoods: Floats) -> Floats:
    """Return each series' posterior `[background, series]`. The prior is fitted by EM.

    One more series is taken to be spread evenly, so that no background is ever ruled out.
    """
    likelihoods = softmax(log_likelihoods, axis=0)
    count, series = likelihoods.shape
    prior = np.full(count, 1 / count)
    for _ in range(_ROUNDS):
        members = prior * (likelihoods @ (1 / (prior @ likelihoods)))
        prior = (members + 1 / count) / (series + 1)
    return np.asarray(prior[:, None] * likelihoods / (prior @ likelihoods))
