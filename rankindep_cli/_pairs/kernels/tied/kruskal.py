"""The heart of Kruskal and Wallis's statistic: Σ R² / m over groups with m scores that sum to R."""

from typing import Any

import numpy as np

from rankindep_cli._pairs.kernels.jit import kernel
from rankindep_cli._runtime.arrays import Floats, Mask, Ranks


def between_groups(labels: Ranks, scores: Floats, present: Mask) -> Floats:
    """Return `[x, y]` for `labels[x, row]` and `scores[y, row]`, which are 0 where not present."""
    groups = int(labels.max()) + 1
    out = np.zeros((len(labels), len(scores)))
    counted = np.ascontiguousarray(present.T if not present.all() else present.T[:, :0], float)
    sums, sizes = np.empty((2, groups, len(scores)))
    _between_groups(np.ascontiguousarray(labels), scores.T.copy(), counted, sums, sizes, out)
    return out


@kernel
def _between_groups(
    labels: Any, scores: Any, present: Any, sums: Any, sizes: Any, out: Any
) -> None:
    (n, width), has_gaps = scores.shape, present.shape[1] > 0
    for x in range(len(labels)):
        for group in range(len(sums)):
            for y in range(width):
                sums[group, y] = sizes[group, y] = 0
        for row in range(n):
            group = labels[x, row]
            for y in range(width):
                sums[group, y] += scores[row, y]
            for y in range(present.shape[1]):
                sizes[group, y] += present[row, y]
            sizes[group, 0] += not has_gaps
        for group in range(len(sums)):
            for y in range(width):
                out[x, y] += sums[group, y] ** 2 / max(sizes[group, y * has_gaps], 1.0)
