"""Each variable's ordinal probit, and the residuals that it leaves.

Each variable is fitted on its own, so no other column can change its residuals.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from rankindep_cli._data.ranking import Ranked, chunks, counts_of, looked_up
from rankindep_cli._data.sparse import Lazy, as_sparse
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._pairs.kernels.probit import fitting
from rankindep_cli._pairs.kernels.probit.fitting import FAR
from rankindep_cli._pairs.kernels.probit.pooled import Pool
from rankindep_cli._pairs.kernels.probit.scores import MEAN, TREND, Fit, score
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources
from .levels import cut_into_levels, latent_stretches
from .terms import NO_TERM, Terms, mean_of, terms_needed

LEVELS = 16  # They hold 98% of what a normal variable can tell.

# A variable that is nearly a copy of the covariates needs more levels to show its error.
_NEAR_COPY = 3.0  # The ratio of its spread to its error's from which it is one.
_SERVED_SPREAD = 1.5  # The ratio for which `LEVELS` are enough. They grow in proportion.
_WORTH_REFITTING = 1.5  # It is fitted again only for so many times its levels.
_MOST_LEVELS = 96
_ROWS_A_LEVEL = 4  # The fewest, on average.

_BYTES_A_CELL = 60
_NANOSECONDS_A_CELL = 2000
_STREAM = int.from_bytes(b"given")  # Keeps these random numbers apart from a seed's others.


@dataclass(frozen=True, eq=False)
class Residuals:
    """The fits of many variables.

    Many sparse rows may be pooled into classes, of those with the same group and terms. The fit
    then has a row for each class and level, in place of the data's own rows.

    Attributes:
        codes: `[variable, row]`. With classes they may be `Lazy`.
        classes: Each row's class, or None.
        levels: With classes, the level of each of the data's cells.
        examples: For each of the fit's rows, one of the data's that has its terms.
        fit: The kernels' result.
        resolutions: The number of levels that each variable was allowed.
        is_tied: Which variables have so many ties that their residuals cannot be ranked.
        is_coarse: Those, and any whose residuals' ranks would suffer from gaps, groups or misfit.
        tied_couples: For each variable, the share of its couples of rows that are tied.
    """

    codes: Ranks
    classes: Indices | None
    levels: csr_array | None
    examples: Indices
    fit: Fit
    resolutions: Ints
    is_tied: Mask
    is_coarse: Mask
    tied_couples: Floats

    @classmethod
    def of(
        cls,
        codes: Ranks,
        allowed: Terms,
        bounds: Ints,
        resources: Resources,
        classes: Indices | None = None,
    ) -> "Residuals":
        """Fit every variable.

        Args:
            codes: `[variable, row]`, from 0 over all the rows, with -1 at a gap.
            allowed: The terms to fit them to.
            bounds: Where each group of rows starts, and the last one ends.
            resources: The threads and the progress bar.
            classes: Each row's class, numbered in the order of the groups, to pool the rows.
        """
        p, n = codes.shape
        if classes is None:
            examples = np.arange(n)
            most_levels = int(np.clip(n // _ROWS_A_LEVEL, LEVELS, _MOST_LEVELS))
        else:
            examples = np.unique(classes, return_index=True)[1].repeat(LEVELS)
            most_levels = LEVELS
            allowed = allowed._replace(basis=allowed.basis.take(examples, axis=1))
            bounds = np.searchsorted(group_numbers(bounds)[examples], np.arange(len(bounds)))
        cells = p * len(examples)
        require_memory(_BYTES_A_CELL * cells, f"Adjusting {p:,} variables", "Use fewer variables.")
        model = cls(
            codes=codes,
            classes=classes,
            levels=None,
            examples=examples,
            fit=_empty_fit(
                allowed.basis, np.full((p, 2, allowed.width), NO_TERM), bounds, most_levels
            ),
            resolutions=np.full(p, LEVELS),
            is_tied=np.zeros(p, bool),
            is_coarse=np.zeros(p, bool),
            tied_couples=np.zeros(p),
        )
        parts = list(chunks(codes))
        blocks = []
        with resources.progress.bar(
            "Adjusting", len(parts), _NANOSECONDS_A_CELL * cells
        ) as advance:
            for block in resources.map(partial(model._fit_part, allowed=allowed), parts):
                blocks.append(block)
                advance(1)
        if classes is None:
            return model
        return replace(model, levels=as_sparse(*blocks).pieces[0])

    @property
    def _most_levels(self) -> int:
        return self.fit.cuts.shape[1] - 1

    def _fit_part(self, part: slice, allowed: Terms) -> csr_array | None:
        """Fit these variables, and again those that turn out to need more levels or more terms.

        With classes, return their `levels`.
        """
        codes = self.codes[part]
        counts = counts_of(codes, codes.max(initial=0) + 1)
        self.is_tied[part] = Ranked.of_counts(codes, counts).is_coarse
        rows = np.maximum(counts.sum(axis=1), 2.0)
        self.tied_couples[part] = (counts * (counts - 1)).sum(axis=1) / (rows * (rows - 1))
        has_gaps = (codes < 0).any(axis=1)

        block = None
        variables = np.arange(len(self.codes))[part]
        taken = allowed.least[part]
        while len(variables):
            fit, levels = self._fit_once(variables, codes, counts, allowed.places(variables, taken))
            if self.classes is not None and block is None:  # Pooled levels never get finer.
                block = as_sparse(levels).pieces[0]
            _copy_fit(fit, self.fit, variables)
            needs_levels = self._refine_levels(variables, fit, counts)
            needed = terms_needed(fit, allowed, variables, taken)
            again = needs_levels | (needed > taken).any(axis=(1, 2))
            taken = needed[again]
            variables = variables[again]
            codes = codes[again]
            counts = counts[again]

        is_pooled = self.classes is not None or len(self.fit.bounds) > 2
        is_near_copy = _spreads(self.fit, part) > _NEAR_COPY
        self.is_coarse[part] = self.is_tied[part] | has_gaps | is_pooled | is_near_copy
        return block

    def _fit_once(
        self, variables: Indices, codes: Ranks, counts: Ints, places: Ints
    ) -> tuple[Fit, NDArray[np.int8]]:
        """Fit variables with their present levels to these terms. Return also each cell's level."""
        fit = _empty_fit(self.fit.basis, places, self.fit.bounds, self._most_levels)
        unfitted = cut_into_levels(counts, self.resolutions[variables], self._most_levels)
        levels = looked_up(unfitted.of_codes.astype(np.int8), codes)
        fit.cuts[:] = unfitted.cuts
        if self.classes is None:
            fit.levels[:] = np.where(codes < 0, -1, levels)
        else:
            rows = len(self.examples)
            fit.counts[:] = counts_of(LEVELS * self.classes + levels, rows)
            fit.levels[:] = np.where(fit.counts > 0, np.arange(rows) % LEVELS, 0)
        fitting.fit(fit, group_numbers(fit.bounds))
        score(fit)
        return fit, levels

    def _refine_levels(self, variables: Indices, fit: Fit, counts: Ints) -> Mask:
        """Allow more levels to the near copies that could use them, and tell which those are."""
        spreads = _spreads(fit)
        present = self.resolutions[variables]
        finer = np.minimum(LEVELS * spreads / _SERVED_SPREAD, self._most_levels).astype(int)
        is_refined = (spreads > _NEAR_COPY) & (finer > _WORTH_REFITTING * present)
        is_refined &= np.count_nonzero(counts, axis=1) > present
        self.resolutions[variables[is_refined]] = finer[is_refined]
        return is_refined

    @property
    def pool(self) -> Pool | None:
        """With classes, the data's levels as the kernels take them."""
        if self.classes is None or self.levels is None:
            return None
        starts = self.levels.indptr.astype(np.int64)
        rows = np.asarray(self.levels.indices, np.int32)
        classes = self.classes.astype(np.int32)
        return Pool(starts, rows, np.asarray(self.levels.data), classes, LEVELS)

    def cells(self, variables: Indices) -> Ranks:
        """Return the flat place in the fit of each of these variables' cells, and -1 at a gap."""
        starts = (variables * len(self.examples)).astype(np.int32)[:, None]
        if self.classes is None or self.levels is None:
            rows = np.arange(self.codes.shape[1], dtype=np.int32)
            return np.where(self.fit.levels[variables] < 0, -1, starts + rows)
        cells = self.levels[variables].toarray() + LEVELS * self.classes.astype(np.int32)
        cells += starts
        return cells

    def by_row(self, fitted: NDArray[np.float32], p: int) -> Floats:
        """Return one of the fit's arrays for the first p variables, with the data's own rows.

        It stays in single precision. With classes it is a `Lazy`, which stands for the array.
        """
        if self.classes is None:
            return cast("Floats", fitted[:p])
        lazy = Lazy(lambda some: fitted.take(self.cells(some)), (p, len(self.classes)))
        return cast("Floats", lazy)

    def errors(self, seed: int, *, are_free: bool = False) -> Floats:
        """Return each cell's normal error: the median of those that its value allows.

        A tied variable's are drawn among those, or its equal values would fall in the covariates'
        order.

        Args:
            seed: That of the draws.
            are_free: Whether to draw back, too, the degrees of freedom that fitting took.
        """
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        errors = np.empty(self.codes.shape)
        for part in chunks(self.codes):
            errors[part] = self._errors(part, rng.random(errors[part].shape))
            if are_free:
                errors[part] += self._noise_along_terms(part, rng)
        return errors

    def adjusted(self, part: slice) -> Floats:
        """Return these variables less their fit, with nothing random and NaN at a gap.

        A tied variable has its trend scores. Any other has the finer `errors`.
        """
        cells = self.cells(np.arange(len(self.codes))[part])
        scores = np.where(cells < 0, np.nan, self.fit.scores[TREND].take(cells))
        if self.is_tied[part].all():
            return scores.astype(float)
        return np.where(self.is_tied[part, None], scores, self._errors(part, 0.5))

    def _errors(self, part: slice, lots: Floats | float) -> Floats:
        """`lots` say where a tied variable's errors lie among those that its values allow."""
        codes = self.codes[part]
        counts = counts_of(codes, codes.max(initial=0) + 1)
        unfitted = cut_into_levels(counts, self.resolutions[part], self._most_levels)
        ends = latent_stretches(counts, unfitted, self.fit.cuts[part], _spreads(self.fit, part))

        cells = self.cells(np.arange(len(self.codes))[part])
        means = self.fit.means.take(cells)
        scales = self.fit.scales.take(cells)
        lower = (looked_up(ends.lower, codes) - means) / scales
        upper = (looked_up(ends.upper, codes) - means) / scales
        shares = np.where(self.is_tied[part, None], lots, 0.5)
        errors = np.where(self._is_constant(part), 0, _normal_between(lower, upper, shares))
        return np.where(codes < 0, np.nan, errors)

    def _noise_along_terms(self, part: slice, rng: np.random.Generator) -> Floats:
        """Return a standard normal's worth of noise along each term that the means took."""
        places = self.fit.places[part, MEAN, : self.fit.terms[part, MEAN].max()]
        slopes = rng.standard_normal(places.shape) / np.sqrt(self.fit.basis.shape[1])
        slopes = np.where((places != NO_TERM) & ~self._is_constant(part), slopes, 0)
        return (slopes[:, None] @ self.fit.basis[places])[:, 0]

    def _is_constant(self, part: slice) -> Mask:
        """Tell, as a column, which variables have only one level."""
        return self.fit.cuts[part, 1:2] >= FAR


