"""STAR of `sums.py`, added up along each row of a tile without visiting its pairs.

    STAR = Σ[i, j] min(r[i], r[j]) min(s[i], s[j]) + Σ[i] r s (r + s - 2 n + 1)

Each term is a part from x times a part from y. So a row's sum takes only a running total of
the ys' parts: O(n²) a column, not a pair. Here the lanes are observations, a *span* to a vector.
"""

import numpy as np
from numpy.typing import NDArray

from rankindep_cli._runtime.arrays import Floats, Ints, Ranks
from ..jit import helper, kernel, unsigned
from ..layout import Size, Slowness
from ..sums import STAR_WEIGHT
from ..vectors import (
    WORDS,
    add_product,
    add_to,
    aligned_zeros,
    full,
    lesser,
    load,
    padded,
    store,
    widen,
)

MAX_N = 4096  # The numerator of tau* is exact in float64.
MAX_WIDTH = 1024


def star_rows(xs: Ranks, ys: Ranks, widths: Ints) -> Ints:
    """Return `[draw, x]`: `STAR_WEIGHT` × Σ_y STAR, which is its share of the numerators of tau*.

    It is exact for n ≤ `MAX_N` and up to `MAX_WIDTH` ys.

    Args:
        xs, ys: `[draw, column, :]`, permutations.
        widths: For each x, the number of its ys.
    """
    draws, height, n = xs.shape
    spans = padded(n, WORDS) // WORDS
    x_spans = aligned_zeros((spans, height, WORDS), np.float64)
    y_spans = aligned_zeros((spans, ys.shape[1], WORDS), np.int32)
    totals = aligned_zeros((draws, height, WORDS), np.float64)
    _add_rows(xs, ys, widths, x_spans, y_spans, totals)
    return STAR_WEIGHT * totals.astype(np.int64).sum(axis=2)


def cost(size: Size, slowness: Slowness) -> float:
    """Return the nanoseconds of one draw."""
    for_raggedness = 1.8 if size.is_ragged else 1
    a_couple = (0.026 * size.height + 0.013 * size.width) * for_raggedness * slowness.vectors
    return size.n * (size.n + 64) * a_couple


@kernel
def _add_rows(
    xs: Ranks, ys: Ranks, widths: Ints, x_spans: Floats, y_spans: Ranks, totals: Floats
) -> None:
    """Add up each row's STAR.

    Args:
        xs, ys, widths: As for `star_rows`.
        x_spans, y_spans: `[span, column, lane]`, zeros, as room for one draw's ranks.
        totals: `[draw, x, lane]`, zeros. Afterwards a row's lanes add up to its sum.
    """
    draws, _, n = xs.shape
    for draw in range(draws):
        _cut(xs, draw, x_spans)
        _cut(ys, draw, y_spans)
        for span in range(len(x_spans)):
            for first in range(span * WORDS, n, 4):
                _add_couples(x_spans, y_spans, span, first, widths, totals, draw)
            _add_points(x_spans, y_spans, span, n, widths, totals, draw)


@helper
def _cut(ranks: Ranks, draw: int, spans: NDArray) -> None:
    """Set `spans[span, column, :]` to that span of the column. The zeros beyond it add nothing."""
    n = ranks.shape[2]
    for column in range(ranks.shape[1]):
        for span in range(n // WORDS):
            some = load(ranks, (draw, column, span * WORDS), WORDS)
            store(spans, (span, column, 0), widen(some, spans.dtype))
        for i in range(n - n % WORDS, n):
            spans[n // WORDS, column, i % WORDS] = ranks[draw, column, i]


@helper
def _add_couples(
    x_spans: Floats, y_spans: Ranks, span: int, first: int, widths: Ints, totals: Floats, draw: int
) -> None:
    """Add min(r, r') min(s, s') for a span and four observations from `first`, in both orders."""
    other = unsigned(first // WORDS)
    lane = first % WORDS
    times = full(WORDS, 1 if other == span else 2, np.float64)
    sum0 = sum1 = sum2 = sum3 = full(WORDS, 0, np.int32)  # Of min(s, s'), over the ys so far.
    x = y = unsigned(0)
    while x < len(widths):
        while y < widths[x]:
            s = load(y_spans, (span, y, 0), WORDS)
            sum0 += lesser(s, y_spans[other, y, lane])
            sum1 += lesser(s, y_spans[other, y, lane + 1])
            sum2 += lesser(s, y_spans[other, y, lane + 2])
            sum3 += lesser(s, y_spans[other, y, lane + 3])
            y += unsigned(1)
        of_ys0 = widen(sum0, np.float64)
        of_ys1 = widen(sum1, np.float64)
        of_ys2 = widen(sum2, np.float64)
        of_ys3 = widen(sum3, np.float64)
        while x < len(widths) and widths[x] == y:
            r = load(x_spans, (span, x, 0), WORDS)
            terms = of_ys0 * lesser(r, x_spans[other, x, lane])
            terms = add_product(terms, of_ys1, lesser(r, x_spans[other, x, lane + 1]))
            terms = add_product(terms, of_ys2, lesser(r, x_spans[other, x, lane + 2]))
            terms = add_product(terms, of_ys3, lesser(r, x_spans[other, x, lane + 3]))
            total = load(totals, (draw, x, 0), WORDS)
            store(totals, (draw, x, 0), add_product(total, terms, times))
            x += unsigned(1)


@helper
def _add_points(
    x_spans: Floats, y_spans: Ranks, span: int, n: int, widths: Ints, totals: Floats, draw: int
) -> None:
    """Add r s (r + s - 2 n + 1) for the observations of a span."""
    sum_s = sum_ss = full(WORDS, 0, np.float64)  # Over the ys so far.
    y = 0
    for x in range(len(widths)):
        while y < widths[x]:
            s = widen(load(y_spans, (span, y, 0), WORDS), np.float64)
            sum_s += s
            sum_ss += s * s
            y += 1
        r = load(x_spans, (span, x, 0), WORDS)
        add_to(totals, (draw, x, 0), r * (sum_ss + sum_s * (r - (2 * n - 1))))
