"""Slow, obvious versions of every statistic, written from the definitions."""

from functools import cache
from itertools import combinations, pairwise, permutations, product
from math import comb

import numpy as np


def _signs(v):
    v = np.asarray(v, float)
    return np.sign(v[:, None] - v[None, :])


def tau(x, y):
    """Kendall's tau-b."""
    a, b = _signs(x), _signs(y)
    return (a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum())


def rho(x, y):
    """Pearson's correlation of mid-ranks."""
    return np.corrcoef(_signs(x).sum(1), _signs(y).sum(1))[0, 1]


def rho_hat(x, y):
    """Three times the mean of sign(x_i - x_j) sign(y_i - y_k) over distinct i, j, k."""
    n = len(x)
    a, b = _signs(x), _signs(y)
    return 3 * (a.sum(1) @ b.sum(1) - (a * b).sum()) / (n * (n - 1) * (n - 2))


def xi(x, y):
    """Chatterjee's xi of y on x, with his rule for ties in y."""
    y = np.asarray(y)[np.argsort(x)]
    n = len(y)
    at_most, at_least = (y[None, :] <= y[:, None]).sum(1), (y[None, :] >= y[:, None]).sum(1)
    return 1 - n * np.abs(np.diff(at_most)).sum() / (2 * (at_least * (n - at_least)).sum())


def _psi(v, i, j, pivot):
    return int(v[i] <= v[pivot]) - int(v[j] <= v[pivot])


@cache
def _d_of_five(y):
    x = range(5)
    terms = [
        _psi(x, a, b, e) * _psi(x, c, d, e) * _psi(y, a, b, e) * _psi(y, c, d, e)
        for a, b, c, d, e in permutations(x)
    ]
    return 30 * np.mean(terms) / 4


@cache
def _r_of_six(y):
    x = range(6)
    terms = [
        _psi(x, a, b, e) * _psi(x, c, d, e) * _psi(y, a, b, f) * _psi(y, c, d, f)
        for a, b, c, d, e, f in permutations(x)
    ]
    return 90 * np.mean(terms) / 4


@cache
def _tau_star_of_four(y):
    def a(v, i, j, k, m):
        return np.sign(abs(v[i] - v[j]) + abs(v[k] - v[m]) - abs(v[i] - v[k]) - abs(v[j] - v[m]))

    return 1.5 * np.mean([a(range(4), *order) * a(y, *order) for order in permutations(range(4))])


_KERNELS = {
    "tau": (2, cache(lambda y: tau(range(2), y))),
    "rho-hat": (3, cache(lambda y: rho_hat(range(3), y))),
    "tau-star": (4, _tau_star_of_four),
    "d": (5, _d_of_five),
    "r": (6, _r_of_six),
}


def _on_subsets(name, x, y):
    k, h = _KERNELS[name]
    y = [y[i] for i in np.argsort(x)]
    return {
        subset: h(tuple(sum(y[j] < y[i] for j in subset) for i in subset))
        for subset in combinations(range(len(y)), k)
    }


def u_statistic(name, x, y):
    """The mean of a coefficient's kernel over all subsets of its degree."""
    return np.mean(list(_on_subsets(name, x, y).values()))


def unbiased_square(name, x, y):
    """The mean of h(A) h(B) over disjoint subsets."""
    h = _on_subsets(name, x, y)
    masks = np.array([sum(1 << i for i in subset) for subset in h])
    values = np.array(list(h.values()))
    return np.outer(values, values)[masks[:, None] & masks[None, :] == 0].mean()


def _table(x, y):
    """`table[i, j]` counts the points with x-rank below i and y-rank below j."""
    table = np.zeros((len(x) + 1, len(x) + 1), np.int64)
    table[np.asarray(x) + 1, np.asarray(y) + 1] = 1
    return table.cumsum(0).cumsum(1)


def _quadrant_sum(sw, nw, se, ne):
    """Add up the product of the four psi over the distinct quadruples around each centre."""
    sw, nw, se, ne = (count.astype(float) for count in (sw, nw, se, ne))
    return (
        sw * (sw - 1) * ne * (ne - 1) + nw * (nw - 1) * se * (se - 1) - 2 * sw * nw * se * ne
    ).sum()


def d_by_quadrants(x, y):
    """Hoeffding's D of two permutations, in O(n²), from the counts around each point."""
    n = len(x)
    sw = _table(x, y)[x, y]
    return _quadrant_sum(sw, x - sw, y - sw, n - 1 - x - y + sw) / (4 * comb(n, 5))


