"""The hint that a label, or the observations' totals, lie behind most variables."""

from statistics import NormalDist

import numpy as np

from rankindep_cli._data.matrix import Floats
from rankindep_cli._data.ranking import mid_ranks
from rankindep_cli._data.sample import Sample
from rankindep_cli._runtime.wording import Caution

_MOST_LOOKED_AT = 200
_MOST_ROWS = 2000
_LEAST_SHARE = 0.1  # Of a typical variable's variance, for a label.
_LEAST_CORRELATION = 0.1  # Of a typical variable with the totals.
_LEAST_SPREAD = 0.2  # Of the totals, over their mean.
_LEAST_VARIABLES = 15


def confounding_note(sample: Sample) -> Caution | None:
    """Return one note that proposes --within or --given @total, if either would matter.

    In a screen, it matters only if it goes with x too, and yet is not x under another name.
    """
    rows = slice(None, None, -(-sample.n // _MOST_ROWS))
    first = sample.values[: sample.first]
    values = _some(first)[:, rows]
    is_groupable = sample.groups is None and len(first) > 1
    labels = [each for each in sample.labels if each.levels and each.name and is_groupable]
    are_counts = (
        not sample.covariates
        and len(first) >= _LEAST_VARIABLES
        and bool(np.fmin.reduce(values, axis=None) >= 0)
    )
    if not (labels or are_counts):
        return None
    scores = _unit_ranks(values)
    x = _unit_ranks(sample.x.values[None, rows]) if sample.x else None
    if x is not None:
        labels = [
            each for each in labels if _LEAST_SHARE <= _share_explained(x, each.values[rows]) < 0.9
        ]
    shares = {each.name: _share_explained(scores, each.values[rows]) for each in labels}
    if shares and (share := max(shares.values())) >= _LEAST_SHARE:
        name = max(shares, key=shares.__getitem__)
        return Caution(
            f"{name!r} explains about {share:.0%} of a typical variable, which alone can make "
            f"them look related. To compare only rows that are alike, add --within {name!r}."
        )
    totals = np.asarray(np.nansum(first[:, rows], axis=0, dtype=np.float64))
    if sample.split is not None:  # The second table stands where a screen has x.
        x = _unit_ranks(_some(sample.values[sample.split :])[:, rows])
    if (
        are_counts
        and (x is None or _any_goes_with(x, totals))
        and _follow_totals(values, scores, totals)
    ):
        return Caution(
            "Most variables rise with the observations' totals, which alone can make them look "
            "related. If the totals are only depth or size, as in sequencing, add --given @total."
        )
    return None


def _some(variables: Floats) -> Floats:
    return variables[:: -(-len(variables) // _MOST_LOOKED_AT)]


def _any_goes_with(scores: Floats, totals: Floats) -> bool:
    bar = NormalDist().inv_cdf(1 - 0.025 / len(scores)) / np.sqrt(len(totals))
    return bool(np.abs(scores @ _unit_ranks(totals[None])[0]).max() > bar)


def _unit_ranks(values: Floats) -> Floats:
    """Return mid-ranks, centred and of unit length, with 0 at a gap."""
    scores = np.nan_to_num(mid_ranks(values) - 0.5)
    return scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-9)


def _share_explained(scores: Floats, label: Floats) -> float:
    """Return the median share that lies between the label's groups, beyond what chance gives."""
    _, groups, sizes = np.unique(
        np.nan_to_num(label, nan=-1), return_inverse=True, return_counts=True
    )
    n, k = len(label), len(sizes)
    share = float(np.median([(np.bincount(groups, row) ** 2 / sizes).sum() for row in scores]))
    chance = (k - 1) / (n - 1)
    is_clear = share > chance + 2 * np.sqrt(2 * chance * (1 - chance) / n)
    return (share - chance) / (1 - chance) if is_clear and chance < 1 else 0.0


def _follow_totals(values: Floats, scores: Floats, totals: Floats) -> bool:
    if (
        not np.isfinite(totals).all()
        or totals.max() > 1e150
        or totals.std() < _LEAST_SPREAD * totals.mean()
    ):
        return False
    others = _unit_ranks(totals - np.nan_to_num(values))
    typical = np.median((scores * others).sum(axis=1))
    return bool(typical >= max(_LEAST_CORRELATION, 1.5 / np.sqrt(len(totals))))