def _normal_between(lower: Floats, upper: Floats, shares: Floats) -> Floats:
    """Return the quantile at each share of a standard normal that lies between these ends."""
    sign = np.where(lower + upper > 0, -1.0, 1.0)  # The lower tail keeps its precision.
    chances = ndtr(sign * lower) * (1 - shares) + ndtr(sign * upper) * shares
    return np.clip(sign * ndtri(chances), lower, upper)


def _spreads(fit: Fit, part: slice = slice(None)) -> Floats:
    """Return the standard deviation of each normal variable, in units of its typical error."""
    means = fit.means[part]
    counts = fit.counts[part]
    centred = means - mean_of(means, counts)[:, None]
    return np.sqrt(1 + mean_of(centred**2, counts))


def _empty_fit(basis: Floats, places: Ints, bounds: Ints, most_levels: int) -> Fit:
    p = len(places)
    n = bounds[-1]
    return Fit(
        bounds=bounds,
        levels=np.empty((p, n), np.int8),
        counts=np.ones((p, n), np.float32),
        basis=basis,
        places=places,
        terms=(places != NO_TERM).sum(axis=2),
        cuts=np.empty((p, most_levels + 1)),
        means=np.empty((p, n), np.float32),
        scales=np.empty((p, n), np.float32),
        scores=np.empty((2, p, n), np.float32),
        variances=np.empty((2, p, n), np.float32),
        is_normal=np.empty((2, p), bool),
        log_chances=np.zeros(p),
    )


def _copy_fit(part: Fit, whole: Fit, variables: Indices) -> None:
    """Write the fit of some variables into their places in the fit of all."""
    whole.levels[variables] = part.levels
    whole.counts[variables] = part.counts
    whole.places[variables] = part.places
    whole.terms[variables] = part.terms
    whole.cuts[variables] = part.cuts
    whole.means[variables] = part.means
    whole.scales[variables] = part.scales
    whole.log_chances[variables] = part.log_chances
    whole.scores[:, variables] = part.scores
    whole.variances[:, variables] = part.variances
    whole.is_normal[:, variables] = part.is_normal
