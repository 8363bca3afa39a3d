"""Each variable's ordinal probit, and the residuals that it leaves.

A variable is cut into levels, and taken as the levels of a normal variable whose mean and spread
follow a basis. Each is fitted on its own, so no other column can change its residuals.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from rankindep_cli._data.ranking import Ranked, chunks, counts_of, looked_up
from rankindep_cli._data.sparse import Lazy, as_sparse
from rankindep_cli._data.strata import group_numbers
from rankindep_cli._pairs.kernels.probit import fitting
from rankindep_cli._pairs.kernels.probit.fitting import FAR
from rankindep_cli._pairs.kernels.probit.pooled import Pool
from rankindep_cli._pairs.kernels.probit.scores import Fit, score
from rankindep_cli._runtime.arrays import Floats, Indices, Ints, Mask, Ranks
from rankindep_cli._runtime.memory import require_memory
from rankindep_cli._runtime.resources import Resources

LEVELS = 16  # They hold 98% of what a normal variable can tell.
_MOST_LEVELS, _ROWS_A_LEVEL = 96, 4
_NEAR_COPY = 3.0  # From this ratio of a variable's spread to its error's, those are too few.
_BYTES_A_CELL = 60
_STREAM = int.from_bytes(b"given")


class Terms(NamedTuple):
    """What the variables are fitted to: a `Fit`'s `basis`, `bases` and least `terms`."""

    basis: Floats
    bases: Ints
    counts: Ints
    price: float


