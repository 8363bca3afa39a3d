"""STAR of `sums.py`, added up along each row of a tile without visiting its pairs.

    STAR = Σ[i, j] min(r[i], r[j]) min(s[i], s[j]) + Σ[i] r s (r + s - 2 n + 1)

Each term is a part from x times a part from y. So a row's sum takes only a running total of
the ys' parts: O(n²) a column, not a pair.
"""

from typing import Any

import numpy as np

from rankindep_cli._runtime.arrays import Ints, Ranks
from ..jit import helper, kernel
from ..layout import Size, Slowness
from ..sums import STAR_WEIGHT
from ..vectors import WORDS, add_product, aligned_zeros, full, lesser, load, padded, store, widen

MAX_N = 4096  # The numerator of tau* is exact in float64.
MAX_WIDTH = 1024


def star_rows(xs: Ranks, ys: Ranks, widths: Ints) -> Ints:
    """Return `[draw, x]`, STAR's share of the numerators of tau* with the ys below `widths[x]`.

    It is exact for n ≤ `MAX_N` and up to `MAX_WIDTH` ys.
    """
    draws, height, n = xs.shape
    spans = padded(n, WORDS) // WORDS
    lanes = aligned_zeros((draws, height, WORDS), np.float64)
    x_spans = aligned_zeros((spans, height, WORDS), np.float64)
    _add_rows(xs, ys, widths, x_spans, aligned_zeros((spans, ys.shape[1], WORDS), np.int32), lanes)
    return STAR_WEIGHT * lanes.astype(np.int64).sum(axis=2)


def cost(size: Size, slowness: Slowness) -> float:
    ragged = 1.8 if size.pairs < size.height * size.width else 1
    couple = (0.026 * size.height + 0.013 * size.width) * ragged * slowness.vectors
    return size.n * (size.n + 64) * couple


@helper
def _cut(ranks: Any, draw: int, spans: Any) -> None:
    """Set `spans[k, column, :]` to that span of the column. The zeros beyond it add nothing."""
    n = ranks.shape[2]
    for column in range(ranks.shape[1]):
        for k in range(n // WORDS):
            span = load(ranks, (draw, column, k * WORDS), WORDS)
            store(spans, (k, column, 0), widen(span, spans.dtype))
        for i in range(n - n % WORDS, n):
            spans[n // WORDS, column, i % WORDS] = ranks[draw, column, i]


@helper
def _add_couples(
    x_spans: Any, y_spans: Any, k: int, i: int, widths: Any, lanes: Any, draw: int
) -> None:
    """Add the couples of span k with the four observations from i, in both orders."""
    other, j = np.uintp(i // WORDS), i % WORDS
    times = full(WORDS, 1 if other == k else 2, np.float64)
    a = b = c = d = full(WORDS, 0, np.int32)
    x = y = np.uintp(0)
    while x < len(widths):
        while y < widths[x]:
            s = load(y_spans, (k, y, 0), WORDS)
            a += lesser(s, y_spans[other, y, j])
            b += lesser(s, y_spans[other, y, j + 1])
            c += lesser(s, y_spans[other, y, j + 2])
            d += lesser(s, y_spans[other, y, j + 3])
            y += np.uintp(1)
        e, f = widen(a, np.float64), widen(b, np.float64)
        g, h = widen(c, np.float64), widen(d, np.float64)
        while x < len(widths) and widths[x] == y:
            r = load(x_spans, (k, x, 0), WORDS)
            four = e * lesser(r, x_spans[other, x, j])
            four = add_product(four, f, lesser(r, x_spans[other, x, j + 1]))
            four = add_product(four, g, lesser(r, x_spans[other, x, j + 2]))
            four = add_product(four, h, lesser(r, x_spans[other, x, j + 3]))
            store(lanes, (draw, x, 0), add_product(load(lanes, (draw, x, 0), WORDS), four, times))
            x += np.uintp(1)


@kernel
def _add_rows(xs: Any, ys: Any, widths: Any, x_spans: Any, y_spans: Any, lanes: Any) -> None:
    draws, height, n = xs.shape
    for draw in range(draws):
        _cut(xs, draw, x_spans)
        _cut(ys, draw, y_spans)
        for k in range(len(x_spans)):
            for i in range(k * WORDS, n, 4):
                _add_couples(x_spans, y_spans, k, i, widths, lanes, draw)
            ranks = squares = full(WORDS, 0, np.float64)
            y = 0
            for x in range(height):
                while y < widths[x]:
                    s = widen(load(y_spans, (k, y, 0), WORDS), np.float64)
                    ranks, squares, y = ranks + s, squares + s * s, y + 1
                r = load(x_spans, (k, x, 0), WORDS)
                points = r * (squares + ranks * (r - (2 * n - 1)))
                store(lanes, (draw, x, 0), load(lanes, (draw, x, 0), WORDS) + points)