def r_by_quadrants(x, y):
    """R of two permutations, in O(n²), from the counts around (x_i, y_j) without i and j."""
    n = len(x)
    i, j = np.nonzero(~np.eye(n, dtype=bool))
    sw = _table(x, y)[x[i], y[j]]
    left, below = x[i] - (x[j] < x[i]), y[j] - (y[i] < y[j])
    total = _quadrant_sum(sw, left - sw, below - sw, n - 2 - left - below + sw)
    return total / (8 * comb(n, 6))


def tau_star_by_counting(x, y):
    """tau* of two permutations, in O(n²): each left couple, with the couples clear of it."""
    n = len(x)
    s = y[np.argsort(x)]
    table = _table(x, y)
    i, j = np.triu_indices(n, 1)
    low, high = np.minimum(s[i], s[j]), np.maximum(s[i], s[j])
    under = low - table[j + 1, low]
    over = (n - 1 - high) - (j + 1 - table[j + 1, high + 1])
    concordant = (under * (under - 1) // 2 + over * (over - 1) // 2).sum()
    return 1.5 * concordant / comb(n, 4) - 0.5


def w_tau_by_rows(x, y):
    """W for tau, in O(n²): all products of two couples' signs, less those that share a row."""
    signs = np.sign(np.subtract.outer(x, x)) * np.sign(np.subtract.outer(y, y))
    n, of_rows = len(x), signs.sum(axis=1)
    disjoint = (of_rows.sum() / 2) ** 2 - (of_rows**2).sum() + comb(n, 2)
    return disjoint / (comb(n, 2) * comb(n - 2, 2))


def by_definition(name, x, y):
    if name.startswith("w-"):
        return unbiased_square(name.removeprefix("w-"), x, y)
    direct = {"tau": tau, "rho": rho, "rho-hat": rho_hat, "xi": xi}
    return direct[name](x, y) if name in direct else u_statistic(name, x, y)


def quadratic(name, x, y):
    """The same values as `by_definition`, for permutations too long to enumerate subsets."""
    counting = {"d": d_by_quadrants, "r": r_by_quadrants, "tau-star": tau_star_by_counting}
    counting["w-tau"] = w_tau_by_rows
    return counting[name](x, y) if name in counting else by_definition(name, x, y)


def grouped_numerator(name, x, y, bounds):
    """Tau's or rho's numerator, over each group's rows in which both have values."""
    total = 0
    for start, stop in pairwise(bounds):
        both = start + np.flatnonzero(~np.isnan(x + y)[start:stop])
        a, b = _signs(x[both]), _signs(y[both])
        total += (a * b).sum() / 2 if name == "tau" else a.sum(1) @ b.sum(1) / (len(both) + 1) ** 2
    return total


def point_sums(x, y):
    """Σ c, Q, Σ s w and STAR of two permutations, as the kernels define them."""
    n = len(x)
    r = x.astype(np.int64)
    s = y.astype(np.int64)
    is_below_left = (r[None, :] < r[:, None]) & (s[None, :] < s[:, None])
    c = is_below_left.sum(axis=1)
    v = is_below_left @ r
    return {
        "c": c.sum(),
        "q": (c * ((n - 3) * (c - 1) - 2 * (r - 1) * (s - 1))).sum(),
        "sw": (s * (c * r - v)).sum(),
        "star": (s * (2 * c * r - r - r * s - 2 * v)).sum(),
    }


def rank_scores(values, groups):
    """Each value's group mates below it less those above, over their number + 1. 0 at a gap."""
    are_mates = (groups[:, None] == groups[None, :]) & ~np.isnan(values)[None, :]
    return (np.nan_to_num(_signs(values)) * are_mates).sum(axis=1) / (are_mates.sum(axis=1) + 1)


def dense_codes(values, groups):
    """The number of distinct values below each in its group, and -1 at a gap."""
    return np.array(
        [
            -1 if np.isnan(value) else len(set(values[(groups == group) & (values < value)]))
            for value, group in zip(values, groups, strict=True)
        ],
        np.int32,
    )


def null_permutation(seed, n, draw, column):
    """The permutation of a null draw, by SplitMix64 in Python's own integers."""
    step = 0x9E3779B97F4A7C15

    def mix(z):
        z %= 2**64
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
        return z ^ (z >> 31)

    state = seed
    for index in (n, draw, column):
        state = mix(mix(state + step) + index)
    permutation = []
    for i in range(n):
        j = mix(state + (i + 1) * step) * (i + 1) // 2**64
        permutation.append(i)
        permutation[i], permutation[j] = permutation[j], permutation[i]
    return permutation


def strongest_partners(weights, kept):
    """Each variable's partners in a symmetric matrix, by falling weight and then by number."""
    return [sorted(np.flatnonzero(row), key=lambda j: -row[j])[:kept] for row in weights]


def correlation_with_gaps_at_the_mean(x, y):
    """Pearson's correlation, once each NaN is replaced by its variable's mean."""
    filled = [np.where(np.isnan(v), np.nanmean(v), v) for v in (x, y)]
    return np.corrcoef(filled)[0, 1]


def tied_tau_star(x, y):
    """Bergsma and Dassios's t*, over every four rows in every order, times 1.5."""
    quadruples = np.array(list(permutations(range(len(x)), 4))).T

    def a(v):
        i, j, k, m = np.asarray(v, float)[quadruples]
        return np.sign(abs(i - j) + abs(k - m) - abs(i - k) - abs(j - m))

    return 1.5 * np.mean(a(x) * a(y))


def _below(v):
    """`[i, j]` is 1 if row j is below row i, and a half if it is another row with that value."""
    return (_signs(v) + 1 - np.eye(len(v))) / 2


def tied_d(x, y):
    """Hoeffding's D with mid-ranks, as in Hollander and Wolfe's book and in Hmisc."""
    n = len(x)
    r, s, q = 1 + _below(x).sum(1), 1 + _below(y).sum(1), 1 + (_below(x) * _below(y)).sum(1)
    d1 = ((q - 1) * (q - 2)).sum()
    d2 = ((r - 1) * (r - 2) * (s - 1) * (s - 2)).sum()
    d3 = ((r - 2) * (s - 2) * (q - 1)).sum()
    return ((n - 2) * (n - 3) * d1 + d2 - 2 * (n - 2) * d3) / (4 * comb(n, 5))


def unbiased_d(x, y):
    """The mean of Hoeffding's kernel over every five rows in every order. A tie counts half."""
    a, b, c, d, pivot = np.array(list(permutations(range(len(x)), 5))).T

    def psi(v):
        below = _below(v)
        return (below[pivot, a] - below[pivot, b]) * (below[pivot, c] - below[pivot, d])

    return 30 * np.mean(psi(x) * psi(y)) / 4


def tau_star_by_sets(x, y):
    """The same as `tied_tau_star`, by each couple of rows with the couples to its right."""
    x, y = np.asarray(x), np.asarray(y)
    total = 0
    for i, j in combinations(range(len(x)), 2):
        right = y[x > max(x[i], x[j])]
        low, high = sorted([y[i], y[j]])
        concordant = comb((right > high).sum(), 2) + comb((right < low).sum(), 2)
        lower, higher = np.meshgrid(right, right)
        is_split = np.maximum(low, lower) < np.minimum(high, higher)
        total += 2 * concordant - is_split.sum()
    return total / (2 * comb(len(x), 4))


def tied_r(x, y):
    return (5 * tau_star_by_sets(x, y) - 3 * tied_d(x, y)) / 2


def neighbour_z(x, y):
    """The sum of y's closeness over neighbours in x, over its deviation in all shuffles."""
    n = len(x)
    _, runs, sizes = np.unique(x, return_inverse=True, return_counts=True)
    apart = abs(runs[:, None] - runs)
    t = sizes[runs]
    weights = np.select([apart == 0, apart == 1], [2 / t[:, None], 1 / (t[:, None] * t)])
    at_most = (y[None, :] <= y[:, None]).sum(1)
    distances = abs(at_most[:, None] - at_most)
    means = distances.sum(1) / (n - 2)
    closeness = means[:, None] + means - means.sum() / (n - 1) - distances
    couples = np.triu_indices(n, 1)

    def total(order):
        return (weights * closeness[np.ix_(order, order)])[couples].sum()

    return total(range(n)) / np.std([total(order) for order in permutations(range(n))])


def averaged_xi(x, y):
    """The mean of xi over every order of the tied xs."""
    runs = [np.flatnonzero(x == value) for value in np.unique(x)]
    orders = product(*(permutations(run) for run in runs))
    return np.mean([xi(np.arange(len(x)), y[np.concatenate(order)]) for order in orders])


def mean_xi(x, y):
    """The same as `averaged_xi`, from each couple's chance of being neighbours."""
    x, y = np.asarray(x), np.asarray(y)
    at_most, at_least = (y[None, :] <= y[:, None]).sum(1), (y[None, :] >= y[:, None]).sum(1)
    runs = [at_most[x == value] for value in np.unique(x)]
    jumps = sum(abs(run[:, None] - run).sum() / len(run) for run in runs)
    jumps += sum(abs(one[:, None] - other).mean() for one, other in pairwise(runs))
    return 1 - len(y) * jumps / (2 * (at_least * (len(y) - at_least)).sum())


TIED = {"tau-star": tau_star_by_sets, "d": tied_d, "r": tied_r, "xi": mean_xi}
