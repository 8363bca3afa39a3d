"""Low counts whose rows' depths follow x, judged by their scores after thinning."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from rankindep_cli._data.sample import Sample
from rankindep_cli._data.sparse import Sparse, as_sparse
from rankindep_cli._laws.thinning import Thinned, thin
from rankindep_cli._runtime.arrays import Floats, Indices, Mask
from rankindep_cli._runtime.resources import Resources
from rankindep_cli._runtime.wording import counted
from .contrasts import Contrasts, Rows
from .evidence import TINY, Evidence, Tested, by_way, normal_scores

# A row with a tenth of the depth that nine in ten reach would cost the others most of their reads.
_TENTH = 0.1
_NOISY = 0.1  # A variable without zeros is thinned if counting makes this share of its variance.
_ROUGH = 0.1  # The share of a variance that may be put down to counting in error,
_ROUGH_IF_RARE = 2  # and this more, over the root of the number of rows that tell of it.


class _Summary(NamedTuple):
    """Some variables' scores, boiled down. `Thinned` has the fields not described here.

    Attributes:
        sums: `[variable, axis]`, the scores' products with some axes.
        variances: Those of their residuals.
    """

    has_zeros: Mask
    sums: Floats
    variances: Floats
    counting: Floats
    at_least_depth: Floats
    telling_rows: Floats


def thinned_evidence(whole: Sample, name: str, resources: Resources) -> Evidence:
    """Test the counts whose ranks would follow the depths."""
    assert whole.depths is not None and whole.x is not None
    is_used = _has_enough_reads(whole.depths.sizes)
    sizes = whole.depths.sizes[is_used]
    sample = whole.take_rows(is_used)
    rows = Rows(sample)
    ways = rows.ways(name, sizes)
    axes = [*(way.axes for way in ways), rows.differences(np.unique(whole.x.values))]
    summary = _summarise(sample.values, sizes, rows, np.vstack(axes), resources)
    *sums, differences = np.split(summary.sums, np.cumsum([len(each) for each in axes[:-1]]), 1)
    tested = [_test(*each, summary, sizes, rows.free) for each in zip(ways, sums, strict=True)]

    applies = summary.has_zeros | (summary.counting > _NOISY * summary.variances)
    applies &= whole.depths.is_count[whole.places]
    note = _note(int(applies.sum()), int((~is_used).sum()))
    return Evidence(applies, *by_way(name, tested), 0.5 + differences, note)


def thinned_scores(sample: Sample, variables: Indices) -> tuple[Mask, Floats]:
    """Tell whose ranks would follow the depths, among a few variables, and return their scores."""
    assert sample.depths is not None
    is_used = _has_enough_reads(sample.depths.sizes)
    shares = np.asarray(sample.values[variables], float)
    thinned = _thinned(csr_array(shares[:, is_used]), sample.depths.sizes[is_used])
    scores = np.full(shares.shape, np.nan)
    scores[:, is_used] = thinned.scores.toarray()
    applies = (shares == 0).any(axis=1) | (thinned.counting > _NOISY * np.nanvar(scores, axis=1))
    applies &= sample.depths.is_count[sample.places[variables]]
    return applies, np.where(np.isnan(shares), np.nan, scores)[applies]


def _has_enough_reads(sizes: Floats) -> Mask:
    return np.asarray(sizes >= _TENTH * np.quantile(sizes, _TENTH))


def _thinned(shares: csr_array, sizes: Floats) -> Thinned:
    counts = shares.data * sizes[shares.indices]
    counts = np.where(np.isinf(counts), 0, np.maximum(counts, 0))  # Such are no counts.
    return thin(
        csr_array((counts, shares.indices, shares.indptr), shares.shape), sizes / sizes.min()
    )


def _summarise(
    shares: Floats, sizes: Floats, rows: Rows, axes: Floats, resources: Resources
) -> _Summary:
    def of_block(block: csr_array) -> _Summary:
        scores, *rest = _thinned(block, sizes)
        has_zeros = np.diff(block.indptr) < len(sizes)
        return _Summary(has_zeros, scores @ axes.T, rows.variances(scores), *rest)

    matrix = shares if isinstance(shares, Sparse) else as_sparse(shares)
    pieces = resources.map(of_block, matrix.blocks())
    return _Summary(*map(np.concatenate, zip(*pieces, strict=True)))


def _test(way: Contrasts, sums: Floats, summary: _Summary, sizes: Floats, free: int) -> Tested:
    """Turn the contrasts until they are independent with the weights 1 / depth too."""
    shallowness, turn = np.linalg.eigh(way.axes * (sizes.min() / sizes) @ way.axes.T)
    between_samples = np.maximum(summary.variances - summary.counting, 0)
    variances = between_samples[:, None] + np.outer(summary.at_least_depth, shallowness)
    # The first part is a rough difference. If it is too small, deep rows seem too precise.
    roughness = np.minimum(_ROUGH + _ROUGH_IF_RARE / np.sqrt(summary.telling_rows + TINY), 1)
    variances += roughness[:, None] * np.maximum(summary.variances[:, None] - variances, 0)
    squares = ((sums @ turn) ** 2 / (variances + TINY)).sum(axis=1)
    scores = normal_scores(squares, summary.telling_rows, way)
    return Tested(scores, sums / np.sqrt(free * summary.variances[:, None] + TINY))


def _note(variables: int, failed_rows: int) -> str:
    note = (
        f"The rows' depths differ with x, so {counted(variables, 'variable')} with zeros or low "
        "counts went by what the least depth would have shown."
    )
    if failed_rows:
        note += f" For those, {counted(failed_rows, 'row')} had too few reads to be used."
    return note
