"""Kendall's numerator with ties, gaps and groups, beside the formula for its cost."""

from functools import partial

import numpy as np

from benchmarks.speed.timing import best_cpu, cells, header, time_text
from rankindep_cli._pairs.kernels.tied_kendall import tied_kendall, tied_kendall_cost
from rankindep_cli._pairs.kernels.vectors import padded

# The data, n, the tile's side, the levels, the shares of zeros and of gaps, and the groups.
CASES = [
    ("100 levels", 200, 256, 100, 0, 0, 1),
    ("5 levels", 200, 256, 5, 0, 0, 1),
    ("12 levels, 80% zeros", 3000, 256, 12, 0.8, 0, 1),
    ("600 levels, 80% zeros", 3000, 256, 600, 0.8, 0, 1),
    ("5 levels, 1% gaps", 2800, 25, 5, 0, 0.01, 1),
    ("5,000 levels, 40% gaps", 7000, 20, 5000, 0, 0.4, 1),
    ("1,000 groups of 2", 2000, 256, 2000, 0, 0, 1000),
]


def run() -> None:
    header("Kendall with ties", "Data", "n", "Tile", "A pair", "Over the formula")
    rng = np.random.default_rng(0)
    for label, n, side, levels, zeros, gaps, groups in CASES:
        draws = 256 // side
        codes = rng.integers(levels, size=(2, draws, side, n), dtype=np.int32)
        codes[rng.random(codes.shape) < zeros] = 0
        codes[rng.random(codes.shape) < gaps] = -1
        bounds, out = np.arange(0, n + 1, n // groups), np.empty((draws, side, padded(side)))
        work = partial(tied_kendall, *codes, bounds, np.full(side, side), out)
        pair = best_cpu(work, budget=0.3)[0] / (draws * side**2)
        kept = 1 - max(zeros, gaps, 1 / levels)
        formula = tied_kendall_cost(n, levels, side, kept, groups)
        cells(label, f"{n:,}", f"{side} x {side}", time_text(pair), f"{pair * 1e9 / formula:.2f}")