@dataclass(frozen=True, eq=False)
class Residuals:
    """A fit of the variables with these `codes[variable, row]`, which may be `Lazy`.

    Attributes:
        classes: For each row a number that it shares with those of the same group and terms. The
            fit then has a row for each class and level. With None it has the data's own rows.
        levels: With classes, the level of each of the data's cells, as a SciPy CSR array.
        examples: For each of the fit's rows, one of the data's that has its terms.
        resolutions: The number of levels that each variable was allowed.
        is_tied: Which variables have so many ties that their residuals need noise to be ranked.
        is_coarse: Those, and any whose residuals' ranks would suffer from gaps, groups or misfit.
    """

    codes: Ranks
    classes: Indices | None
    levels: Any
    examples: Indices
    fit: Fit
    resolutions: Ints
    is_tied: Mask
    is_coarse: Mask
    has_ties: Mask

    @classmethod
    def of(
        cls, codes: Ranks, allowed: Terms, bounds: Ints, resources: Resources, classes: Any = None
    ) -> "Residuals":
        (p, n), most, examples = codes.shape, LEVELS, np.arange(codes.shape[1])
        if classes is None:
            most = int(np.clip(n // _ROWS_A_LEVEL, LEVELS, _MOST_LEVELS))
        else:
            examples = np.unique(classes, return_index=True)[1].repeat(LEVELS)
            allowed = allowed._replace(basis=allowed.basis.take(examples, axis=2))
            bounds = np.searchsorted(group_numbers(bounds)[examples], np.arange(len(bounds)))
        needed = _BYTES_A_CELL * p * int(bounds[-1])
        require_memory(needed, f"Adjusting {p:,} variables", "Use fewer variables.")
        fit = _empty_fit(allowed, bounds, most)
        model = cls(
            codes, classes, None, examples, fit, np.full(p, LEVELS), *np.zeros((3, p), bool)
        )
        parts, blocks = list(chunks(codes)), []
        with resources.progress.bar("Adjusting", len(parts), 2000 * fit.levels.size) as advance:
            for block in resources.map(partial(model._fit_some, price=allowed.price), parts):
                blocks.append(block)
                advance(1)
        return model if classes is None else replace(model, levels=as_sparse(*blocks).pieces[0])

    def _fit_some(self, part: slice, price: float) -> Any:
        """Fit these variables, and again those that turn out to need more levels or more terms.

        With classes, return their `levels`.
        """
        whole, codes, todo = self.fit, self.codes[part], np.arange(len(self.codes))[part]
        counts, most = counts_of(codes, codes.max(initial=0) + 1), whole.cuts.shape[1] - 1
        self.is_tied[part] = Ranked.of_counts(codes, counts).is_coarse
        self.has_ties[part] = (counts > 1).any(axis=1)
        self.is_coarse[part] = self.is_tied[part] | (codes < 0).any(axis=1)
        block = None
        while len(todo):
            allowed = Terms(whole.basis, whole.bases[todo], whole.terms[todo], price)
            fit, resolutions = _empty_fit(allowed, whole.bounds, most), self.resolutions[todo]
            table, fit.cuts[:] = _cut(counts, resolutions, most)
            levels = looked_up(table.astype(np.int8), codes)
            if self.classes is None:
                fit.levels[:] = np.where(codes < 0, -1, levels)
            else:
                block = as_sparse(levels).pieces[0] if block is None else block
                fit.counts[:] = counts_of(LEVELS * self.classes + levels, fit.counts.shape[1])
                fit.levels[:] = np.arange(fit.counts.shape[1]) % LEVELS * (fit.counts > 0)
            fitting.fit(fit, group_numbers(fit.bounds))
            score(fit)
            for name in ("levels", "counts", "cuts", "means", "scales", "log_chances"):
                getattr(whole, name)[todo] = getattr(fit, name)
            for name in ("scores", "variances", "is_normal"):
                getattr(whole, name)[:, todo] = getattr(fit, name)

            finer = np.minimum(LEVELS * (spreads := _spreads(fit)) / 1.5, most).astype(int)
            is_near = (spreads > _NEAR_COPY) & (finer > 1.5 * resolutions)
            is_near &= np.count_nonzero(counts, axis=1) > resolutions
            self.resolutions[todo[is_near]] = finer[is_near]
            whole.terms[todo] = _terms_needed(fit, price)
            again = is_near | (whole.terms[todo] > fit.terms).any(axis=1)
            todo, codes, counts = todo[again], codes[again], counts[again]
        is_pooled = self.classes is not None or len(whole.bounds) > 2
        self.is_coarse[part] |= is_pooled | (_spreads(whole, part) > _NEAR_COPY)
        return block

    @property
    def pool(self) -> Pool | None:
        if self.classes is None:
            return None
        levels, classes = self.levels, self.classes.astype(np.int32)
        starts, rows = levels.indptr.astype(np.int64), np.asarray(levels.indices, np.int32)
        return Pool(starts, rows, np.asarray(levels.data), classes, LEVELS)

    def cells(self, variables: Indices) -> Ranks:
        """Return the flat place in the fit of each of these variables' cells, and -1 at a gap."""
        starts = (variables * self.fit.levels.shape[1]).astype(np.int32)[:, None]
        if self.classes is None:
            rows = np.arange(self.codes.shape[1], dtype=np.int32)
            return np.where(self.fit.levels[variables] < 0, -1, starts + rows)
        cells = self.levels[variables].toarray() + LEVELS * self.classes.astype(np.int32)
        return np.add(cells, starts, out=cells)

    def by_row(self, fitted: NDArray[np.float32], p: int) -> Any:
        """Return one of the fit's arrays for the first p variables, with the data's own rows."""
        if self.classes is None:
            return fitted[:p]
        return Lazy(lambda some: fitted.take(self.cells(some)), (p, len(self.classes)))

    def errors(self, seed: int, *, are_free: bool = False) -> Floats:
        """Return each cell's normal error: the middle of those that its value allows.

        A tied variable's are drawn among those, or its equal values would fall in the covariates'
        order. `are_free` also draws back the degrees of freedom that fitting took.
        """
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
        fit, result = self.fit, np.empty(self.codes.shape)
        for part in chunks(self.codes):
            errors = result[part] = self._errors(part, rng)
            if are_free:
                terms = fit.basis[fit.bases[part, 0]]
                noise = rng.standard_normal((len(terms), 1, terms.shape[1]))
                noise *= np.arange(terms.shape[1]) < fit.terms[part, :1, None]
                noise *= (fit.cuts[part, 1:2, None] < FAR) / np.sqrt(errors.shape[1])
                result[part] += (noise @ terms)[:, 0]
        return result

    def some_errors(self, variables: Indices) -> Floats:
        """Return `errors` for these variables, each from a stream of its own."""
        streams = (np.random.default_rng([_STREAM, j]) for j in variables)
        return np.vstack([*map(self._errors, (slice(j, j + 1) for j in variables), streams)])

    def _errors(self, part: slice, rng: np.random.Generator) -> Floats:
        fit, codes = self.fit, self.codes[part]
        counts, most = counts_of(codes, codes.max(initial=0) + 1), fit.cuts.shape[1] - 1
        table, unfitted = _cut(counts, self.resolutions[part], most)
        ends = _latent_ends(counts, table, unfitted, fit.cuts[part], _spreads(fit, part))
        cells = self.cells(np.arange(len(self.codes))[part])
        means, scales = fit.means.take(cells), fit.scales.take(cells)
        a, b = ((looked_up(end, codes) - means) / scales for end in ends)
        places = np.where(self.is_tied[part, None], rng.random(a.shape), 0.5)
        sign = np.where(a + b > 0, -1.0, 1.0)  # The lower tail keeps its precision.
        drawn = sign * ndtri(ndtr(sign * a) * (1 - places) + ndtr(sign * b) * places)
        is_flat = fit.cuts[part, 1:2] == FAR
        return np.where(codes < 0, np.nan, np.where(is_flat, 0, np.clip(drawn, a, b)))


def _empty_fit(allowed: Terms, bounds: Ints, levels: int) -> Fit:
    p, n = len(allowed.bases), bounds[-1]
    return Fit(
        bounds=bounds,
        levels=np.empty((p, n), np.int8),
        counts=np.ones((p, n), np.float32),
        basis=allowed.basis,
        bases=allowed.bases.copy(),
        terms=allowed.counts.copy(),
        cuts=np.empty((p, levels + 1)),
        means=np.empty((p, n), np.float32),
        scales=np.empty((p, n), np.float32),
        scores=np.empty((2, p, n), np.float32),
        variances=np.empty((2, p, n), np.float32),
        is_normal=np.empty((2, p), bool),
        log_chances=np.zeros(p),
    )


def mean_of(fitted: NDArray[Any], counts: NDArray[np.float32]) -> Floats:
    """Return each variable's mean, over the data's rows, of one of the fit's arrays."""
    return np.asarray((fitted * counts).sum(axis=1, dtype=float) / counts.sum(axis=1, dtype=float))


def _spreads(fit: Fit, part: slice = slice(None)) -> Floats:
    """Return the standard deviation of each normal variable, in units of its typical error."""
    means, counts = fit.means[part], fit.counts[part]
    return np.sqrt(1 + mean_of((means - mean_of(means, counts)[:, None]) ** 2, counts))


def _terms_needed(fit: Fit, price: float) -> Ints:
    """Take further terms as far as they pay their price, for the mean and then for the spread."""
    scores, variances = fit.scores[0].astype(float), fit.variances[0]
    ratios = mean_of(scores**2, fit.counts) / (mean_of(variances, fit.counts) + 1e-12)
    excess, needed = scores**2 - variances * ratios[:, None], fit.terms.copy()
    if not fit.basis.shape[1]:
        return needed
    for k, pair in enumerate([(scores, variances), (excess, excess**2)]):
        is_shared = (fit.bases[:, k] == fit.bases[0, k]).all()
        terms = fit.basis[fit.bases[: 1 if is_shared else None, k]].swapaxes(1, 2)
        cells, noise = ((each * fit.counts)[:, None] for each in pair)
        squares = ((cells @ terms) ** 2 / (noise @ terms**2 + 1))[:, 0]
        is_new = np.arange(terms.shape[2]) >= needed[:, k, None]
        gains = np.cumsum(np.where(is_new, squares - price, 0), axis=1)
        needed[:, k] = np.where(gains.max(axis=1) > 0, gains.argmax(axis=1) + 1, needed[:, k])
    needed[:, 1] = np.where(needed[:, 0] > fit.terms[:, 0], fit.terms[:, 1], needed[:, 1])
    return needed


def _shares(counts: Ints) -> Floats:
    """Return `[variable, k]`, the share of a variable's values whose codes are below k."""
    below = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
    return np.where(below[:, -1:] > 0, below / np.maximum(below[:, -1:], 1), 1)


def _cut(counts: Ints, resolutions: Ints, most: int) -> tuple[Ints, Floats]:
    """Return each code's level, and the cuts between the levels where nothing is fitted.

    Levels are evenly spaced in normal scores, unless the values are few.
    """
    shares, count = _shares(counts), resolutions[:, None]
    middles, reach = ndtri((shares[:, 1:] + shares[:, :-1]) / 2), -ndtri(0.3 / count)
    spaced = np.clip((middles / reach + 1) / 2 * (count - 2) + 1, 0, count - 1).astype(int)
    are_few = np.count_nonzero(counts, axis=1, keepdims=True) <= count
    is_first = (are_few | (np.diff(spaced, prepend=-1) > 0)) & (counts > 0)
    table, cuts = is_first.cumsum(axis=1) - 1, np.full((len(counts), most + 1), FAR)
    cuts[np.nonzero(is_first)[0], table[is_first]] = ndtri(shares[:, :-1][is_first])
    cuts[:, 0] = -FAR
    return np.maximum(table, 0), cuts


def _latent_ends(
    counts: Ints, table: Ints, unfitted: Floats, cuts: Floats, spreads: Floats
) -> Floats:
    """Return the ends of each code's stretch of the normal variable, by interpolating the cuts."""
    by_code = ndtri(_shares(counts)).clip(-8, 8)
    low, high, left, right = (
        looked_up(each, table + k) for each in (unfitted.clip(-8, 8), cuts) for k in (0, 1)
    )
    left = np.where(left > -FAR, left, right - (high - low) * spreads[:, None])
    right = np.where(right < FAR, right, left + (high - low) * spreads[:, None])
    ends = np.array([by_code[:, :-1], by_code[:, 1:]])
    return left + (ends - low) / np.maximum(high - low, 1e-9) * (right - left)
